"""Proof files, as users write and check them."""

import errno
import gzip
import json
import os
import signal
import tempfile
import threading
import time
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, InputError, SearchInterrupted, batch, solve
from mclique_gpu.engine.parts import proving
from mclique_gpu.formats import proofs
from tests.proofs import fuzzing
from tests.support import commands, graphs
from tests.support.parts import retune
from tests.support.proofs import proven_bound, solve_and_check

STORED = Path(__file__).parents[1] / "stored" / "proofs-1"
OPTIMAL = "A valid proof shows that it is optimal"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def verify(mclique):
    """After a proof of keller4. It returns the status, and the last line of the output or the error."""
    assert mclique("solve", "keller4", "--algorithm", "exact", "-o", "best.sol", "--proof", "best.proof")[0] == 0

    def verify(*flags, graph="keller4", answer="best.sol", proof="best.proof"):
        status, output, errors = mclique("verify", graph, answer, "--proof", proof, *flags)
        return status, (output or errors).splitlines()[-1]

    return verify


@pytest.mark.quick
def test_an_optimum_is_shown(verify):
    assert verify() == (0, OPTIMAL)
    assert json.loads(verify("--json")[1]).items() >= {"valid": True, "bound": 11, "optimal": True}.items()
    assert sorted(os.listdir()) == ["best.proof", "best.sol"]


def test_beside_a_smaller_or_a_wrong_clique(verify):
    Path("small.sol").write_text("v 1\n")
    assert verify(answer="small.sol") == (0, "A valid proof shows that the best is at most 11")
    assert json.loads(verify("--json", answer="small.sol")[1])["optimal"] is False
    Path("wrong.sol").write_text("".join(f"v {vertex}\n" for vertex in range(1, 12)))
    status, line = verify(answer="wrong.sol")
    assert (status, line.startswith("Not a valid clique")) == (1, True)


def test_with_a_colouring_too(verify, mclique):
    mclique("solve", "keller4", "--colouring", "colours")
    assert json.loads(verify("--json", "--colouring", "colours")[1]).items() >= {"bound": 11, "optimal": True}.items()


def test_a_run_that_was_cut_proves_its_bound(verify, mclique):
    flags = ["--problem", "vertex-cover", "--weights", "mod200"]
    output = mclique("solve", "hamming8-4", "--steps", 1, "-o", "cut.sol", "--proof", "cut.proof", "--json", *flags)[1]
    shown = verify(*flags, graph="hamming8-4", answer="cut.sol", proof="cut.proof")
    assert shown == (0, f"A valid proof shows that the best is at least {json.loads(output)['bound']}")


def test_lines_that_the_bound_does_not_rest_on_are_left_out():
    result = solve("keller5", "exact", steps=500_000, seed=1, proof="proof")
    assert (result.bound_by, proven_bound("proof", "keller5")) == ("colouring", result.bound)
    assert b"\nr " not in gzip.decompress(Path("proof").read_bytes())


def test_required_vertices_are_never_taken_for_the_whole_question(verify, mclique):
    Path("graph").write_text("a b\nb c\na c\nc d\n")
    mclique("solve", "graph", "--require", "d", "-o", "best.sol", "--proof", "best.proof")
    status, line = verify(graph="graph")
    assert (status, "no answer with d weighs more than 2" in line, "optimal" in line) == (0, True, False)
    verdict = json.loads(verify("--json", graph="graph")[1])
    assert (verdict["optimal"], verdict["proof_requires"], "bound" in verdict) == (False, ["d"], False)
    assert verify("--require", "d", graph="graph") == (0, OPTIMAL)
    assert verify("--require", "a", graph="graph") == (1, "Not a valid clique: it lacks the required vertex 'a'")


