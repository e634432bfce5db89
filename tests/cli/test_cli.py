import io
import json
import os
import select
import signal
import subprocess
import sys
from dataclasses import fields

import pytest

from mclique_gpu import Result, read_graph, solve
from mclique_gpu.algorithms import ALGORITHMS


def test_json_is_one_object_with_the_results_fields(mclique):
    arguments = "solve keller4 --algorithm dls --param penalty-delay=[2,3] --steps 2e4 --seed 5 --replicas 3 --json"
    status, output, errors = mclique(*arguments.split())
    printed = json.loads(output)
    assert (status, errors, list(printed)) == (0, "", [field.name for field in fields(Result)])
    assert (
        printed["vertices"] == solve("keller4", "dls", penalty_delay=[2, 3], steps=20_000, seed=5, replicas=3).vertices
    )
    assert printed["parameters"] == {"penalty_delay": [2, 3]}


def test_the_summary(mclique):
    status, output, _ = mclique("solve", "keller4", "--algorithm", "dls", "--target", 11, "--seed", 1)
    assert status == 0
    assert output.startswith("Clique of 11 vertices (checked; not proven optimal")
    assert "by the target" in output


def test_standard_input_and_notes(mclique, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"p edge 3 2\ne 2 3\ne 1 1\n")))
    status, output, errors = mclique("solve", "-", "--json")
    assert (status, json.loads(output)["vertices"], errors) == (0, [2, 3], "note: 1 self loops were left out\n")


def test_help_lists_every_algorithm_and_parameter(mclique):
    status, output, _ = mclique("solve", "--help")
    assert status == 0
    for name, algorithm in ALGORITHMS.items():
        assert all(word in output for word in [name, *(parameter.name for parameter in algorithm.declared)])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve", "Missing argument"),
        ("slove keller4", "No such command"),
        ("solve nowhere.clq", "nowhere.clq: no such file"),
        ("solve .", "directory"),
        ("solve keller4 --fast", "No such option"),
        ("solve keller4 --seconds", "requires an argument"),
        ("solve keller4 --seconds soon", "seconds must be"),
        ("solve keller4 --seconds inf", "seconds must be"),
        ("solve keller4 --replicas 0", "replicas must be"),
        ("solve keller4 --target -3", "target must be"),
        ("solve keller4 --param rho", "KEY=VALUE"),
        ("solve keller4 --param a=1 --param a=2", "given twice"),
        ("solve keller4 --param seed=1", "unknown parameter 'seed'"),
        ("solve keller4 --algorithm best", "choose from: auto, dls"),
        ("generate brock200_1", "no built-in graph"),
        ("generate keller4 -o nowhere/keller4.clq", os.path.join("nowhere", "keller4.clq: No such file")),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(mclique, arguments, cause):
    status, output, errors = mclique(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


@pytest.mark.parametrize(("name", "first_byte"), [("keller4.clq", b"c"), ("keller4.clq.b", b"5")])
def test_generate(mclique, tmp_path, name, first_byte):
    assert mclique("generate", "keller4", "-o", tmp_path / name) == (0, "", "")
    assert (tmp_path / name).read_bytes()[:1] == first_byte
    assert (read_graph(tmp_path / name)._adjacency.rows == read_graph("keller4")._adjacency.rows).all()
    assert os.listdir(tmp_path) == [name]


@pytest.mark.posix
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best():
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "mclique_gpu", "solve", "keller5", "--seconds", "300", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits SIG_IGN.
    ) as process:
        shown = b""
        while b"s left" not in shown and select.select([screen], [], [], 120)[0]:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    os.close(screen)
    os.close(terminal)
    assert b"best" in shown and b"steps/s" in shown
    result = json.loads(output)
    assert (process.returncode, result["stopped_by"], result["optimal"]) == (130, "interrupt", False)
    assert read_graph("keller5").is_clique(result["vertices"])
