"""The functions of CUDA's runtime and driver that CuPy calls, under their own names. Each returns CUDA's status."""

import ctypes
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from time import perf_counter
from typing import Annotated, Any

from bench.devices.mock_driver import cubins
from bench.devices.mock_driver.computer import NO_CARD, OUT_OF_MEMORY, REGISTERS, TIMED_OUT, Card, Computer

# A plain `int` is one of 32 bits.
Address = Annotated[int, "64 bits"]
Size = Annotated[int, "64 bits"]
Handle = Annotated[int, "64 bits"]

_WRONG_VALUE, _WRONG_CARD, _WRONG_HANDLE, _NOT_FOUND, _NOT_READY = 1, 101, 400, 500, 600
_TOO_MANY_RESOURCES, _NOT_SUPPORTED, _UNKNOWN = 701, 801, 999
_MAJOR, _MINOR, _REGISTER_COUNT = 75, 76, 4  # attributes
_TO_THE_CARD, _TO_THE_HOST = 1, 2
_PROPERTIES_WORDS, _NAME_WORDS = 176, 64  # The first has all that we fill in, in CUDA 12 and in 13.
_POISON, _ALIGNMENT = 0xCD, 512
_ERROR_TEXT = ctypes.create_string_buffer(b"a mock driver's error")


@cache
def _libc() -> ctypes.CDLL:
    """Windows has none, and must still be able to import this."""
    return ctypes.CDLL(None)


@dataclass
class _Allocation:
    size: int
    card: Card
    card_number: int


@dataclass
class _Event:
    card_number: int
    moment: float | None = None
    is_pending: bool = False


def _put(address: Address, kind: Any, value: float) -> int:
    kind.from_address(address).value = value
    return 0


