"""The devices, and the choice among them."""

from mclique_gpu.devices.cpu import Cpu
from mclique_gpu.devices.interface import Device, Epoch
from mclique_gpu.validation import unknown

__all__ = ["Device", "Epoch", "open_device"]


def open_device(name: str, threads: int | None) -> Device:
    if name not in ("auto", "cpu"):
        raise unknown("device", name, ["auto", "cpu"])
    return Cpu(threads)
