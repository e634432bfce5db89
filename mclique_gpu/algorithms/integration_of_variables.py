"""Toranzo and Arzola's algorithm for weighted cliques, after the method of Integration of Variables."""

from cpu_fallback.layout import FIXED_POINT_BITS, LOW_PLANES, MEMBER_ROWS
from mclique_gpu.algorithms import populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Sizing, Start
from mclique_gpu.support.validation import one_of, real, whole


def _plan(settings: Settings, sizing: Sizing) -> Plan:
    vertices, rule = max(sizing.vertices, 2), settings["stop_rule"]
    population = settings["population"] or vertices
    patience = (vertices - 1).bit_length() if rule == "LBS2" else vertices
    start = Start(
        replica_fields={"horizon": patience},
        job_fields={
            "population": population,
            "add_chance": round(settings["add_probability"] * 2**FIXED_POINT_BITS),
            "patience": patience,
            "until_stagnant": rule != "LBS1",
        },
    )
    member_rows = MEMBER_ROWS + max(vertices.bit_length() - LOW_PLANES, 0)
    resolved, rows = settings | {"population": population}, {"memory": population * member_rows * sizing.row_words}
    return populations.independent("integration_of_variables", resolved, sizing, lambda _: start, rows)


ALGORITHM = Algorithm(
    "a population of cliques that gain and lose random vertices, with or without weights",
    (
        Parameter(
            "stop_rule",
            "LBS3",
            one_of("LBS1", "LBS2", "LBS3"),
            "after n iterations (LBS1), or log2 n (LBS2) or n (LBS3) with no gain",
        ),
        Parameter("population", None, whole(1, 2**30), "cliques in a population; n, the vertex count, by default"),
        Parameter("add_probability", 0.95, real(0, 1), "the chance that an iteration adds a vertex"),
    ),
    _plan,
    uses_weights=True,
)
