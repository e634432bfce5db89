"""The devices: one small interface, for the CPU and for CUDA."""

from mclique_gpu.devices.cpu import Cpu
from mclique_gpu.devices.cuda import Cuda
from mclique_gpu.devices.interface import Device, Epoch, Routine, Search

__all__ = ["Cpu", "Cuda", "Device", "Epoch", "Routine", "Search"]
