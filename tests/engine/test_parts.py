"""A part plugs in at one place."""

import copy
import importlib
import logging
import pkgutil
import re
from dataclasses import fields

import pytest

from cpu_fallback import layout
from mclique_gpu import batch, solve
from mclique_gpu.cli import compiling
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.engine import parts
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.parts import PARTS, pricing
from mclique_gpu.storage.checkpoints import archive
from tests.engine.toy_part import Greedy
from tests.searches.test_breakout import dominoes  # noqa: F401
from tests.support import graphs
from tests.support.conflicts import formula, hidden_pieces
from tests.support.results import course
from tests.support.symmetry import hasten, nameless
from tests.test_solve import HARD


@pytest.fixture
def with_the_toy():
    PARTS.append(Greedy)  # the one line
    yield
    PARTS.remove(Greedy)


def told(caplog, pattern):
    return [match for record in caplog.records if (match := re.fullmatch(pattern, record.getMessage()))]


def test_a_new_part_has_turns_with_each_runs_seed(with_the_toy, caplog):
    caplog.set_level(logging.INFO, "mclique_gpu")
    results = batch({"g": HARD}, runs=3, steps=200_000, seed=4).results
    cliques = told(caplog, r"auto on g: greedy: grew a clique of (\d+), with seed (\d)")
    sizes = {seed: tuple(each[1] for each in cliques if each[2] == seed) for seed in "456"}
    assert len(set(sizes.values())) == 3 and min(map(len, sizes.values())) >= 3
    assert told(caplog, rf"auto on g: greedy: took .* s \(\d+%\), turns {len(cliques)}, steps \d+")
    assert [course(result) for result in results] == [
        course(solve(HARD, steps=200_000, seed=seed, replicas=16)) for seed in (4, 5, 6)
    ]


def test_a_new_parts_answer_can_end_a_run(with_the_toy, monkeypatch):
    """Its first turn comes before any step of the replicas."""
    monkeypatch.setattr(Greedy, "credit", 1)
    result = solve(HARD, target=20, seed=1)
    assert (result.stopped_by, result.steps, result.steps_to_best) == ("target", result.size, 1)


def test_a_new_part_is_saved_and_compiled(with_the_toy, tmp_path, monkeypatch):
    for steps in 70_000, 200_000:
        resumed = solve(HARD, steps=steps, seed=1, checkpoint=tmp_path / "resumed")
    assert course(resumed) == course(solve(HARD, steps=200_000, seed=1, checkpoint=tmp_path / "unbroken"))
    counters = [archive.read(tmp_path / name).header["raw"]["parts"]["greedy"] for name in ("resumed", "unbroken")]
    assert counters[0] == counters[1] and counters[0]["cliques"] > 3
    monkeypatch.setattr(Greedy, "epochs", [Epoch(Search("searches.greedy.greedy"))])
    assert Greedy.epochs[0] in compiling._epochs()


def test_a_part_of_another_revision_starts_again_alone(with_the_toy, tmp_path, monkeypatch):
    solve(HARD, steps=200_000, seed=1, checkpoint=tmp_path / "saved")
    before = archive.read(tmp_path / "saved").header["raw"]["parts"]
    monkeypatch.setattr(Greedy, "revision", 2)
    assert solve(HARD, steps=200_000, checkpoint=tmp_path / "saved").notes == []
    after = archive.read(tmp_path / "saved").header["raw"]["parts"]
    assert [name for name in before if before[name] != after[name]] == ["greedy"]


def test_asking_what_is_due_changes_nothing(monkeypatch, request):
    hasten(monkeypatch)
    asked, enter = set(), Course._enter

    def asking(course, *arguments, **keywords):
        enter(course, *arguments, **keywords)
        for part in [*course.facts.parts, *course.parts]:
            before = copy.deepcopy(part.saved().counters), course.position, course.facts.clock
            asked.update([part.name] if part.due and not part.done else [])
            assert course._terms() == course.terms and course.awaits_the_facts in (False, True)
            assert (part.saved().counters, course.position, course.facts.clock) == before

    monkeypatch.setattr(Course, "_enter", asking)
    for graph in nameless("keller5"), "keller5", "MANN_a243":
        solve(graph, steps=2 * 10**6, seed=1)
    solve(hidden_pieces(15), steps=2 * 10**6, seed=1)
    solve(formula(200, 1000, seed=1, planted=False), problem="independent-set", steps=2 * 10**7, seed=1)
    monkeypatch.setattr("mclique_gpu.engine.facts.PARTS", [pricing.PricingClasses])
    solve(request.getfixturevalue("dominoes"), problem="independent-set", steps=140_000, seed=1)
    assert asked == {part.name for part in PARTS}


def test_every_tuning_number_has_a_unit_and_a_reason():
    modules = [
        importlib.import_module(each.name) for each in pkgutil.iter_modules(parts.__path__, f"{parts.__name__}.")
    ]
    numbers = [each.metadata for module in modules if "Tuning" in vars(module) for each in fields(module.Tuning)]
    assert len(numbers) > 74 and all(each["unit"] and each["reason"].endswith(".") for each in numbers)
    loose = {name for module in modules for name, value in vars(module).items() if type(value) in (int, float)}
    assert loose <= vars(layout).keys()


def test_verbose_tells_what_each_part_found_and_where_the_time_went(mclique, monkeypatch, tmp_path):
    hasten(monkeypatch)
    mclique("generate", "johnson11-4-4", "-o", graph := tmp_path / "graph")
    status, output, told = mclique("solve", graph, "--steps", 700_000, "--seed", 1, "--verbose", "--json")
    assert (status, output[0]) == (0, "{")
    for news in "colouring: found", "finding: found", "averaging: tightened the bound to 41", "symmetric: found":
        assert news in told
    shares = dict(re.findall(r"(\w+): took [\d.]+ s \((\d+)%\)", told))
    assert shares.keys() >= {"replicas", "proof", "symmetric"} and 95 <= sum(map(int, shares.values())) <= 105
    assert mclique("solve", "keller4")[2] == "" and logging.getLogger("mclique_gpu").handlers == []


def test_verbose_in_python_keeps_names_as_text(capsys):
    batch({"\x1b[2J": graphs.complete(4)}, runs=1, verbose=True)
    assert "auto on \\x1b[2J: preparation: left 4 of 4 vertices" in capsys.readouterr().err
