"""Putting off Ctrl-C and SIGTERM until the work can stop cleanly."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def deferred() -> Iterator[list[int]]:
    """Yield the signals so far. A second one raises KeyboardInterrupt at once. Only the main thread gets any."""
    caught: list[int] = []

    def hear(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) > 1:
            raise KeyboardInterrupt

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    earlier = {
        number: signal.signal(number, hear)
        for number in numbers
        if signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield caught
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def put_off() -> Iterator[None]:
    """Put them off for a short while in code that would print an interrupt and lose it, such as llvmlite's."""
    with deferred() as caught:
        yield
    for number in caught:
        signal.raise_signal(number)


def _exit_quietly(number: int, _: object) -> None:
    os._exit(128 + number)


def start_of_imports() -> None:
    """If this process is the command, Ctrl-C ends it with no traceback. A library leaves that to its caller."""
    program = "".join(sys.argv[:1])
    is_module = program == "-m" and sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "mclique_gpu"
    is_command = is_module or os.path.basename(program).removesuffix(".exe") == "mclique"
    if is_command and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # It is not the main thread.
            signal.signal(signal.SIGINT, _exit_quietly)


def end_of_imports() -> None:
    if signal.getsignal(signal.SIGINT) is _exit_quietly:
        signal.signal(signal.SIGINT, signal.default_int_handler)