class Calls:
    def __init__(self, cache: Path, computer: Computer) -> None:
        self.computer, self._cache = computer, cache
        self._lock, self._depth = threading.RLock(), 0
        self._allocations: dict[int, _Allocation] = {}
        self._objects: dict[int, Any] = {}  # events, modules and kernels
        self._handles = count(1)
        self._properties_words: dict[str, int] = {}

    def answer(self, function: Callable[..., int], *arguments: int) -> int:
        """Its own time is off the clock. An exception cannot pass through CuPy."""
        with self._lock:
            computer = self.computer
            if not self._depth:  # The garbage collector may free something within a call.
                computer.stopped_at = computer.now()
            self._depth += 1
            try:
                return function(*arguments)
            except BaseException:
                computer.misuses.append(traceback.format_exc())
                for card in computer.cards:
                    card.error = _UNKNOWN
                return _UNKNOWN
            finally:
                self._depth -= 1
                computer.offset = computer.stopped_at - perf_counter()

    def _misuse(self, text: str, status: int) -> int:
        self.computer.misuses.append(text)
        return status

    def _hand_out(self, address: Address, thing: object) -> int:
        self._objects[handle := next(self._handles)] = thing
        return _put(address, ctypes.c_size_t, handle)

    def not_mocked(self, name: str) -> int:
        return self._misuse(f"{name} is not mocked", _NOT_SUPPORTED)

    # Cards

    def cudaGetLastError(self) -> int:
        return 0

    def cudaDriverGetVersion(self, version: Address) -> int:
        return _put(version, ctypes.c_int, self.computer.driver)

    def cudaGetDeviceCount(self, cards: Address) -> int:
        _put(cards, ctypes.c_int, len(self.computer.cards))
        return self.computer.driver_error or (0 if self.computer.cards else NO_CARD)

    def cudaGetDevice(self, number: Address) -> int:
        return _put(number, ctypes.c_int, self.computer.selection.card)

    def cudaSetDevice(self, number: int) -> int:
        computer = self.computer
        if number >= len(computer.cards):
            return _WRONG_CARD
        if refusal := computer.cards[number].refusal:
            return refusal
        computer.selection.card = number
        computer.open_card()
        return 0

    def cuCtxGetCurrent(self, context: Address) -> int:
        selection = self.computer.selection
        return _put(context, ctypes.c_size_t, selection.has_context * (selection.card + 1))

    def cudaDeviceGetAttribute(self, value: Address, attribute: int, _card: int) -> int:
        return _put(value, ctypes.c_int, {_MAJOR: 8, _MINOR: 9}.get(attribute, 0))

    def learn_the_properties_layout(self, read: Callable[[], dict[str, Any]]) -> None:
        """It differs between CUDA's versions. Until it is known, each word holds its own number."""
        self._properties_words = {name: value % 2**32 for name, value in read().items() if type(value) is int}

    def cudaGetDeviceProperties(self, properties: Address, number: int) -> int:
        card, words = self.computer.cards[number], (ctypes.c_uint * _PROPERTIES_WORDS).from_address(properties)
        words[:] = [*[0] * _NAME_WORDS, *range(_NAME_WORDS, _PROPERTIES_WORDS)]
        ctypes.memmove(properties, card.name.encode(), len(card.name))
        if place := self._properties_words:
            words[place["major"]], words[place["minor"]] = divmod(card.capability, 10)
            words[place["multiProcessorCount"]] = card.multiprocessors
            words[place["maxThreadsPerMultiProcessor"]] = card.threads
            words[place["regsPerMultiprocessor"]] = REGISTERS
            _put(properties + 4 * place["totalGlobalMem"], ctypes.c_size_t, card.memory_bytes)
        return 0

    # Memory

    def cudaMemGetInfo(self, free: Address, total: Address) -> int:
        if not (error := self.computer.open_card()):
            card = self.computer.card
            _put(free, ctypes.c_size_t, card.memory_bytes - card.used_bytes)
            _put(total, ctypes.c_size_t, card.memory_bytes)
        return error

    def cudaMalloc(self, pointer: Address, size: Size) -> int:
        """It takes exactly those bytes, so that AddressSanitizer sees any access beyond them."""
        if error := self.computer.open_card():
            return error
        card = self.computer.card
        if card.used_bytes + card.others_bytes + size > card.memory_bytes:
            return OUT_OF_MEMORY
        if _libc().posix_memalign(ctypes.c_void_p(pointer), _ALIGNMENT, ctypes.c_size_t(size)):
            return OUT_OF_MEMORY
        address = ctypes.c_size_t.from_address(pointer).value
        ctypes.memset(address, _POISON, size)
        self._allocations[address] = _Allocation(size, card, self.computer.selection.card)
        card.used_bytes += size
        return 0

    def cudaFree(self, address: Address) -> int:
        if allocation := self._allocations.pop(address, None):
            if any(card is allocation.card for card in self.computer.cards) and self._depth == 1:
                self.computer.wait_for(allocation.card)
            allocation.card.used_bytes -= allocation.size
            _libc().free(ctypes.c_void_p(address))
        return self.computer.open_card() if self.computer.cards else 0

    def _check_memory(self, address: Address, size: Size) -> int:
        for start, allocation in reversed(self._allocations.items()):
            if start <= address and address + size <= start + allocation.size:
                if allocation.card_number == self.computer.selection.card:
                    return 0
                return self._misuse("one card's memory was used while another was selected", _WRONG_VALUE)
        return self._misuse("a copy went beyond the card's memory", _WRONG_VALUE)

    def cudaMemsetAsync(self, address: Address, value: int, size: Size, _stream: Handle) -> int:
        return self._check_memory(address, size) or self.computer.enqueue(
            lambda: 0 * ctypes.memset(address, value, size)
        )

    def cudaMemcpyAsync(self, target: Address, source: Address, size: Size, kind: int, _stream: Handle) -> int:
        """As for pageable memory: a copy to the card is staged and queued, and one to the host waits."""
        computer, seconds = self.computer, size * self.computer.runner.byte_seconds
        computer.counts.copied_bytes += size
        if kind == _TO_THE_CARD:
            staged = ctypes.string_at(source, size)
            computer.stopped_at += seconds
            return self._check_memory(target, size) or computer.enqueue(
                lambda: 0 * ctypes.memmove(target, staged, size)
            )
        if kind != _TO_THE_HOST:
            return self.not_mocked(f"a copy of kind {kind}")
        computer.counts.fetched_bytes += size
        error = self._check_memory(source, size)
        error = error or computer.enqueue(lambda: 0 * ctypes.memmove(target, source, size) + seconds)
        computer.work_off(computer.card)
        computer.wait_until(computer.card.free_at)
        return error or computer.card.error

    # The stream and its events

    def cudaStreamIsCapturing(self, _stream: Handle, status: Address) -> int:
        return _put(status, ctypes.c_int, 0)

    def cudaStreamSynchronize(self, _stream: Handle) -> int:
        return self.computer.open_card() or self.computer.wait_for(self.computer.card)

    def cudaEventCreateWithFlags(self, event: Address, _flags: int) -> int:
        return self.computer.open_card() or self._hand_out(event, _Event(self.computer.selection.card))

    def cudaEventRecord(self, handle: Handle, _stream: Handle) -> int:
        computer, event = self.computer, self._objects[handle]
        if event.card_number != computer.selection.card:
            return self._misuse("one card's event was recorded on another", _WRONG_HANDLE)
        card = computer.card

        def record() -> float:
            event.moment, event.is_pending = card.free_at, False
            return 0.0

        event.is_pending = True
        return computer.enqueue(record)

    def _reach(self, event: _Event) -> int:
        self.computer.work_off(card := self.computer.cards[event.card_number])
        return card.error

    def cudaEventQuery(self, handle: Handle) -> int:
        event = self._objects[handle]
        return self._reach(event) or (_NOT_READY if (event.moment or 0) > self.computer.stopped_at else 0)

    def cudaEventSynchronize(self, handle: Handle) -> int:
        error = self._reach(event := self._objects[handle])
        self.computer.wait_until(event.moment or 0)
        return error

    def cudaEventElapsedTime(self, milliseconds: Address, first: Handle, second: Handle) -> int:
        began, ended = self._objects[first], self._objects[second]
        if began.is_pending or ended.is_pending or None in (began.moment, ended.moment):
            return self._misuse("an event was read before it was reached", _NOT_READY)
        return _put(milliseconds, ctypes.c_float, 1000 * (ended.moment - began.moment))

    # Kernels

    def cuGetErrorName(self, _status: int, text: Address) -> int:
        return _put(text, ctypes.c_size_t, ctypes.addressof(_ERROR_TEXT))

    cuGetErrorString = cuGetErrorName

    def cuModuleLoadData(self, module: Address, image: Address) -> int:
        loaded = cubins.module_at(image, self._cache), self.computer.selection.card
        return self.computer.open_card() or self._hand_out(module, loaded)

    def cuModuleUnload(self, _module: Handle) -> int:
        return 0

    def cuModuleGetFunction(self, function: Address, handle: Handle, name: Address) -> int:
        module, card_number = self._objects[handle]
        kernel = cubins.kernel_of(module, ctypes.string_at(name).decode())
        return self._hand_out(function, (kernel, card_number)) if kernel else _NOT_FOUND

    def cuFuncGetAttribute(self, value: Address, attribute: int, function: Handle) -> int:
        if attribute != _REGISTER_COUNT:
            return self.not_mocked(f"attribute {attribute} of a kernel")
        return _put(value, ctypes.c_int, self._objects[function][0].registers)

    def cuLaunchKernel(
        self,
        function: Handle,
        blocks: int,
        _grid_y: int,
        _grid_z: int,
        threads: int,
        _block_y: int,
        _block_z: int,
        _shared_bytes: int,
        _stream: Handle,
        parameters: Address,
    ) -> int:
        computer, (kernel, card_number) = self.computer, self._objects[function]
        if card_number != computer.selection.card:
            return self._misuse("one card's kernel was launched on another", _WRONG_HANDLE)
        if blocks < 1 or not 0 < threads <= 1024 or threads * kernel.registers > REGISTERS:
            return self._misuse(f"{kernel.name} cannot have {blocks} blocks of {threads}", _TOO_MANY_RESOURCES)
        # A driver copies each argument at the size that the machine code declares.
        addresses = (ctypes.c_size_t * len(kernel.parameter_sizes)).from_address(parameters)
        arguments = list(map(ctypes.string_at, addresses, kernel.parameter_sizes))
        card, times_out = computer.card, computer.card.launches_left == 0
        card.launches_left -= 1
        computer.counts.launches += 1

        def run() -> float:
            if times_out:
                card.error = TIMED_OUT
                return 0.0
            return computer.runner.run(kernel, blocks, threads, arguments)

        return computer.enqueue(run)
