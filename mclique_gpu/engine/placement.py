"""Chooses a job's device, and the replica count that suits it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mclique_gpu.algorithms import Plan
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices import Cpu, Cuda, Device, cuda_setup
from mclique_gpu.devices.cuda_setup import NoGpu
from mclique_gpu.engine.known_answer import require_known_answer
from mclique_gpu.engine.limits import DEFAULT_SECONDS, most_steps
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.parts import part
from mclique_gpu.engine.replicas import Job
from mclique_gpu.errors import CardFailure, InputError
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems.prepared import PreparedInstance

# A GPU takes a second or two to start, so `auto` keeps a job on the CPU if it is under any of these.
_GPU_VERTICES, _GPU_SECONDS, _GPU_STEPS = 200, 3, 200_000_000
_MOST_ON_LISTS = 2**15  # vertices. A larger graph needs many steps of each replica, and a card's replicas are slow.
_WARPS_FOR_A_THREAD = 32  # So many of a card's replicas clearly outrun one thread of a CPU.
_DRAFT_REPLICAS = 2048

_FEWEST_AT_ONCE = 8  # runs of a batch, to share the cost of each launch. More would only lose more to a crash.
_RUNS_OF_A_SLOT, _MOST_OF_A_RUN = 64, 256
_MOST_AT_ONCE = 1024  # runs. The host writes their results while the card makes the next.
_FEWEST_STEPS = 2**14  # of a replica that a run gets only to fill a card
_REPLICAS_PACE = 500_000  # roughly the steps a second of one of a card's replicas
_MEMORY_SHARE = 0.8  # of what is free, for a default replica count


class Placement(NamedTuple):
    device: Device
    plan: Plan
    slots: int  # runs at a time


@dataclass
class Company:
    """The runs of a batch that may share launches. They fill the device between them."""

    runs: int
    many_jobs: bool = False
    cards: dict[int, Cuda] = field(default_factory=dict)  # Their jobs ask for a card's properties only once.


class Placer:
    def __init__(self, prepared: PreparedInstance, options: SearchOptions, company: Company | None = None) -> None:
        self._prepared, self._options, self._company = prepared, options, company
        self._runs = company.runs if company else 1
        self._parameters = options.method.checked(options.parameters)
        self._draft = self._plan(1 if company else _DRAFT_REPLICAS)  # It shows which kernels will run.

    def _plan(self, to_fill: int) -> Plan:
        graph, weighted = self._prepared.searched, self._prepared.weighted
        sizing = Sizing(graph.vertex_count, self._options.replicas, to_fill, isinstance(graph, Complement), weighted)
        return self._options.method.plan(self._parameters, sizing)

    def place(self, observer: Observer) -> Placement:
        device, search = self._options.device, self._draft.epoch.search
        if device.startswith("cuda"):
            if search.cpu_only:
                raise InputError(
                    f"{search.name} branches too much for a GPU, and runs on the CPU only: use --device cpu"
                )
            return self._on_card(int(device.partition(":")[2] or 0))
        return self.on_a_card_if_quicker(observer) or self.on_the_cpu()

    @property
    def repays_a_card(self) -> bool:
        """Is `auto` asked, and is the job large enough? This does not load CuPy."""
        prepared, options, search = self._prepared, self._options, self._draft.epoch.search
        graph, share = prepared.searched, options.method.proof_share
        if options.device != "auto" or search.cpu_only or prepared.partial or (share and share.leads):
            return False
        if graph.vertex_count < _GPU_VERTICES or (
            isinstance(graph, Complement) and graph.vertex_count > _MOST_ON_LISTS
        ):
            return False
        # A population ends by its own rule, and sooner on a CPU core. A GPU only adds more of them.
        if self._draft.ends_itself and not (self._company or self._is_fixed):
            return False
        is_long = self._runs * (options.seconds or _GPU_SECONDS) >= _GPU_SECONDS
        return (
            is_long and self._runs * most_steps(options, self._draft) >= _GPU_STEPS and cuda_setup.is_cupy_installed()
        )

    @property
    def _is_fixed(self) -> bool:
        return bool(self._options.replicas or self._options.parameters.get("colonies"))

    def on_a_card_if_quicker(self, observer: Observer) -> Placement | None:
        if not self.repays_a_card:
            return None
        plan, threads = self._draft, Cpu(self._options.threads).threads
        replicas, cpus = self._runs * plan.replicas, f"the CPU's {threads:,} thread{'s' * (threads > 1)}"
        warps = replicas * (plan.ants if plan.epoch.search.takes_a_block else 1)
        if (self._is_fixed or plan.ends_itself) and warps < _WARPS_FOR_A_THREAD * threads:
            if self._is_fixed:
                observer.note(f"using the CPU, because so few replicas run sooner on {cpus} than on a GPU")
            return None
        try:
            placement = self._on_card(0)
        except NoGpu:
            return None
        except InputError as error:
            observer.warn(f"using the CPU, because {error.cause if isinstance(error, CardFailure) else error}")
            return None
        if self._is_fixed and 2 * replicas < self._to_fill:
            share = f"{replicas / self._to_fill:.0%}"
            observer.note(
                f"the replicas fill only {share} of {placement.device.name}, but run sooner there than on {cpus}"
            )
        return placement

    def on_the_cpu(self) -> Placement:
        return self._fitted(Cpu(self._options.threads))

    def _on_card(self, number: int) -> Placement:
        cards = self._company.cards if self._company else {}
        if number not in cards:
            cards[number] = Cuda(number)
        with cards[number].spare() as card:
            placement = self._fitted(card)
        require_known_answer(Job(self._prepared.for_replicas, placement.plan), card)
        return placement

    def _share_of_a_card(self) -> int:
        """Return the default replicas of a batch's run.

        Runs to a target differ widely in length, and the last few would leave most slots empty. So each takes more of
        the card, and each slot gets a long queue. A population's run stays one population, as in its paper.
        """
        options, even_share = self._options, self._to_fill // min(self._runs, _MOST_AT_ONCE)
        if options.target is not None and options.steps is None:
            even_share = max(even_share, min(_RUNS_OF_A_SLOT * self._to_fill // self._runs, _MOST_OF_A_RUN))
        if self._draft.ends_itself:
            return 1
        if options.method.proof_share and options.target is None and options.steps is None:
            even_share = max(even_share, self._card_sized_share())
        return max(min(even_share, most_steps(options, self._draft) // _FEWEST_STEPS), 1)

    def _card_sized_share(self) -> int:
        """A smaller run would spend its seconds waiting for its parts, which earn as they would on a CPU."""
        at_once = self._to_fill // part.TUNING.cards_replicas
        replicas_steps = (self._options.seconds or DEFAULT_SECONDS) * at_once * _REPLICAS_PACE
        return self._to_fill // at_once if replicas_steps >= _FEWEST_STEPS else 1

    def _fitted(self, device: Device) -> Placement:
        prepared, graph, company = self._prepared, self._prepared.searched, self._company
        free = device.free_bytes() - (0 if isinstance(graph, Complement) else graph.rows.nbytes)
        replica_bytes = self._draft.bytes_per_replica(graph.vertex_count)
        room = int(_MEMORY_SHARE * free) // replica_bytes
        kernel = bitsets.block_count(graph.vertex_count), prepared.weighted, self._draft.epoch
        self._to_fill = max(min(device.replicas_to_fill(*kernel, bool(company and company.many_jobs)), room), 1)
        if company:
            plan = self._plan(self._share_of_a_card()) if device.works_alone else self._draft
        else:
            plan = self._plan(self._to_fill)
        if (needed := plan.replicas * replica_bytes) > free:
            raise InputError(
                f"{plan.replicas * plan.ants:,} replicas of this graph need {needed / 2**20:,.0f} MiB, but "
                f"{device.name} has {max(free, 0) / 2**20:,.0f} MiB of memory free; ask for fewer replicas"
            )
        slots = min(max(self._to_fill // plan.replicas, _FEWEST_AT_ONCE), room // plan.replicas)
        return Placement(device, plan, max(slots, 1))


def moved_to_the_cpu(placement: Placement, threads: int | None) -> Placement:
    """The plan stays, so that the runs end as they would have on the card."""
    return Placement(Cpu(threads), placement.plan, min(placement.slots, _FEWEST_AT_ONCE))
