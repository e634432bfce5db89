"""Codes in a graph that is a rule: its bounds, its groups, their orbits, and codes for nearby parameters."""
