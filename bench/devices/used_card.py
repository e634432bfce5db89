"""How much of a modelled card the jobs of `mclique_gpu/trials/jobs.py` use. No figure here is from a GPU."""

import argparse
import json
from fnmatch import fnmatchcase

from bench.devices.model import Model, modelled
from mclique_gpu.devices.host import processor_name
from mclique_gpu.trials.check import MODELLED
from mclique_gpu.trials.jobs import JOBS, measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", nargs="+", default=["*"], help="only the names that fit these patterns")
    parser.add_argument("--save", action="store_true", help="keep the figures for `mclique bench --check`")
    assumed = [name for name in Model._fields if name != "thins"]
    for name in assumed:
        default = Model._field_defaults[name]
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    options = parser.parse_args()
    assumptions = {name: getattr(options, name) for name in assumed}
    saved = json.loads(MODELLED.read_text()) | {"assumptions": assumptions, "host": processor_name()}
    print(f"A model, with {assumptions}, and this host: {processor_name()}")
    print(f"{'':<28}{'seconds':>8}{'full, M steps/s':>17}{'by replicas':>13}{'used':>7}{'goal':>6}")
    for job in JOBS:
        if any(fnmatchcase(job.name, pattern) for pattern in options.jobs):
            with modelled(Model(**assumptions, thins=True)):
                figures = measure(job, "cuda")
            goal = f"{job.goal:.0%}" if job.goal else ""
            shares = f"{figures.used_by_replicas:>13.1%}{figures.used:>7.1%}{goal:>6}"
            print(f"{job.name:<28}{figures.seconds:>8.3f}{figures.full_pace / 1e6:>17,.0f}{shares}", flush=True)
            saved["jobs"][job.name] = {name: float(f"{value:.4g}") for name, value in figures._asdict().items()}
            if options.save:
                MODELLED.write_text(json.dumps(saved, indent=1) + "\n")


if __name__ == "__main__":
    main()
