"""`mclique devices`"""

import json
from dataclasses import asdict
from typing import Annotated

from typer import Option

from mclique_gpu.cli.progress import TerminalObserver
from mclique_gpu.engine.device_checks import Finding, survey


def describe(finding: Finding) -> str:
    facts = [finding.hardware, None if finding.usable else f"unusable: {finding.reason}"]
    return f"{finding.device:<8}{'; '.join(fact for fact in facts if fact)}"


def command(as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False) -> None:
    """List the CPU and the GPUs, and why any is unusable."""
    with TerminalObserver() as observer:
        findings = survey(observer)
    print(json.dumps({"devices": list(map(asdict, findings))}) if as_json else "\n".join(map(describe, findings)))
