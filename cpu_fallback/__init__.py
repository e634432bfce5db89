"""The numba kernels behind mclique_gpu's CPU device. Nothing here is public."""
