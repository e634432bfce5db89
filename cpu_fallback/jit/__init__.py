"""All that touches numba's and LLVM's internals."""
