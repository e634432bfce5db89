"""Niskanen and Östergård's exact solver `cliquer`, as Debian packages it."""

import io
import re
import shutil
import subprocess
from collections.abc import Sequence

from mclique_gpu import Graph
from mclique_gpu.formats import dimacs_text


def optimum(graph: Graph, weights: Sequence[int] = (), seconds: float | None = None) -> int | None:
    """None if it needs longer than that."""
    if not shutil.which("cliquer"):
        raise SystemExit("this needs the program cliquer, which Debian packages under that name")
    file = io.BytesIO()
    dimacs_text.write(graph, file, "for cliquer")
    file.writelines(b"n %d %d\n" % pair for pair in enumerate(weights, 1))
    try:
        command = ["cliquer", "-q", "-q", "-"]
        report = subprocess.run(command, input=file.getvalue(), capture_output=True, check=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    return int(re.findall(rb"weight=(\d+)", report.stdout)[0])
