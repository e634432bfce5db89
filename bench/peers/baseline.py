"""Builds and runs the baseline: conventional DLS in C, on adjacency lists and one thread."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mclique_gpu import Graph
from mclique_gpu.formats import dimacs_text


class Baseline:
    def __init__(self, folder: Path) -> None:
        self._program, self._graph_file = folder / "dls_lists", folder / "graph.clq"
        self._written: Graph | None = None
        source = Path(__file__).with_name("dls_lists.c")
        subprocess.run([os.environ.get("CC", "cc"), "-O3", "-march=native", source, "-o", self._program], check=True)

    def run(self, graph: Graph, target: int, delay: int, seconds: float, seed: int) -> dict[str, Any]:
        if graph is not self._written:
            with self._graph_file.open("wb") as file:
                dimacs_text.write(graph, file, "for the baseline")
            self._written = graph
        arguments = map(str, (self._program, self._graph_file, target, delay, seconds, seed))
        return json.loads(subprocess.check_output(list(arguments)))


@contextmanager
def built_baseline() -> Iterator[Baseline]:
    with tempfile.TemporaryDirectory() as folder:
        yield Baseline(Path(folder))
