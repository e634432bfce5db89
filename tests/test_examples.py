"""The programs in `examples/`, and the examples in the docstrings of all public names."""

import doctest
import inspect
import runpy
from dataclasses import fields, is_dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import mclique_gpu

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


def test_each_example_has_a_test_and_a_line_in_the_readme():
    readme = (EXAMPLES.parent / "README.md").read_text("utf-8")
    for path in EXAMPLES.glob("*.py"):
        assert f"test_{path.stem}" in globals() and f"examples/{path.name}" in readme


@pytest.mark.quick
def test_unrelated_people(run, capsys):
    made = run("unrelated_people")
    related = [{first, second} for first, second, kinship in made["KINSHIP"] if kinship > 0.1]
    groups = (set(group) for size in (3, 4) for group in combinations(made["EVERYONE"], size))
    unrelated = [group for group in groups if not any(pair <= group for pair in related)]
    assert sorted(map(sorted, made["result"].alternatives)) == sorted(map(sorted, unrelated))
    assert capsys.readouterr().out.startswith("At most 3 of 7 people can stay. Proven: True.")


def test_thin_points(run):
    made = run("thin_points")
    latitudes, longitudes = np.radians(made["places"][[int(name[1:]) for name in made["result"].vertices]]).T
    ends = np.c_[np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes)]
    assert min(6371 * np.arccos(one @ other) for one, other in combinations(ends, 2)) > 24.99
    assert made["result"].size > 100


def test_match_molecules(run):
    result = run("match_molecules")["result"]
    assert (result.size, result.optimal) == (10, True)  # the two rings, and one oxygen


def test_barcodes(run):
    barcodes = run("barcodes")["barcodes"]
    assert len(barcodes) == 64  # The hexacode has as many, and meets Singleton's bound.
    assert min(sum(map(str.__ne__, one, other)) for one, other in combinations(barcodes, 2)) == 4


def test_experiment(run):
    run("experiment")
    assert Path("experiment/results.jsonl").read_text().count("\n") == 120
    assert Path("experiment/report.tex").read_text().count("keller5 &") >= 2


def public_things():
    for name in mclique_gpu.__all__:
        yield name, (thing := getattr(mclique_gpu, name))
        for member, value in vars(thing).items() if isinstance(thing, type) else ():
            is_code = inspect.isfunction(value) or isinstance(value, property | classmethod)
            if is_code and not member.startswith("_"):
                yield f"{name}.{member}", getattr(thing, member)


@pytest.mark.parametrize(("name", "thing"), dict(public_things()).items(), ids=dict(public_things()))
def test_a_public_name_has_its_parameters_and_an_example_that_runs(name, thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(thing)
    if is_dataclass(thing):
        named = [each.name for each in fields(thing) if each.name in thing.__annotations__]
    elif isinstance(thing, property) or (isinstance(thing, type) and issubclass(thing, BaseException)):
        named = []
    else:
        parameters = inspect.signature(thing).parameters.values()
        named = [each.name for each in parameters if each.name != "self" and each.kind is not each.VAR_KEYWORD]
    assert [each for each in named if f" {each}: " not in text] == []
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (outcome.attempted > 0, outcome.failed) == (True, 0)
