"""Keeps each measurement as it comes, so that a long benchmark can be stopped and started again."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any


class Journal:
    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._known: dict[str, Any] = {}
        if path and path.exists():
            for line in path.read_text().splitlines():
                with suppress(ValueError):  # A line torn by a kill is measured again.
                    key, value = json.loads(line)
                    self._known[key] = value

    def recall(self, key: str, measure: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = measure()
            if self._path:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a") as file:
                    file.write("\n" + json.dumps([key, self._known[key]]))
        return self._known[key]
