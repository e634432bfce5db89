"""Plain, set-based versions of every search and reduction: the oracle for the kernels."""
