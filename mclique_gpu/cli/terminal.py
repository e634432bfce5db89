"""A command's notes, warnings and progress, on standard error."""

import sys

from mclique_gpu.reports.progress import Reporter
from mclique_gpu.reports.status_lines import on_a_terminal
from mclique_gpu.support.text import printable


class TerminalObserver(Reporter):
    leaves_a_line = False

    def __init__(self, progress: bool | None = None, verbose: bool = False) -> None:
        super().__init__(on_a_terminal() if progress is None else progress, verbose=verbose)
        self._said: set[str] = set()

    def _say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            print(printable(text), file=sys.stderr, flush=True)

    def note(self, text: str) -> None:
        self._say(f"note: {text}")

    def warn(self, text: str) -> None:
        self._say(f"warning: {text}")
