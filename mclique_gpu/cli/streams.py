"""The command's standard output and error, which Windows treats in its own way."""

import errno
import io
import os
import sys

_ON_WINDOWS = sys.platform == "win32"


def set_encodings() -> None:
    """Write UTF-8 to files and pipes on Windows too, where Python would choose a code page that lacks most letters."""
    for stream in sys.stdout, sys.stderr:
        if not isinstance(stream, io.TextIOWrapper):
            continue
        needs_unicode = _ON_WINDOWS and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
        # A terminal may lack the letters of a label.
        stream.reconfigure(encoding="utf-8" if needs_unicode else None, errors="backslashreplace")


def is_a_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument. So it does a bad file name, but that error has the name."""
    is_windows_form = _ON_WINDOWS and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_windows_form


def abandon_output() -> None:
    """Give up a closed pipe, or the flush at exit would fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
