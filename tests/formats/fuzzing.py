"""Damaged files for our own parsers. As a program: `python -m tests.formats.fuzzing FIRST_SEED SEEDS`."""

import io
import random
import sys
import warnings

import networkx as nx

from mclique_gpu import InputError, formats, read_graph
from tests.formats.samples import samples

PIECES = [
    *(b"", b"\n", b" ", b",", b";", b"\t", b"|", b'"', b"0", b"1", b"-1", b"99999", b"1e999", b"\0", b"\xff", b"NA"),
    *(
        b"[",
        b"]",
        b"{",
        b"}",
        b"(",
        b")",
        b"<",
        b">",
        b"#",
        b"%",
        b"*",
        b":",
        b"-",
        b"--",
        b"null",
        b"[]",
        b"{}",
        b"\\",
    ),
]
HINTS = [
    *[{}] * 30,
    *({"format": name} for name in formats.FORMATS),
    *[{"above": 0}, {"below": 1}, {"header": True}, {"header": False}, {"columns": "1,2"}, {"columns": "2,3,1"}] * 2,
]
CONTENTS = [text.encode() for text, _ in samples(nx.cycle_graph(5)).values()]


def try_damaged(seed, contents=CONTENTS):
    """It must give a sound graph or an error of one line."""
    dice = random.Random(seed)
    damaged, hints = bytearray(dice.choice(contents)), dice.choice(HINTS)
    for _ in range(dice.randint(1, 4)):
        at, other = dice.randrange(len(damaged) + 1), dice.randrange(len(damaged) + 1)
        damaged[at : at + dice.choice([0, 1, 1, 3, 99])] = dice.choice([*PIECES, *[damaged[other : other + 12]] * 5])
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", UserWarning)
            graph = read_graph(io.BytesIO(damaged), **hints)
        assert len(set(graph.vertices)) == graph.vertex_count == graph._adjacency.vertex_count
    except InputError as error:
        assert str(error).isprintable()
    except Exception as error:
        error.add_note(f"{bytes(damaged)} {hints}")
        raise


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[1]) + int(sys.argv[2])):
        try_damaged(seed)
