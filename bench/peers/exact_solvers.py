"""Runs two exact solvers from their programs: San Segundo and others' CliSAT, and Li, Jiang and Manyà's MoMC.

Each returns its own count of seconds, or infinity if it passed the cap, and must agree on the size.
"""

import math
import re
import subprocess
from pathlib import Path

_CLISAT = r"(?:omega|\bw):(\d+)\s+(?:t_par: \S+\s+)?(?:ts\(s\):|t_pp: )(\S+)\s+(?:tp\(s\):|t_search: )(\S+)"
_MOMC = r"Max_CLQ (\d+) Branching \d+ Time +(\S+)"


def _report(command: list[object], cap: float) -> str | None:
    try:
        return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=cap).stdout
    except subprocess.TimeoutExpired:
        return None


def _seconds_in(report: str | None, pattern: str, size: int) -> float:
    """A report that cannot be read is an error, since as a miss it would flatter us."""
    if report is None:
        return math.inf
    found = re.search(pattern, report)
    assert found and int(found[1]) == size, f"the peer should have reported a size of {size}:\n{report}"
    return sum(map(float, found.groups()[1:]))


def clisat_seconds(program: Path, file: Path, size: int, cap: float, ordering: int) -> float:
    """Its ordering is 1 for degrees, or 2 for colours. Builds from July 2024 on take a fourth argument."""
    command: list[object] = [program, file, math.ceil(cap) + 5, ordering]
    report = _report(command, cap + 1)
    if report and "please enter" in report:
        report = _report([*command, 1], cap + 1)
    return _seconds_in(report, _CLISAT, size)


def momc_seconds(program: Path, file: Path, size: int, cap: float) -> float:
    return _seconds_in(_report([program, file], cap), _MOMC, size)
