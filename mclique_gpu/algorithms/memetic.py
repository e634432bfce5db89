"""Dang and Moukrim's "Subgraph Extraction and Memetic Algorithm for the Maximum Clique Problem"."""

from cpu_fallback import layout
from mclique_gpu.algorithms import populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Sizing, Start
from mclique_gpu.support.validation import one_of, whole

EXTRACTIONS = {"VMTG": layout.VMTG, "EMTG": layout.EMTG, "CAG": layout.CAG}


def _plan(settings: Settings, sizing: Sizing) -> Plan:
    vertices, extraction = sizing.vertices, settings["extraction"]
    resolved = settings | {"patience": settings["patience"] or max(20 * vertices if vertices < 1000 else vertices, 1)}
    fields = {name: resolved[name] for name in ("population", "patience", "least_distance")}
    start = Start(job_fields=fields | {"extraction": EXTRACTIONS[extraction]})
    rows = {
        "memory": settings["population"] * (sizing.row_words + vertices + 2),  # a clique, an order, a size, a rank
        "scratch": (6 * layout.WORD_BITS + (vertices + 1) * (extraction == "EMTG")) * sizing.row_words,
    }
    return populations.independent("memetic", resolved, sizing, lambda _: start, rows)


ALGORITHM = Algorithm(
    "a population of vertex orders, with subgraph extraction and local search; CPU only",
    (
        Parameter("extraction", "EMTG", one_of(*EXTRACTIONS), "how an order yields a clique: VMTG, EMTG or CAG"),
        Parameter("population", 40, whole(1, 2**20), "orders in a population"),
        Parameter(
            "patience", None, whole(1, 2**30), "children with no gain before the end; 20 n, or n from 1,000 vertices"
        ),
        Parameter(
            "least_distance", 5, whole(0), "vertices in which a newcomer must differ from its neighbours in rank"
        ),
    ),
    _plan,
)