def test_a_foreign_proof(verify, mclique):
    mclique("generate", "keller4", "-o", "keller4.clq")
    lines = Path("keller4.clq").read_text().splitlines()
    edges = {tuple(map(int, line.split()[1:])) for line in lines if line.startswith("e")}
    Path("one.sol").write_text("v 1\n")
    others = {
        "another graph, of 171 vertices": edges - {min(edges)},
        "is no vertex of this one": {tuple(999 if end == 171 else end for end in edge) for edge in edges},
        "line ": {(one % 171 + 1, other % 171 + 1) for one, other in edges},
    }
    for cause, changed in others.items():
        Path("other").write_text("".join(f"{one} {other}\n" for one, other in changed))
        status, line = verify(graph="other", answer="one.sol")
        assert (status, line.startswith("Not a valid proof"), cause in line) == (1, True, True)
    assert "for other weights" in verify("--weights", "mod200")[1]
    assert "for another problem" in verify("--problem", "independent-set", answer="one.sol")[1]


def test_the_same_graph_in_another_file_and_order():
    network = nx.relabel_nodes(nx.gnp_random_graph(60, 0.5, seed=1), lambda vertex: ("Юля\n", vertex))
    result = solve(network, "exact", proof="proof")
    assert (
        proven_bound("proof", Graph([(str(one), str(other)) for one, other in list(network.edges)[::-1]]))
        == result.size
    )


def test_a_cut_or_damaged_file(verify):
    packed = Path("best.proof").read_bytes()
    text, dice = gzip.decompress(packed), np.random.default_rng(0)
    cuts = [packed[:end] for end in (0, 1, 30, len(packed) // 2, len(packed) - 9, len(packed) - 1)]
    cuts += [gzip.compress(text[:end]) for end in (25, len(text) // 2, text.rindex(b"\ne"), len(text) - 2)]
    flips = [packed[:at] + bytes([packed[at] ^ 4]) + packed[at + 1 :] for at in dice.integers(99, 5000, 4)]
    for content in [*cuts, *flips, packed + b"x", packed * 2, b"p edge 1 0\n"]:
        Path("damaged").write_bytes(content)
        status, line = verify(proof="damaged")
        assert status in (1, 2) and "optimal" not in line
    Path("later").write_bytes(text.replace(b"proof 1", b"proof 3"))
    assert verify(proof="later") == (2, "mclique: later: it has format version '3', which this release does not know")
    assert verify(proof="nowhere")[0] == 2


@pytest.mark.parametrize("line_end", [b" \r\n", b"\r"])
def test_an_unpacked_file_from_another_system(verify, line_end):
    text = gzip.decompress(Path("best.proof").read_bytes())
    Path("unpacked").write_bytes(b"\xef\xbb\xbf" + text.replace(b"\n", line_end) + line_end)
    assert verify(proof="unpacked") == (0, OPTIMAL)


def test_damaged_proofs_are_refused_or_true(tmp_path):
    made = fuzzing.samples(tmp_path / "proof")
    assert {line[:1] for sample in made for line in sample.text.splitlines()[2:]} == {
        *b"c p x f k y i q s b o n l e t r v g u d m h z".split()
    }
    assert 1000 < sum(fuzzing.try_damaged(seed, made, tmp_path / "proof") for seed in range(1500)) < 1500


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"algorithm": "dls"}, "dls cannot write a proof: choose auto or exact"),
        ({"scheduler": "none://such"}, "islands cannot write a proof"),
        ({"output": "proof"}, "already used"),
        ({"checkpoint": "proof"}, "already used"),
    ],
)
def test_what_cannot_have_a_proof_is_refused_first(settings, cause):
    with pytest.raises(InputError, match=cause):
        solve("keller4", proof="proof", **settings)
    assert os.listdir() == []


def test_a_batch_writes_none():
    with pytest.raises(InputError, match="proof"):
        batch("keller4", runs=1, out="night", proof="proof")


