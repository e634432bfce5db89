"""What a launch costs the modelled card, from the instructions of some of its blocks."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from bench.devices.interpreter import Interpreter
from bench.devices.mock_driver.computer import REGISTERS
from bench.devices.model.stand_ins import REAL_REPLICAS, Launch
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps

_SAMPLED_BLOCKS, _SAMPLED_STEPS = 4, 96
_SAMPLES_KEPT, _LAUNCHES_APART = 4, 256


class Model(NamedTuple):
    """What is assumed of the card. Its sizes are those of a GeForce RTX 4090."""

    multiprocessors: int = 128
    threads: int = 1536  # of a multiprocessor
    memory_bytes: int = 24 * 2**30
    hertz: float = 2.2e9
    instructions_per_cycle: float = 2.0  # of a multiprocessor, whose four integer units each take a warp in two cycles
    cycles_per_instruction: float = 12.0  # of one warp, with its waits for results and for memory
    kernel_seconds: float = 4e-6  # of the card's, between two kernels
    call_seconds: float = 4e-6  # of the driver's, for each launch or copy. CuPy's own time is real.
    wait_seconds: float = 10e-6  # for the host to wake after a wait
    bus_bytes_per_second: float = 6e9
    thins: bool = False  # Most replicas of a long run then only count their steps, so that the model ends sooner.


class _Samples:
    """The mean of the last few. They are taken at launches 1, 2, 4 and so on, and then at even distances."""

    def __init__(self) -> None:
        self._launches, self._latest = 0, deque[np.ndarray](maxlen=_SAMPLES_KEPT)

    def mean(self, take: Callable[[], np.ndarray]) -> np.ndarray:
        self._launches += 1
        if self._launches.bit_count() == 1 or self._launches % _LAUNCHES_APART == 0:
            if self._launches == 2:  # The first had all replicas at their start.
                self._latest.clear()
            self._latest.append(take())
            self._mean = np.mean(self._latest, axis=0)
        return self._mean


class Costs:
    """A block's load is a pair: the instructions of its busiest warp, and of all its warps."""

    def __init__(self, model: Model) -> None:
        self._model, self._interpreter = model, Interpreter()
        self._samples = defaultdict[Hashable, _Samples](_Samples)

    def _counted(self, launch: Launch, blocks: Sequence[int], arguments: Sequence[bytes]) -> np.ndarray:
        counts = self._interpreter.counts_of(launch.kernel, (launch.blocks, launch.threads), arguments, blocks, True)
        return np.array([counts.max(), counts.sum() / len(blocks)])

    def _loads_by_kind(self, launch: Launch, kinds: np.ndarray, sizes: Hashable) -> np.ndarray:
        """Blocks of one kind do about the same work."""
        loads = np.zeros((launch.blocks, 2))
        for kind in np.unique(kinds).tolist():
            first = [int((kinds == kind).argmax())]
            samples = self._samples[launch.kernel, sizes, kind]
            loads[kinds == kind] = samples.mean(lambda: self._counted(launch, first, launch.arguments))  # noqa: B023
        return loads

    def _steps_of_each_block(self, launch: Launch) -> np.ndarray:
        steps = (np.maximum(launch.stops - launch.rows["position"], 0) * launch.moving).repeat(launch["run_size"])
        search = launch.search
        replicas = 1 if search.takes_a_block else launch.threads // cuda_source.lanes(search, launch["blocks"])
        steps = np.append(steps, np.zeros(launch.blocks * replicas - len(steps), np.int64))
        if replicas > launch.threads // cuda_source.WARP:  # Four teams are mixed over four blocks.
            return steps.reshape(-1, 4 * replicas).max(axis=1).repeat(4)
        return steps.reshape(-1, replicas).max(axis=1)

    def _sample_of_a_search(self, launch: Launch, steps: np.ndarray) -> np.ndarray:
        """Return a block's load for opening and closing its replicas, and that for each step."""
        busy = np.flatnonzero(steps)
        real = busy[: max(REAL_REPLICAS * launch.blocks // launch["replica_count"], 1)]
        chosen = real[:: -(-len(real) // _SAMPLED_BLOCKS)][: 1 if launch.search.takes_a_block else None]

        def counted(most_steps: int) -> np.ndarray:
            leg = np.array([launch.leg])
            leg["steps"] = min(most_steps, launch.leg["steps"])
            return self._counted(launch, chosen.tolist(), [launch.arguments[0], leg.tobytes()])

        if launch.search.populations:  # Even one step would take a whole work item.
            return np.array([[0, 0], counted(steps.max()) / steps[chosen].mean()])
        of_one, further_steps = counted(1), np.minimum(steps[chosen], _SAMPLED_STEPS).mean() - 1
        return np.array([of_one, (counted(_SAMPLED_STEPS) - of_one) / max(further_steps, 1)])

    def _loads(self, launch: Launch) -> np.ndarray:
        if launch.routine:
            return self._loads_by_kind(launch, np.zeros(launch.blocks), launch["words"])
        sizes = launch["blocks"], launch["run_size"], launch["group_size"]
        if launch.is_take_stock:
            is_spent = launch.judged & (launch.stops * launch["run_size"] >= launch.rows["limit"])
            return self._loads_by_kind(launch, launch.judged + 2 * (launch.vacant | is_spent), sizes)
        if not launch.is_a_search:
            return self._loads_by_kind(launch, launch.groups_at_an_epochs_end, sizes)
        steps = self._steps_of_each_block(launch)
        if not steps.any():
            return np.zeros((1, 2))
        if launch.search.populations or steps.max() >= 8:
            samples = self._samples[launch.kernel, sizes, "job", launch.rows["job"][0]]  # They are of the first slots.
            fixed, of_a_step = samples.mean(lambda: self._sample_of_a_search(launch, steps))
            return fixed + steps[steps > 0, None] * of_a_step
        return self._loads_by_kind(launch, np.minimum(steps, 1), sizes)

    def seconds_of(self, launch: Launch) -> float:
        """It must not have run yet. Either the warps' own waits bind, wave after wave, or the issue of instructions."""
        model, loads = self._model, self._loads(launch)
        warps = resident_warps(launch.kernel.registers, launch.threads, REGISTERS, model.threads)
        at_once = model.multiprocessors * warps * cuda_source.WARP // launch.threads
        waiting = np.sort(loads[:, 0])[::-at_once].sum() * model.cycles_per_instruction
        on_the_fullest = loads[:, 1].mean() * math.ceil(len(loads) / model.multiprocessors)
        return model.kernel_seconds + max(waiting, on_the_fullest / model.instructions_per_cycle) / model.hertz
