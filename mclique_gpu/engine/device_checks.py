"""Which devices this computer has, and whether each works."""

from dataclasses import dataclass

from mclique_gpu.algorithms import find_algorithm
from mclique_gpu.devices import Cpu, Cuda, cpu_kernels
from mclique_gpu.devices.cuda_setup import card_count
from mclique_gpu.engine import Limits, Observer, Request, place
from mclique_gpu.errors import InputError
from mclique_gpu.graph.families import generate
from mclique_gpu.problems.prepared import Instance


@dataclass(frozen=True)
class Finding:
    device: str
    hardware: str | None
    usable: bool
    reason: str | None = None


def _try_card(card: int, observer: Observer) -> Finding:
    name, hardware = f"cuda:{card}", None
    graph, algorithm = generate("keller4"), find_algorithm("dynamic-ant-clique")
    assert graph is not None
    try:
        hardware = Cuda(card).hardware
        with cpu_kernels.announcing(observer.compiling):
            place(Request(Instance(graph._adjacency), algorithm, algorithm.settings({}), Limits()), name, observer)
    except InputError as error:
        return Finding(name, hardware, False, str(error))
    return Finding(name, hardware, True)


def survey(observer: Observer, threads: int | None = None) -> list[Finding]:
    cpu = Finding("cpu", Cpu(threads).hardware, True)
    try:
        cards = card_count()
    except InputError as error:
        return [cpu, Finding("cuda", None, False, str(error))]
    return [cpu, *(_try_card(card, observer) for card in range(cards))]
