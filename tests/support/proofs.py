"""Ways to put a proof to the test: with its file checked, and with no heuristic to hide its faults."""

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import igraph
import numpy as np

import mclique_gpu
from mclique_gpu import Graph
from mclique_gpu.checker import check_proof
from mclique_gpu.devices import Cpu
from mclique_gpu.engine.parts import colouring, finding, partite, proving, symmetric
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems import Instance, branch_and_bound, explorers
from mclique_gpu.problems.scaling import plain
from mclique_gpu.reports import outputs
from tests.support.parts import retune

_COURSE = "vertices", "alternatives", "bound", "bound_by", "steps", "steps_to_best", "stopped_by"


def proven_bound(path, graph, **settings):
    with warnings.catch_warnings(action="ignore"):
        given = {name: value for name, value in settings.items() if name in SolveOptions.declared()}
        instance = SolveOptions.checked(given).instance_of(graph)
    bound, required = check_proof(path, instance.graph, instance.problem, instance.weights)
    assert required == list(instance.required)
    return bound


def solve_and_check(graph, algorithm="auto", **settings):
    """With a proof, which must show the result's bound."""
    with tempfile.TemporaryDirectory() as folder:
        result = mclique_gpu.solve(graph, algorithm, proof=Path(folder, "proof"), **settings)
        bound = proven_bound(Path(folder, "proof"), graph, **settings)
    assert result.bound == (bound if isinstance(result.bound, int) else plain(bound))
    return result


def solve(graph, algorithm="auto", **settings):
    """As the product's. Where it can, it makes the run again with a proof, which must change nothing."""
    result = mclique_gpu.solve(graph, algorithm, **settings)
    if algorithm in ("auto", "exact") and "checkpoint" not in settings and result.stopped_by != "seconds":
        logged = solve_and_check(graph, algorithm, **settings | {"seed": result.seed})
        assert [getattr(logged, name) for name in _COURSE] == [getattr(result, name) for name in _COURSE]
    return result


def best_cliques(adjacent, weights):
    cliques = igraph.Graph.Adjacency(adjacent.tolist(), "undirected").maximal_cliques()
    weighed = [(sum(weights[vertex] for vertex in clique) if weights else len(clique), clique) for clique in cliques]
    best = max(weight for weight, _ in weighed)
    return best, sorted(sorted(clique) for weight, clique in weighed if weight == best)


def generators_of(adjacent, weights):
    found = igraph.Graph.Adjacency(adjacent.tolist(), "undirected").automorphism_group(color=weights)
    return np.array(found, np.int32).reshape(-1, len(adjacent))


def search_alone(prepared, explorer_count, roots=None, floor=0, log=None):
    """The exact search with no heuristic. Returns the best score that it finds above the floor, or that."""
    best, search = floor, branch_and_bound.BranchAndBound(prepared, explorer_count, roots, log=log)
    with Cpu(2) as cpu:
        while not search.finished:
            found = search.advance(cpu, 20, best, False)
            assert all((prepared.graph.degrees_within(clique) == len(clique) - 1).all() for clique in found)
            best = max([best, *map(prepared.score, found)])
    return best


def prove_alone(prepared, explorer_count, roots=None, floor=0):
    """The same with both kernels, and the proof is checked."""
    count = prepared.graph.vertex_count
    instance = Instance(Graph._of(prepared.graph, range(count)), weights=tuple(prepared.weights.tolist()))
    with tempfile.TemporaryDirectory() as folder:
        with outputs.proof_log(instance, SolveOptions(proof=Path(folder, "proof"))) as log:
            best = search_alone(prepared, explorer_count, roots, floor, log)
            log.end_search(count)
            log.end(best)
            log.text.save()
        assert check_proof(Path(folder, "proof"), instance.graph, "clique", instance.weights).bound == best
    assert search_alone(prepared, explorer_count, roots, floor) == best
    return best


def with_short_epochs(monkeypatch, steps=3):
    """Even a small graph then has many explorers, which steal much work."""
    monkeypatch.setattr(explorers, "_EDGES_PER_EXPLORER", 1)
    monkeypatch.setattr(branch_and_bound, "EPOCH", replace(branch_and_bound.EPOCH, steps=steps))
    monkeypatch.setattr(proving, "EPOCH", branch_and_bound.EPOCH)


def without_heuristics(monkeypatch):
    """Only the exact search finds cliques. Its symmetries and its colouring come first, and it always uses them."""
    with_short_epochs(monkeypatch)
    for kind in partite.PartiteSearch, symmetric.SymmetricCliques:
        monkeypatch.setattr(kind, "due", False)
    monkeypatch.setattr(colouring.ColouringBetter, "due", property(lambda part: part.attempts < 2))
    monkeypatch.setattr(finding.FindingSymmetry, "due", property(lambda part: not part.done))
    monkeypatch.setattr(proving.Proving, "due", True)
    monkeypatch.setattr(proving.Proving, "_send_the_scout", lambda _: None)
    retune(monkeypatch, proving, trial_effort=1)
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "could_end_within", lambda *_: False)
