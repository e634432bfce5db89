"""How busy the engine keeps a model of a card. These are a model's figures, and none is from a GPU."""

import argparse
import tempfile
from typing import Any

from bench.devices.stand_in_card import Model, metered
from bench.support import graphs
from mclique_gpu import Graph, batch, solve
from mclique_gpu.devices.host import processor_name

CASES: dict[str, dict[str, Any]] = {
    **{
        f"{algorithm} {graph}": {"graph": graph, "algorithm": algorithm, "runs": 4096, "steps": 200_000}
        for algorithm in ("auto", "collaborative-dls")
        for graph in ("hamming10-4", "MANN_a45", "keller5")
    },
    "dls C500.9 to 57": {"graph": "C500.9", "algorithm": "dls", "runs": 4096, "target": 57},
    **{f"one auto {graph}": {"graph": graph, "steps": 2 * 10**9} for graph in ("C2000.9", "brock400_2")},
}


def work(graph: Graph, settings: dict[str, Any]) -> None:
    """A batch includes checking and writing every result, and its summary."""
    if "runs" not in settings:
        solve(graph, device="cuda", seed=1, **settings)
        return
    with tempfile.TemporaryDirectory() as out:
        batch({"graph": graph}, out=out, device="cuda", seed=1, **settings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=list(CASES), choices=CASES, metavar="NAME")
    parser.add_argument("--runs", type=int, help="of each batch")
    parser.add_argument("--replicas", type=int, help="of each run")
    for name, default in Model._field_defaults.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    options = parser.parse_args()
    model = Model(*(getattr(options, name) for name in Model._fields))
    print(f"{model}, with this host: {processor_name()}")
    print(f"{'':<30}{'seconds':>8}{'busy':>6}{'slots':>7}{'while runs wait':>17}{'launches':>10}{'syncs':>7}{'MB':>7}")
    for name in options.cases:
        settings = dict(CASES[name]) | {"replicas": options.replicas}
        settings |= {"runs": options.runs} if options.runs and "runs" in settings else {}
        graph = graphs.load(settings.pop("graph"))
        solve(graph, "exact", steps=10**5, device="cpu")  # A proof's kernels may first have to compile.
        with metered(model._replace(multiprocessors=1)):  # This loads the kernels, and passes the known-answer run.
            work(graph, settings | {"steps": 400_000} | ({"runs": 3} if "runs" in settings else {}))
        with metered(model) as read:
            work(graph, settings)
        early_seconds, early_steps = read.last_start
        waiting = f"{early_steps / early_seconds / model.steps_per_second:.0%}" if early_seconds else "-"
        shares = (
            f"{read.busy_seconds / read.seconds:>6.0%}{read.steps / read.busy_seconds / model.steps_per_second:>7.0%}"
        )
        counts = f"{read.launches:>10,}{read.syncs:>7,}{read.copied_bytes / 1e6:>7.1f}"
        print(f"{name:<30}{read.seconds:>8.3f}{shares}{waiting:>17}{counts}", flush=True)


if __name__ == "__main__":
    main()
