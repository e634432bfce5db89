"""Chooses a job's device, and the replica count that suits it."""

from dataclasses import dataclass
from typing import NamedTuple

from mclique_gpu.algorithms import Algorithm, Plan
from mclique_gpu.algorithms.plan import Settings, Sizing
from mclique_gpu.devices import Cpu, Cuda, Device
from mclique_gpu.devices.cuda_setup import NoGpu
from mclique_gpu.devices.interface import CPU_ONLY_FILES
from mclique_gpu.engine.known_answer import require_known_answer
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.run import Limits
from mclique_gpu.errors import InputError
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.prepared import Instance

# A GPU takes a second or two to start, and one of its warps is slower than a CPU core.
# So `auto` keeps a job on the CPU if it is under any of these.
_GPU_VERTICES, _GPU_SECONDS, _GPU_STEPS, _GPU_REPLICAS = 200, 3, 200_000_000, 1024

_FEWEST_AT_ONCE = 8  # runs of a batch, to share the cost of each launch. More would only lose more to a crash.
_MEMORY_SHARE = 0.8  # of what is free, for a default replica count


@dataclass(frozen=True)
class Request:
    instance: Instance
    algorithm: Algorithm
    settings: Settings
    limits: Limits
    replicas: int | None = None
    threads: int | None = None
    runs: int | None = None  # of a batch, which fill the device between them

    def plan(self, to_fill: int) -> Plan:
        graph = self.instance.graph
        sizing = Sizing(graph.vertex_count, self.replicas, to_fill, isinstance(graph, Complement))
        return self.algorithm.plan(self.settings, sizing)


class Placement(NamedTuple):
    device: Device
    plan: Plan
    runs_at_once: int


def place(request: Request, device_name: str, observer: Observer) -> Placement:
    if device_name.startswith("cuda"):
        if (search := request.plan(1).epoch.search) in CPU_ONLY_FILES:
            raise InputError(f"{search} branches too much for a GPU, and runs on the CPU only: use --device cpu")
        return _on_gpu(request, Cuda(int(device_name.partition(":")[2] or 0)))
    if device_name == "auto" and _repays_a_gpu(request):
        try:
            return _on_gpu(request, Cuda(0))
        except NoGpu:
            pass
        except InputError as error:
            observer.note(f"using the CPU, because {error}")
    return _fitted(request, Cpu(request.threads))


def _repays_a_gpu(request: Request) -> bool:
    limits, share = request.limits, request.algorithm.proof_share
    mostly_proof = request.instance.partial or (share and share.hopeless > 1)
    if mostly_proof or request.instance.graph.vertex_count < _GPU_VERTICES:
        return False
    plan, runs = request.plan(1 if request.runs else 2 * _GPU_REPLICAS), request.runs or 1
    # A population ends by its own rule, and sooner on a CPU core. A GPU only adds more of them.
    many = not plan.epoch.populations or bool(request.runs or request.replicas or request.settings.get("colonies"))
    return (
        many
        and plan.epoch.search not in CPU_ONLY_FILES
        and runs * plan.replicas >= _GPU_REPLICAS
        and runs * (limits.seconds or _GPU_SECONDS) >= _GPU_SECONDS
        and runs * limits.steps_for(plan) >= _GPU_STEPS
    )


def _on_gpu(request: Request, gpu: Cuda) -> Placement:
    with gpu:
        placement = _fitted(request, gpu)
    require_known_answer(request.instance, placement.plan, gpu)
    return placement


def _fitted(request: Request, device: Device) -> Placement:
    graph, free = request.instance.graph, device.free_bytes()
    free -= 0 if isinstance(graph, Complement) else graph.rows.nbytes
    draft = request.plan(_GPU_REPLICAS)  # shows which kernels will run
    replica_bytes = draft.bytes_per_replica(graph.vertex_count)
    room = int(_MEMORY_SHARE * free) // replica_bytes
    to_fill = device.replicas_to_fill(bitsets.block_count(graph.vertex_count), request.instance.weighted, draft.epoch)
    plan = request.plan(1 if request.runs else max(min(to_fill, room), 1))
    needed = plan.replicas * replica_bytes
    if needed > free:
        raise InputError(
            f"{plan.replicas * plan.ants:,} replicas of this graph need {needed / 2**20:,.0f} MiB, but "
            f"{device.name} has {max(free, 0) / 2**20:,.0f} MiB of memory free; ask for fewer replicas"
        )
    return Placement(device, plan, max(min(max(to_fill // plan.replicas, _FEWEST_AT_ONCE), room // plan.replicas), 1))
