"""Tries a card, and writes one file that sets what was measured beside the model's figures."""

import json
import platform
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

from mclique_gpu.devices import Cpu, Cuda, cuda_setup
from mclique_gpu.errors import InputError
from mclique_gpu.support import files, release
from mclique_gpu.trials import comparisons, jobs

FORMAT, VERSION = "mclique-gpu card check", 1
MODELLED = Path(__file__).with_name("modelled.json")


def _about(card: Cuda) -> dict[str, Any]:
    cupy = cuda_setup.import_cupy()
    return {
        **{"format": FORMAT, "version": VERSION, "release": release.VERSION},
        **{"card": card.hardware, "cpu": Cpu().hardware, "system": platform.platform()},
        **{"python": platform.python_version(), "cupy": cupy.__version__},
        **{"driver": cupy.cuda.runtime.driverGetVersion(), "nvrtc": list(cupy.cuda.nvrtc.getVersion())},
    }


def _line(name: str, measured: jobs.Figures, modelled: dict[str, float] | None) -> str:
    beside = f"; the model has {modelled['seconds']:.2f} s and {modelled['used']:.0%}" if modelled else ""
    return f"{name}: {measured.seconds:.2f} s, and {measured.used:.0%} of the card{beside}"


def check_card(card: Cuda, path: Path, scale: float, tell: Callable[[str], None]) -> dict[str, Any]:
    """Return what it wrote. The file also has what was done before a failure or Ctrl-C."""
    files.require_writable(path)
    model = json.loads(MODELLED.read_text("utf-8"))
    report = _about(card)
    report |= {"scale": scale, "passed": False, "error": None, "comparisons": {}, "jobs": {}}
    report["model"] = {name: value for name, value in model.items() if name != "jobs"}
    widths = comparisons.WIDTHS[: max(round(scale * len(comparisons.WIDTHS)), 1)]
    try:
        for name, differing in chain(comparisons.compare_kernels(card, widths), comparisons.compare_batches(card)):
            report["comparisons"][name] = differing
            tell(f"{name}: {'DIFFERS from the CPU in ' + ', '.join(differing) if differing else 'equals the CPU'}")
        for job in jobs.JOBS:
            measured, modelled = jobs.measure(job, card.name, scale), model["jobs"].get(job.name)
            report["jobs"][job.name] = {"measured": measured._asdict(), "modelled": modelled, "goal": job.goal}
            tell(_line(job.name, measured, modelled if scale == 1 else None))
        report["passed"] = not any(report["comparisons"].values())
    except InputError as error:
        report["error"] = str(error)
    finally:
        with files.replacing(path) as file:
            file.write(json.dumps(report, indent=1).encode() + b"\n")
    return report
