"""Runs unmodified CUDA source on the CPU, behind a stand-in for the parts of CuPy that the launcher uses."""
