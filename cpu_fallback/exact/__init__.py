"""The exact search: branch and bound."""
