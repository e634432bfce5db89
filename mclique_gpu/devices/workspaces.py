"""A workspace is an array with a part for each group. Its shape stands on the host alone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import jobs
from mclique_gpu.devices.interface import ALL, Buffer, Device

_GRAIN = 32  # items. Whole pairs of cache lines keep blocks aligned, and threads apart.

Dimensions = tuple[int, ...]


class Workspace(NamedTuple):
    shape: Dimensions  # of one part
    scratch: bool = False  # Nothing in it outlasts a pause.
    counts_of: str | None = None  # It has the miss counts of the cliques in that workspace.

    @property
    def stride(self) -> int:
        return -(-math.prod(self.shape) // _GRAIN) * _GRAIN


def bytes_of(workspaces: Mapping[str, Workspace], fields: jobs.Fields) -> int:
    """Return the bytes of one part of each."""
    return sum(workspaces[each.name].stride * each.item.itemsize for each in fields if each.strided and each.item)


def largest(of_jobs: Sequence[Mapping[str, Workspace]]) -> dict[str, Workspace]:
    """Workspaces that have room for those of any of the jobs."""
    return {name: max((each[name] for each in of_jobs), key=lambda it: math.prod(it.shape)) for name in of_jobs[0]}


class Workspaces:
    """The workspaces of a launch, on its device. A method's `shape` is that of a job that needs less room."""

    def __init__(self, declared: Mapping[str, Workspace], fields: jobs.Fields, parts: int, device: Device) -> None:
        self.declared, self._device = declared, device
        self._items: dict[str, Any] = {each.name: each.item for each in fields if each.strided}
        strides = {name: each.stride for name, each in declared.items()}
        kinds = {name: ((parts, stride), self._items[name]) for name, stride in strides.items() if stride}
        self.buffers: dict[str, Buffer] = {}
        self.job_values = dict.fromkeys(declared, (0, 0))
        for name, (buffer, address) in zip(kinds, device.allocate_each(list(kinds.values())), strict=True):
            self.buffers[name], self.job_values[name] = buffer, (address, strides[name])

    @property
    def kept(self) -> list[str]:
        return [name for name in self.buffers if not self.declared[name].scratch]

    def part_bytes(self, name: str) -> int:
        return self.declared[name].stride * self._items[name].itemsize

    def fetch(self, name: str, parts: slice = ALL, shape: Dimensions | None = None) -> np.ndarray:
        shape = shape or self.declared[name].shape
        return self._device.fetch(self.buffers[name], parts)[:, : math.prod(shape)].reshape(-1, *shape)

    def laid_out(self, name: str, parts: np.ndarray, shape: Dimensions | None = None) -> np.ndarray:
        """Return the parts as they lie in memory. Only the padding of their shape may differ from the workspace's."""
        shape = shape or self.declared[name].shape
        memory = np.zeros((len(parts), self.declared[name].stride), self._items[name])
        memory[:, : math.prod(shape)] = padded_to(parts, shape).reshape(len(parts), -1)
        return memory

    def write(self, name: str, parts: np.ndarray) -> None:
        self._device.write(self.buffers[name], self.laid_out(name, parts))


def padded_to(parts: np.ndarray, shape: Dimensions) -> np.ndarray:
    """Return each of the parts, cut or filled with zeros to that shape."""
    if parts.shape[1:] == shape:
        return parts
    fitted = np.zeros((len(parts), *shape), parts.dtype)
    common = tuple(slice(min(lengths)) for lengths in zip(parts.shape, fitted.shape, strict=True))
    fitted[common] = parts[common]
    return fitted
