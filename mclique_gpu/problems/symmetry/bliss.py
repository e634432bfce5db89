"""Generators of a coloured graph's symmetries, from Junttila and Kaski's bliss."""

import subprocess
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems.symmetry import bliss_program
from mclique_gpu.support import memory, programs

# A search node can cost a pass over the edges, and can yield a generator.
_MOST_EDGE_VISITS, _MOST_GENERATOR_ENTRIES, _FEWEST_NODES = 2**29, 2**28, 300
_MOST_BYTES = 2**31
_POLL_SECONDS, _MEMORY_POLL_SECONDS = 0.05, 0.02


def most_nodes(graph: Lists) -> int:
    most = min(_MOST_EDGE_VISITS // (graph.edge_count + 2000), _MOST_GENERATOR_ENTRIES // graph.vertex_count)
    return max(most, _FEWEST_NODES)


def _exchange(program: subprocess.Popen[bytes], given: bytes) -> tuple[bytes, bytes] | None:
    """Return what it wrote, or None if it outgrew its memory. Only Linux could cap that from within."""
    with ThreadPoolExecutor(1) as waiter:
        exchange = waiter.submit(program.communicate, given)
        while not wait([exchange], _MEMORY_POLL_SECONDS).done:
            if memory.resident_bytes(program.pid) > min(_MOST_BYTES, memory.total_bytes() // 2):
                program.kill()
                return None
    return exchange.result()


def generators_of(graph: Lists, colours: np.ndarray) -> Generator[int, None, np.ndarray | None]:
    """Return None if that is too hard. It yields 0 while it waits, and closing it ends the program."""
    count, once = graph.vertex_count, graph.only(graph.owners() < graph.listed)
    given = np.concatenate([colours, np.column_stack([once.owners(), once.listed]).ravel()], dtype=np.int32)
    limits = map(str, (count, most_nodes(graph)))
    with (
        programs.start(bliss_program.__file__, *limits, stderr=subprocess.PIPE) as program,
        ThreadPoolExecutor(1) as waiter,
    ):
        try:
            exchange = waiter.submit(_exchange, program, given.tobytes())
            while not wait([exchange], _POLL_SECONDS).done:
                yield 0
        finally:
            program.kill()
    if (streams := exchange.result()) is None or program.returncode == bliss_program.TOO_HARD:
        return None
    written, complaint = streams
    if program.returncode:
        lines = complaint.decode(errors="replace").splitlines()
        raise ChildProcessError(lines[-1] if lines else f"status {program.returncode}")
    return np.frombuffer(written, np.int32).reshape(-1, count).copy()
