"""Keeps the best code that beats each entry of a table, in a file that `mclique verify` reads."""

from pathlib import Path
from typing import Any

from bench.codes.table import Entry
from mclique_gpu import read_graph
from mclique_gpu.support import files

RECORDS = Path(__file__).parent / "records"


def _in_symbols(name: str) -> str:
    """Return the entry as the literature writes it: A(n, d) or A(n, d, w)."""
    length, *weight, distance = name.removeprefix("johnson").removeprefix("hamming").split("-")
    return f"A({', '.join([length, distance, *weight])})"


def _size_in(path: Path) -> int:
    return sum(not line.startswith(("#", "$")) for line in path.read_text().splitlines())


def keep(entry: Entry, run: dict[str, Any], folder: Path) -> None:
    """Write the code of a batch's run, unless the table or the folder has as good a one."""
    path, size = folder / f"{entry.name}.txt", run["size"]
    if size <= max(entry.best_known, _size_in(path) if path.exists() else 0):
        return
    words = read_graph(entry.name).words(run["vertices"])
    lines = [
        f"# {_in_symbols(entry.name)} >= {size}, where the table has {entry.best_known}",
        f"# mclique solve {entry.name} --seed {run['seed']} --replicas {run['replicas']} --target {size}",
        "$BASE=16",
        *(f"{int(word, 2):x}" for word in words),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    with files.replacing(path) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())
