"""What is worked out about a graph before it is searched."""