@pytest.mark.parametrize("share", [60, 200])
def test_after_a_checkpoint_the_proof_is_whole(share):
    graph = graphs.random_graph(120, 0.8)
    whole = solve(graph, "exact", seed=1)
    first = solve(graph, "exact", seed=1, steps=whole.steps * share // 100, checkpoint="saved", proof="proof")
    assert proven_bound("proof", graph) == first.bound
    result = solve_and_check(graph, "exact", checkpoint="saved")
    assert (result.size, result.optimal) == (whole.size, True)
    assert result.notes == ["saved holds no proof's lines, so the exact search starts again"]


@pytest.mark.parametrize("turn", [2, 9])
def test_ctrl_c_within_a_turn_still_gives_a_true_proof(turn, monkeypatch):
    add, calls = proofs.ProofFile.add, []

    def add_half(file, numbers):
        calls.extend([numbers] if len(numbers) > 2000 else [])
        if len(calls) == turn:
            calls.append(None)
            add(file, numbers[: len(numbers) // 2])
            raise KeyboardInterrupt
        add(file, numbers)

    monkeypatch.setattr(proofs.ProofFile, "add", add_half)
    retune(monkeypatch, proving, tightening_rate=1)
    with pytest.raises(SearchInterrupted) as caught:
        solve(graph := graphs.random_graph(170, 0.8), "exact", seed=1, proof="proof")
    assert proven_bound("proof", graph) == caught.value.result.bound


@pytest.mark.posix
def test_a_run_that_is_killed_leaves_the_old_file_and_no_other():
    Path("proof").write_text("old")
    flags = ["--algorithm", "exact", "--proof", "proof", "--checkpoint", "saved", "--checkpoint-seconds", 9999]
    solve("keller6", "exact", steps=100_000, checkpoint="saved", proof=os.devnull)
    with commands.start("solve", "keller6", *flags) as process:
        assert any("going on" in line for line in process.stderr)
        time.sleep(0.5)
        process.send_signal(signal.SIGKILL)
    assert (sorted(os.listdir()), Path("proof").read_text()) == (["proof", "saved"], "old")


def test_a_full_disk_costs_only_the_proof(monkeypatch):
    def on_a_full_disk(**_):
        def write(_):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        file = tempfile.SpooledTemporaryFile()  # noqa: SIM115
        file.write = write
        return file

    monkeypatch.setattr(tempfile, "TemporaryFile", on_a_full_disk)
    with pytest.warns(UserWarning, match="could not write proof: No space"):
        assert solve("keller4", "exact", proof="proof").optimal
    assert os.listdir() == []


@pytest.mark.posix
def test_a_proof_through_a_pipe():
    os.mkfifo("pipe")
    writer = threading.Thread(target=solve, args=("keller4", "exact"), kwargs={"proof": "pipe"})
    writer.start()
    assert proven_bound("pipe", "keller4") == 11
    writer.join()


def test_memory_does_not_grow_with_the_proof(tmp_path):
    file, numbers = proofs.ProofFile(tmp_path / "proof", 2), np.random.default_rng(0).integers(0, 999, 50_000)
    file.add(numbers)
    tracemalloc.start()
    for length in [50_000, *[1000] * 50] * 100:
        file.add(numbers[:length])
    file.save()
    peak, _ = tracemalloc.get_traced_memory()[1], tracemalloc.stop()
    file.close()
    assert peak < (tmp_path / "proof").stat().st_size / 4


@pytest.mark.kernels
def test_numbers_are_spelled_as_python_would():
    numbers = np.array([-ord("c"), 0, 9, 10, 99, 100, 101, -ord("z"), -ord("e"), 10**18, 2**63 - 1])
    assert proofs.spelled(numbers) == proofs.spelled(numbers.astype(object))
    assert proofs.spelled(numbers[:9]) == b"\nc 0 9 10 99 100 101\nz\ne"


def test_the_stored_files(mclique):
    for proof in sorted(STORED.glob("*.proof")):
        status, output, _ = mclique("verify", proof.with_suffix(".clq"), proof.with_suffix(".sol"), "--proof", proof)
        assert (status, "A valid proof shows" in output) == (0, True), proof
    lines = [line for proof in STORED.glob("*.proof") for line in gzip.decompress(proof.read_bytes()).splitlines()[2:]]
    assert len({line[:1] for line in lines}) == 23


@pytest.mark.parametrize(
    ("name", "settings"),
    [("MANN_a27", {}), ("p_hat300-3", {}), ("frb35-17-1", {}), ("Email-Enron", {"problem": "vertex-cover"})],
)
def test_public_graphs(public_graphs, name, settings):
    assert solve_and_check(next(public_graphs.rglob(f"{name}.*")), "exact", seed=1, **settings).optimal
