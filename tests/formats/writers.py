"""Every writer of NetworkX, igraph, pandas, SciPy and NumPy, with default and common options.

As a program, `python -m tests.formats.writers SEEDS`, it counts how random graphs come back.
"""

import json
import random
import sys
import tempfile
import warnings
from collections import Counter
from functools import partial
from itertools import product
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

from mclique_gpu import InputError, read_graph

NAMES = "Ann Bo Cy Di Ed Flo Gus Hal Ivy Jo Kit Lou Max Ned Oz Pam Quin Ray Sue Tom Uma Vic Wes Yan Zoë".split()  # noqa: SIM905
LABELS = {
    "from 0": lambda place: place,
    "from 1": lambda place: place + 1,
    "ids": lambda place: 1000 + place * 7919 % 5003,
    "names": NAMES.__getitem__,
    "codes": lambda place: f"G{place}",
    "spaces": lambda place: f"{NAMES[place]} {NAMES[place * 7 % 5]}son",
    "commas": lambda place: f"{NAMES[place * 7 % 5]}son, {NAMES[place]}",
    "tuples": lambda place: (place // 3, place % 3),
    "marks": lambda place: f"{NAMES[place]}{'-.:/&+@'[place % 7]}{place}",
    "zeros": lambda place: f"{place:03}",
}


def random_graph(seed):
    dice = random.Random(seed)
    size, label = dice.choice([3, 4, 5, 6, 8, 12, 25]), list(LABELS.values())[seed % len(LABELS)]
    plain = nx.gnp_random_graph(size, dice.choice([0.15, 0.4, 0.8]), seed)
    while plain.number_of_edges() < 3:  # Two edges are 2 by 2 numbers, and nothing tells their rows from their columns.
        plain.add_edge(*dice.sample(range(size), 2))
    order = dice.sample(range(size), size) if dice.random() < 0.5 else range(size)
    graph = nx.Graph()
    graph.add_nodes_from(map(label, order))
    weigh = dice.choice([None, None, lambda: dice.randint(1, 9), lambda: round(dice.uniform(0.1, 2), 3)])
    graph.add_edges_from((label(u), label(v), {"weight": weigh()} if weigh else {}) for u, v in plain.edges())
    return graph


def _options(**choices):
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def _dump(data, path):
    Path(path).write_text(json.dumps(data))


def _in_file(write, path):
    with open(path, "wb") as file:
        write(file)


def _of_networkx(graph):
    for options in _options(delimiter=" ,\t", data=[True, False, ["weight"]]):
        yield f"write_edgelist {options}", partial(nx.write_edgelist, graph, **options), "edges"
    yield "write_weighted_edgelist", partial(nx.write_weighted_edgelist, graph), "edges"
    for write, delimiter in product([nx.write_adjlist, nx.write_multiline_adjlist], " ,\t"):
        yield f"{write.__name__} {delimiter!r}", partial(write, graph, delimiter=delimiter), "all"
    for write in nx.write_gexf, nx.write_graphml_xml, nx.write_pajek, nx.write_network_text:
        yield write.__name__, partial(lambda write, path: write(graph, path), write), "all"
    if not any(":" in str(vertex) for vertex in graph):  # pydot cuts a name at its colon.
        yield "write_dot", partial(nx.nx_pydot.write_dot, graph), "all"
    yield "write_gml", partial(nx.write_gml, graph, stringizer=str), "all"
    yield "write_latex", partial(nx.write_latex, graph), "all"
    for write, header in product([nx.write_graph6, nx.write_sparse6], [True, False]):
        yield write.__name__, partial(write, nx.convert_node_labels_to_integers(graph), header=header), "places"
    for data in nx.node_link_data, nx.adjacency_data, nx.cytoscape_data, nx.to_dict_of_lists, nx.to_dict_of_dicts:
        yield data.__name__, partial(lambda data, path: _dump(data(graph), path), data), "all"


def _of_igraph(graph):
    other = igraph.Graph.from_networkx(graph)
    other.vs["name"] = list(map(str, other.vs["_nx_name"]))
    del other.vs["_nx_name"]
    for name in "gml", "graphml", "graphmlz", "dot", "lgl", "leda", "pickle", "picklez", "svg":
        yield f"igraph {name}", partial(other.write, format=name), "all"
    yield "igraph ncol", other.write_ncol, "edges"
    yield "igraph edgelist", other.write_edgelist, "edges by place"
    yield "igraph dimacs", partial(other.write_dimacs, source=0, target=1), "places"
    for name in "pajek", "adjacency":
        yield f"igraph {name}", partial(other.write, format=name), "places"


def _frame_writers(frame):
    for options in _options(sep=",;\t", index=[True, False], header=[True, False]):
        yield f"to_csv {options}", partial(frame.to_csv, **options), options
    yield "to_csv with spaces", partial(frame.to_csv, sep=" "), {}
    yield "to_csv with decimal commas", partial(frame.to_csv, sep=";", decimal=",", encoding="utf-8-sig"), {}
    for index in True, False:
        yield f"to_excel {index}", partial(_in_file, partial(frame.to_excel, index=index)), {"index": index}
    for orient in "columns", "records", "split", "index", "values", "table":
        yield (
            f"to_json {orient}",
            partial(frame.to_json, orient=orient),
            {"header": orient != "values", "index": orient != "values"},
        )
    yield "to_json lines", partial(frame.to_json, orient="records", lines=True), {}
    for name in "parquet", "feather", "pickle", "html", "string", "markdown":
        yield f"to_{name}", getattr(frame, f"to_{name}"), {}


def _of_pandas(graph):
    edges = nx.to_pandas_edgelist(graph)
    for kind, frame in ("edges", edges), ("unnamed edges", edges.set_axis(range(edges.shape[1]), axis=1)):
        yield from ((f"{kind} {name}", write, "edges") for name, write, _ in _frame_writers(frame))
    entries = nx.to_numpy_array(graph)
    labels = pd.Index(list(graph), tupleize_cols=False)
    upper = np.where(np.triu(np.ones(entries.shape)), entries, np.nan)
    for kind, values in ("matrix", entries), ("triangle", upper):
        for name, write, options in _frame_writers(pd.DataFrame(values, labels, labels)):
            named = options.get("index", True) or options.get("header", True)
            yield f"{kind} {name}", write, "all" if named else "places"


def _of_arrays(graph):
    entries = nx.to_numpy_array(graph)
    pairs = np.array(nx.convert_node_labels_to_integers(graph).edges())
    arrays = {"matrix": entries, "pattern": (entries > 0).astype(int), "pairs": pairs, "edge_index": pairs.T}
    for kind, array in arrays.items():
        kept = "places" if kind in ("matrix", "pattern") else "edges by place"
        for options in _options(delimiter=" ,", fmt=["%.18e", "%g"]):
            yield f"savetxt {kind} {options}", partial(np.savetxt, X=array, **options), kept
        for save in np.save, np.savez, np.savez_compressed:
            yield (
                f"{save.__name__} {kind}",
                partial(_in_file, partial(lambda save, array, file: save(file, array), save, array)),
                kept,
            )
        yield f"savemat {kind}", partial(_in_file, partial(scipy.io.savemat, mdict={"A": array})), kept
    for kind in "csr", "csc", "coo", "dia", "bsr":
        matrix = scipy.sparse.coo_array(entries).asformat(kind)
        yield f"save_npz {kind}", partial(_in_file, partial(scipy.sparse.save_npz, matrix=matrix)), "places"
    sparse = scipy.sparse.csc_array(entries)
    yield (
        "savemat sparse",
        partial(_in_file, partial(scipy.io.savemat, mdict={"A": sparse}, do_compression=True)),
        "places",
    )
    for matrix, symmetry in product([entries, sparse], ["general", "symmetric"]):
        yield f"mmwrite {symmetry}", partial(_in_file, partial(scipy.io.mmwrite, a=matrix, symmetry=symmetry)), "places"
    yield "hb_write", partial(scipy.io.hb_write, m=sparse), "places"


def _is_same(found, graph, kept):
    """A format may keep only the vertices with edges, or only their places."""
    if "edges" in kept:
        places = {vertex: place for place, vertex in enumerate(graph)}
        graph = graph.subgraph(vertex for vertex in graph if graph[vertex])
        graph = nx.relabel_nodes(graph, places) if "place" in kept else graph
    if found.vertex_count != len(graph) or found.edge_count != graph.number_of_edges():
        return False
    name = dict(zip(graph, found.vertices if kept == "places" else graph, strict=True))

    def printed(edges):
        return {frozenset(str(end).replace(" ", "") for end in edge) for edge in edges}

    return printed(found.edges()) == printed((name[u], name[v]) for u, v in graph.edges())


def outcomes(seed, path):
    """Each writer's name, and "same", "warning", "refusal" or "misread"."""
    graph = random_graph(seed)
    for name, write, kept in (each for of in (_of_networkx, _of_igraph, _of_pandas, _of_arrays) for each in of(graph)):
        try:
            with warnings.catch_warnings(action="ignore"):
                write(str(path))
        except Exception:  # Its library cannot write these labels.
            continue
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = read_graph(path)
        except InputError:
            yield name, "refusal"
            continue
        warned = any(each.category is UserWarning for each in caught)
        yield name, "warning" if warned else "same" if _is_same(found, graph, kept) else "misread"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(
            Counter(outcome for seed in range(int(sys.argv[1])) for _, outcome in outcomes(seed, Path(folder, "graph")))
        )
