"""The command as a process of its own, to be signalled."""

import json
import os
import signal
import subprocess
import sys
import time


def start(*arguments, before=lambda: None):
    def prepare():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # A background job inherits SIG_IGN.
        before()

    command = [sys.executable, "-m", "mclique_gpu", *map(str, arguments)]
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=prepare if os.name == "posix" else None,
    )


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


def lines_in(folder):
    return (folder / "results.jsonl").read_bytes().count(b"\n") if (folder / "results.jsonl").exists() else 0


def records_in(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]


def answers_in(folder):
    keys = "graph", "variant", "run", "seed", "vertices", "steps", "steps_to_best", "stopped_by"
    return sorted([record[key] for key in keys] for record in records_in(folder))
