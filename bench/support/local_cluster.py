"""A real Dask scheduler and its workers, as processes that listen on loopback only."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from distributed import Client

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_START_SECONDS = 120


class LocalCluster(NamedTuple):
    address: str
    workers: list[subprocess.Popen[bytes]]


@contextmanager
def local_cluster(workers: int = 2) -> Iterator[LocalCluster]:
    """Each worker has one thread, and a working directory of its own."""
    processes: list[subprocess.Popen[bytes]] = []
    with tempfile.TemporaryDirectory() as scratch:

        def start(*arguments: str) -> None:
            (folder := Path(scratch, str(len(processes)))).mkdir()
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            command = [sys.executable, "-m", "dask", *arguments, *_LOOPBACK]
            processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))

        try:
            start("scheduler", "--port", "0", "--scheduler-file", str(card := Path(scratch, "scheduler.json")))
            deadline = time.monotonic() + _START_SECONDS
            while not (card.exists() and card.read_text().endswith("}")) and time.monotonic() < deadline:
                time.sleep(0.1)
            address = json.loads(card.read_text())["address"]
            for _ in range(workers):
                start("worker", address, "--nthreads", "1", "--no-nanny")
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(workers, _START_SECONDS)
            yield LocalCluster(address, processes[1:])
        finally:
            for process in processes:
                process.kill()
                process.wait()
