"""Groups, orbits and quotients of the words of a code graph, which has no matrix."""
