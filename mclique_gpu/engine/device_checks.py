"""Which devices this computer has, and whether each works."""

from dataclasses import dataclass

from mclique_gpu.devices import Cpu, Cuda, clock
from mclique_gpu.devices.cuda_setup import card_count
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.placement import Placer
from mclique_gpu.errors import InputError
from mclique_gpu.graph.families import generate
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems.prepared import PreparedInstance


@dataclass(frozen=True)
class DeviceCheck:
    device: str
    hardware: str | None
    usable: bool
    reason: str | None = None


def _try_card(card: int, observer: Observer) -> DeviceCheck:
    name, hardware = f"cuda:{card}", None
    graph, options = generate("keller4"), SearchOptions(algorithm="dynamic-ant-clique", device=name)
    assert graph is not None
    try:
        hardware = Cuda(card).hardware
        with clock.announcing(observer.compiling):
            Placer(PreparedInstance(graph._adjacency), options).place(observer)
    except InputError as error:
        return DeviceCheck(name, hardware, False, str(error))
    return DeviceCheck(name, hardware, True)


def check_devices(observer: Observer, threads: int | None = None) -> list[DeviceCheck]:
    cpu = DeviceCheck("cpu", Cpu(threads).hardware, True)
    try:
        cards = card_count()
    except InputError as error:
        return [cpu, DeviceCheck("cuda", None, False, str(error))]
    return [cpu, *(_try_card(card, observer) for card in range(cards))]
