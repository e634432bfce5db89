"""What Windows and macOS do in their own way. Each test runs on any system, and `.ci/windows` runs them there."""

import errno
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from mclique_gpu import InputError, batch, read_graph, report, solve
from mclique_gpu.cli import streams
from mclique_gpu.support import files, memory, paths, programs

pytestmark = pytest.mark.quick

ON_WINDOWS = sys.platform == "win32"
TRIANGLE = "p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_under_two_names(name, other_name, text):
    """On a disk that tells the names apart, a link makes them one file."""
    Path(name).write_text(text)
    if not Path(other_name).exists():
        os.link(name, other_name)


@pytest.mark.parametrize("flag", ["--output", "--proof", "--colouring"])
@pytest.mark.parametrize("source", ["graph", "--weights", "--vertices"])
def test_an_input_is_not_overwritten_under_another_name(source, flag, mclique):
    text = "1,2\n2,3\n" if source == "graph" else "1\n2\n3\n"
    write_under_two_names("Input.txt", "input.txt", text)
    Path("edges.csv").write_text("1,2\n2,3\n")
    inputs = ["Input.txt"] if source == "graph" else ["edges.csv", source, "Input.txt"]
    status, _, errors = mclique("solve", *inputs, flag, "input.txt")
    assert (status, "already used" in errors, Path("input.txt").read_text()) == (2, True, text)


def test_an_open_graph_file_is_not_overwritten():
    Path("g.clq").write_text(TRIANGLE)
    with open("g.clq") as file, pytest.raises(InputError, match="already used"):
        solve(file, output="g.clq")


@pytest.mark.parametrize("names", [("Best", "best"), ("caf\u00e9", "cafe\u0301"), ("best", "best."), ("one", "other")])
def test_two_new_files_are_one_just_if_the_disk_makes_them_one(names):
    verdict = paths.are_one_file(*names)
    assert os.listdir() == []
    Path(names[0]).touch()
    assert verdict == Path(names[1]).exists()


def test_two_outputs_that_a_disk_would_confuse_are_refused(monkeypatch):
    monkeypatch.setattr(paths, "_disk_confuses", lambda *_: True)
    with pytest.raises(InputError, match="already used"):
        solve([(1, 2)], output="Best", proof="best")
    assert solve([(1, 2)], output="best", proof="proof").optimal


def test_a_batch_knows_a_file_by_any_of_its_names():
    Path("graphs").mkdir()
    write_under_two_names("graphs/G.clq", "graphs/g.clq", TRIANGLE)
    write_under_two_names("graphs/Targets.csv", "graphs/targets.csv", "G,3\n")
    summary = batch(["graphs/g.clq", "graphs"], runs=1, targets="graphs/targets.csv")
    assert (len(summary.rows), summary.failures) == (1, [])


def test_wildcards_that_the_shell_left(mclique):
    for name in "a.clq", "b[1].clq", "c.txt":
        Path(name).write_text(TRIANGLE)
    status, output, _ = mclique("batch", "*.clq", "--runs", 1, "--out", "night", "--json")
    assert (status, [name in output for name in ("a.clq", "b[1].clq", "c.txt")]) == (0, [True, True, False])
    assert mclique("report", "n?ght")[0] == mclique("solve", "b[1].*")[0] == 0
    assert "*.clq fits 2 files" in mclique("solve", "*.clq")[2]
    assert mclique("solve", "*.none")[0] == 2


@contextmanager
def held_open(path, monkeypatch):
    """Elsewhere than on Windows, the refusal is acted."""
    replace = Path.replace

    def refusing(self, target):
        if Path(target).name == Path(path).name:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    with monkeypatch.context() as patch, open(path):
        patch.setattr(files, "_PAUSES", [0])
        if not ON_WINDOWS:
            patch.setattr(Path, "replace", refusing)
        yield


def test_an_answer_is_kept_beside_a_file_that_is_open(mclique, monkeypatch):
    for name in "best.sol", "best (2).sol":
        Path(name).write_text("old")
    with held_open("best.sol", monkeypatch):
        status, output, errors = mclique("solve", "hamming6-4", "-o", "best.sol")
    assert (status, output[:11], "the new one is best (3).sol" in errors) == (2, "Clique of 4", True)
    assert mclique("verify", "hamming6-4", "best (3).sol")[0] == 0
    assert [Path(name).read_text() for name in sorted(os.listdir()) if "3" not in name] == ["old", "old"]


def test_a_report_goes_on_past_a_table_that_is_open(monkeypatch):
    batch("hamming6-4", runs=2, out="night")
    Path("night/report.csv").write_text("old")
    with held_open("night/report.csv", monkeypatch), pytest.warns(UserWarning, match=r"report \(2\)\.csv"):
        report("night")
    assert "hamming6-4" in Path("night/report (2).csv").read_text() and Path("night/report.html").exists()


def test_only_the_last_save_of_a_checkpoint_is_kept_beside_it(monkeypatch):
    settings = {"algorithm": "dls", "checkpoint_seconds": 0, "seed": 1}
    solve("keller5", steps=1000, checkpoint="run.npz", **settings)
    with held_open("run.npz", monkeypatch), pytest.warns(UserWarning, match="could not save"):
        solve("keller5", steps=3_000_000, checkpoint="run.npz", **settings)
    assert sorted(os.listdir()) == ["run (2).npz", "run.npz"]
    assert solve("keller5", steps=3_000_000, checkpoint="run (2).npz", **settings).steps == 3_000_000


def command(*arguments):
    plain = {name: value for name, value in os.environ.items() if name not in ("PYTHONIOENCODING", "PYTHONUTF8")}
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-m", "mclique_gpu", *arguments], env=plain, **pipes)


def test_redirected_output_keeps_every_letter():
    output, errors = command("solve", "-", "--require", "李").communicate("from,to\nŁukasz,李\n".encode())
    assert "Łukasz 李" in output.decode(), errors
    assert "'Ж' is required" in command("solve", "keller4", "--require", "Ж").communicate()[1].decode()


def test_a_closed_pipe_ends_a_command_quietly():
    with command("generate", "keller5") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_a_bad_file_name_is_no_closed_pipe(monkeypatch):
    monkeypatch.setattr(streams, "_ON_WINDOWS", True)
    assert streams.is_a_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))
    assert not streams.is_a_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.sol"))


def test_the_memory_is_known():
    assert 0 < memory.free_bytes() < memory.total_bytes() <= psutil.virtual_memory().total


def test_memory_that_other_programs_hold_is_not_free(monkeypatch):
    memory.total_bytes()
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**26))
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=2**20))
    assert memory.free_bytes() == 2**26 + 2**20
    Path("large.clq").write_text("p edge 2000000 1\ne 1 2\n")
    with pytest.raises(InputError, match="free memory"):
        solve(read_graph("large.clq"))


def test_a_helper_program_is_apart_from_the_terminals_ctrl_c(monkeypatch):
    options, start = {}, subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *given, **named: options.update(named) or start(*given, **named))
    with programs.start("-c", "input()") as helper:
        if ON_WINDOWS:
            assert options["creationflags"] & subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            assert os.getsid(helper.pid) != os.getsid(0)
        helper.communicate(b"\n")
