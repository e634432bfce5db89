"""The portfolio's kernels against the reference, step for step."""

import numpy as np
import pytest

from mclique_gpu import Graph, read_graph
from mclique_gpu.algorithms.portfolio import TUNING, draw_table
from mclique_gpu.engine.streams import random_streams
from tests.reference.portfolio import GUIDED, PENALTIES, REPAIR, ROAMING, WALK, Team
from tests.support import graphs
from tests.support.replicas import assert_same_walk, instance_of, non_neighbours_of, start_replicas

pytestmark = pytest.mark.kernels


def follow(graph, weights, stops):
    started, instance = start_replicas(graph, "auto", 16, weights=weights), instance_of(graph, weights)
    searched, randoms = instance.searched, random_streams([1], 16)[0].tolist()
    team = Team(
        non_neighbours_of(searched),
        randoms,
        instance.kernel_weights[instance.window].tolist(),
        draw_table(searched.vertex_count - 1 - searched.degrees).tolist(),
        TUNING,
    )
    for stop in stops:
        for step in range(int(started.fetch("runs")["position"][0]) + 1, stop + 1):
            for walker in team.walkers:
                walker.advance(step)
            if step % started.plan.epoch.steps == 0:
                team.shift_effort()
        started.advance_to(stop)
        assert started.fetch("replicas")["search"].tolist() == team.searches
        assert started.workspaces.fetch("scores").tolist() == [team.scores]
        assert started.workspaces.fetch("tallies")[0, :2].tolist() == [team.wins, team.trials]
        for state, sets, walker in zip(started.fetch("replicas"), started.fetch("sets"), team.walkers, strict=True):
            assert_same_walk(state, sets, walker)
    return team


def some_weights(graph, most):
    return most and (1 + np.random.default_rng(most).permutation(graph.vertex_count) * 7919 % most).tolist()


@pytest.mark.parametrize("most_weight", [None, 200])
@pytest.mark.parametrize("vertices", [2, 63, 64, 65, 511, 512, 513, 1025])
def test_random_graphs(vertices, most_weight):
    graph = graphs.random_graph(vertices, 0.85)
    follow(graph, some_weights(graph, most_weight), [1, 2, 3, 50, 150])


@pytest.mark.parametrize("most_weight", [None, 3])
@pytest.mark.parametrize(
    "graph",
    [graphs.complete(9), Graph(vertices=range(70)), graphs.clique_beside_edges(), graphs.disjoint_cliques(3, 70)],
    ids=["complete", "edgeless", "disconnected", "high counts"],
)
def test_odd_graphs(graph, most_weight):
    follow(graph, some_weights(graph, most_weight), [9, 71, 250])


def test_replicas_change_searches():
    team = follow(graphs.random_graph(24, 0.6), None, [3999, 4001, 4200])
    assert team.searches[:10] == [PENALTIES] * 10 and {GUIDED, ROAMING, REPAIR} <= set(team.searches[10:])


def test_with_weights_force_and_repair_keeps_four_replicas_while_it_leads():
    graph = graphs.random_graph(24, 0.6)
    team = follow(graph, some_weights(graph, 50), [3999, 4001, 4200])
    assert team.searches == [PENALTIES] * 10 + [GUIDED] * 2 + [REPAIR] * 4


@pytest.mark.parametrize(
    ("name", "favourites"), [("MANN_a45", [REPAIR]), ("random", [GUIDED, ROAMING]), ("keller6", [WALK])]
)
def test_effort_goes_to_what_works_and_nothing_starves(name, favourites):
    started = start_replicas(graphs.random_graph(2000, 0.85) if name == "random" else read_graph(name), "auto", 16)
    started.advance_to(100_000)
    shares = np.zeros(5)
    for epoch in range(26, 66):
        started.advance_to(4000 * epoch)
        shares += np.bincount(started.fetch("replicas")["search"], minlength=5) / 40
    assert shares[favourites].sum() >= 8
    assert shares[[PENALTIES, REPAIR]].min() >= 1


def test_a_search_that_is_far_behind_is_tried_again():
    started, late_searches = start_replicas(read_graph("MANN_a45"), "auto", 16), set()
    started.advance_to(4000 * 20)
    for epoch in range(21, 150):
        started.advance_to(4000 * epoch)
        late_searches.update(started.fetch("replicas")["search"].tolist())
    assert len(late_searches) == 5


def test_dls_waits_for_its_share_on_a_larger_graph():
    started, shares = start_replicas(graphs.random_graph(800, 0.2), "auto", 16), []
    for stop in (12_000, 16_000, 32_000):
        started.advance_to(stop)
        shares.append(np.count_nonzero(started.fetch("replicas")["search"] == PENALTIES))
    assert shares[0] == 1 and 7 <= shares[1] <= 8 and 10 <= shares[2] <= 11
