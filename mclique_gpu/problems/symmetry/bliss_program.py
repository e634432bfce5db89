"""A program that runs igraph's bliss. It has a process of its own, so that it can be stopped and its memory capped.

Its arguments are the vertex count and the limit on search nodes. It reads 32-bit integers, the colours
and then the ends of the edges, and writes those of the generators. It imports nothing of this package.
"""

import _thread
import gc
import os
import signal
import sys
from array import array
from itertools import repeat

TOO_HARD = 3  # its exit status when it meets a limit


def count_nodes(most: int) -> None:
    """bliss has no limit of its own, but it looks for Ctrl-C at each node. So it is made to find one every time."""
    interrupts, nodes = map(_thread.interrupt_main, repeat(signal.SIGINT)), iter(range(most))

    def at_a_node(*_: object) -> None:
        if next(nodes, None) is None:
            os._exit(TOO_HARD)
        # After a call, Python would handle the new interrupt at once. After a loop's step it does not.
        for _interrupt in interrupts:
            return

    signal.signal(signal.SIGINT, at_a_node)
    next(interrupts)


def main() -> None:
    vertices, most_nodes = map(int, sys.argv[1:])
    gc.disable()
    sys.modules.update(dict.fromkeys(["matplotlib", "plotly", "cairo", "cairocffi", "numpy"]))  # type: ignore[arg-type]
    import igraph  # It would import those to draw with, which takes a second.

    numbers = array("i", sys.stdin.buffer.read())
    ends = iter(numbers[vertices:])
    try:
        graph, colours = igraph.Graph(vertices, zip(ends, ends, strict=True)), numbers[:vertices].tolist()
        count_nodes(most_nodes)
        generators = graph.automorphism_group(sh="fsm", color=colours)
    except MemoryError:
        os._exit(TOO_HARD)
    signal.signal(signal.SIGINT, lambda *_: None)
    for generator in generators:
        sys.stdout.buffer.write(array("i", generator))


if __name__ == "__main__":
    main()
