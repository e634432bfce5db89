"""Dang and Moukrim's "Subgraph Extraction and Memetic Algorithm for the Maximum Clique Problem"."""

from cpu_fallback import jobs, layout
from mclique_gpu.algorithms import populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.support.validation import one_of, whole

EXTRACTIONS = {"VMTG": layout.VMTG, "EMTG": layout.EMTG, "CAG": layout.CAG}

_TABLES = "child", "opened", "listed", "rivals", "conflicts", "degrees"  # scratch, with a number for each vertex

SEARCH = Search(
    "searches.memetic.memetic",
    (
        *jobs.integers("population", "patience", "least_distance", "extraction"),
        *jobs.workspaces("cliques", "orders", "sizes", "ranking", "successors", *_TABLES),
    ),
    cpu_only=True,
    populations=True,
)


def _plan(parameters: Parameters, sizing: Sizing) -> Plan:
    vertices, extraction = sizing.vertices, parameters["extraction"]
    resolved = parameters | {
        "patience": parameters["patience"] or max(20 * vertices if vertices < 1000 else vertices, 1)
    }
    fields = {name: resolved[name] for name in ("population", "patience", "least_distance")}
    start = Start(integers=fields | {"extraction": EXTRACTIONS[extraction]})
    population = parameters["population"]
    workspaces = {
        "cliques": Workspace((population, sizing.row_words)),
        "orders": Workspace((population, vertices)),
        **dict.fromkeys(["sizes", "ranking"], Workspace((population,))),
        "successors": Workspace(((vertices + 1) * (extraction == "EMTG"), sizing.row_words), scratch=True),
        **dict.fromkeys(_TABLES, Workspace((vertices + 1,), scratch=True)),
    }
    return populations.independent(SEARCH, resolved, sizing, lambda _: start, workspaces)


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
