"""One graph in every text format, written by other people's libraries where there is one."""

import io
import json

import networkx as nx
import numpy as np
import scipy.io


def _by(write, graph, **options):
    file = io.BytesIO()
    write(graph, file, **options)
    return file.getvalue().decode()


def _lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def _matrix_market(matrix, **options):
    return _by(lambda entries, file: scipy.io.mmwrite(file, entries, **options), matrix)


def samples(graph):
    """For a graph on 0 to n - 1: each format's text, and how it labels a vertex."""
    size, count, edges = len(graph), graph.number_of_edges(), sorted(graph.edges())
    same, from_one, word = (lambda vertex: vertex), (lambda vertex: vertex + 1), (lambda vertex: f"Zoë {vertex}x")
    matrix, named = nx.to_numpy_array(graph, range(size), int), nx.relabel_nodes(graph, word)
    sparse = scipy.sparse.coo_matrix(matrix)
    neighbours = [[other + 1 for other in sorted(graph[vertex])] for vertex in range(size)]
    return {
        "DIMACS": (_lines("c a test", f"p edge {size} {count}", *(f"e {u + 1} {v + 1}" for u, v in edges)), from_one),
        "PACE": (_lines(f"p td {size} {count}", *(f"{u + 1} {v + 1}" for u, v in edges)), from_one),
        "SNAP": (_lines(f"# Nodes: {size} Edges: {count}", *(f"{3 * u}\t{3 * v}" for u, v in edges)), lambda v: 3 * v),
        "counted edges": (_lines(f"{size} {count}", *(f"{u + 1} {v + 1}" for u, v in edges)), from_one),
        "NetworkX edges": (_by(nx.write_edgelist, graph), same),
        "weighted edges": (_lines(*(f"{u} {v} 0.0{u + 1}" for u, v in edges)), same),
        "CSV": (_lines("Source,Target,Weight", *(f"{word(u)},{word(v)},{u + 1}" for u, v in edges)), word),
        "pandas CSV": (_lines(",weight,to,from", *(f"{row},2.5,{u},{v}" for row, (u, v) in enumerate(edges))), same),
        "TSV": (_lines(*(f"{word(u)}\t{word(v)}" for u, v in edges)), word),
        "savetxt edges": (_by(lambda pairs, file: np.savetxt(file, pairs), edges), same),
        "Matrix Market": (_matrix_market(sparse, field="pattern", symmetry="symmetric"), from_one),
        "general Matrix Market": (_matrix_market(sparse * 0.5, symmetry="general"), from_one),
        "array Matrix Market": (_matrix_market(matrix, symmetry="symmetric"), from_one),
        "METIS": (_lines("% a test", f"{size} {count}", *(" ".join(map(str, row)) for row in neighbours)), from_one),
        "weighted METIS": (
            _lines(f"{size} {count} 11", *("1 " + " ".join(f"{other} 7" for other in row) for row in neighbours)),
            from_one,
        ),
        "matrix": (_lines(*(" ".join(map(str, row)) for row in matrix)), from_one),
        "counted matrix": (_lines(size, *("".join(map(str, row)) for row in matrix)), from_one),
        "named matrix": (
            _lines(
                ",".join(["", *named]),
                *(",".join([name, *map(str, row)]) for name, row in zip(named, matrix, strict=True)),
            ),
            word,
        ),
        "graph6": (_by(nx.write_graph6, graph, header=False), same),
        "sparse6": (_by(nx.write_sparse6, graph), same),
        "GML": (_by(nx.write_gml, named), word),
        "GEXF": (_by(nx.write_gexf, named).partition("\n")[2], word),
        "Pajek": (_by(nx.write_pajek, graph), same),
        "DOT": (_lines("graph {", *(f'  "{word(u)}" -- "{word(v)}";' for u, v in edges), "}"), word),
        "JSON": (json.dumps(nx.node_link_data(named, edges="links"), indent=1), word),
        "SIF": (_lines(*(f"{word(u)}\tpp\t{word(v)}" for u, v in edges)), word),
        "adjacency list": (_lines(*nx.generate_adjlist(graph)), same),
        "multiline": (_by(nx.write_multiline_adjlist, graph), same),
        "GraphML": (_by(nx.write_graphml_xml, named).partition("\n")[2], word),
    }
