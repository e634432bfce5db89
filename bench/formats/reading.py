"""The readers' speed: beside another checkout, at ten times the size, and on files that test their limits."""

import argparse
import gzip
import json
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import networkx as nx
import numpy as np

from bench.problems.large_graphs import write_power_law
from bench.support import processes
from mclique_gpu import read_graph

TIMED = (
    "import sys, time; from mclique_gpu import read_graph as r; t = time.time(); r(sys.argv[1]); print(time.time() - t)"
)
REFUSED = "import sys, mclique_gpu as m\ntry: m.read_graph(sys.argv[1])\nexcept m.InputError as error: print(error)"
CAP_BYTES = 4 * 10**9


def beside_a_checkout(folder: Path, options: argparse.Namespace) -> None:
    write_power_law(plain := folder / "plain", 10**6)
    (weighted := folder / "weighted").write_bytes(
        b"from,to,weight\n" + plain.read_bytes().replace(b" ", b",").replace(b"\n", b",0.5\n")
    )
    for path in plain, weighted:
        rounds = [
            [
                float(subprocess.check_output([sys.executable, "-c", TIMED, path], cwd=each))
                for each in (".", options.checkout)
            ]
            for _ in range(options.rounds)
        ]
        ours, ratio = median(each[0] for each in rounds), median(own / other for own, other in rounds)
        print(f"ten million edges, {path.name}: {ours:.2f} s, which is {ratio:.2f} of the other's time", flush=True)


def _writers() -> dict[str, Callable[[Any, Path], Any]]:
    import scipy.io
    import scipy.sparse

    def lines(form: str, top: str = "", end: str = "") -> Callable[[Any, Path], Any]:
        return lambda graph, path: path.write_text(top + "".join(form.format(*edge) for edge in graph.edges()) + end)

    def opened(write: Callable[[Any, Any], Any]) -> Callable[[Any, Path], Any]:
        def write_to(graph: Any, path: Path) -> None:
            with path.open("wb") as file:
                write(graph, file)

        return write_to

    def zipped(graph: Any, file: Any) -> None:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("graph", "\n".join(nx.generate_edgelist(graph, data=False)))

    return {
        "Pajek": nx.write_pajek,
        "GEXF": nx.write_gexf,
        "adjacency list": nx.write_adjlist,
        "multiline": nx.write_multiline_adjlist,
        "SIF": lines("n{}\tpp\tn{}\n"),
        "dashes": lines("n{}-n{}\n"),
        "DOT": lines("{} -- {};\n", "graph {", "}"),
        "JSON": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
        "two rows": lambda graph, path: np.savetxt(path, np.array(graph.edges()).T, "%d"),
        "npy": opened(lambda graph, file: np.save(file, np.array(graph.edges()))),
        "npz": opened(lambda graph, file: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph))),
        "MATLAB": opened(lambda graph, file: scipy.io.savemat(file, {"A": nx.to_scipy_sparse_array(graph)})),
        "Excel": opened(lambda graph, file: nx.to_pandas_edgelist(graph).to_excel(file)),
        "Parquet": opened(lambda graph, file: nx.to_pandas_edgelist(graph).to_parquet(file)),
        "zip": opened(zipped),
    }


def ten_times_the_size(folder: Path, options: argparse.Namespace) -> None:
    graphs = [nx.gnm_random_graph(edges // 2, edges, 1) for edges in (options.edges, 10 * options.edges)]
    for name, write in _writers().items():
        times = []
        for graph, rounds in zip(graphs, (3, 1), strict=True):
            write(graph, folder / "graph")
            times.append(min(_seconds_to_read(folder / "graph", graph.number_of_edges()) for _ in range(rounds)))
        print(f"{name:<16}{times[0]:>7.3f} s{times[1]:>7.3f} s{times[1] / times[0]:>6.1f} times", flush=True)


def _seconds_to_read(path: Path, edges: int) -> float:
    began = perf_counter()
    if read_graph(path).edge_count != edges:
        raise SystemExit("it was misread")
    return perf_counter() - began


def under_a_cap(folder: Path, _: argparse.Namespace) -> None:
    import resource

    chunk, line, claim = b"1 2\n" * 2**22, b"1 2 " * 5_000_000, b"p edge 49000000 1\ne 1 2\n"
    bomb = gzip.compress(chunk) * 320
    files = {"a gzip of 5 GiB": bomb, "one line of 20 MB": line, "49 million vertices": claim}
    files["JSON of 528 MiB, gzipped"] = gzip.compress(b"[[1,2]") + gzip.compress(b",[1,2]" * 2**22) * 22
    files["one line of JSON"] = b"[[" + b"1,2," * 5_000_000 + b"1]]"
    for name, content in list(files.items()):
        with zipfile.ZipFile(folder / "archive", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("graph", content)
        files[f"{name}, zipped"] = (folder / "archive").read_bytes()
    with zipfile.ZipFile(folder / "archive", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "")
        with archive.open("xl/worksheets/sheet1.xml", "w", force_zip64=True) as sheet:
            sheet.writelines([chunk] * 100)
    files["a sheet of 1.6 GiB"] = (folder / "archive").read_bytes()
    for name, content in files.items():
        (folder / "graph").write_bytes(content)
        began = perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "mclique_gpu", "solve", folder / "graph"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES)),
            capture_output=True,
            text=True,
        )
        said = (done.stdout or done.stderr).replace(f"{folder}/", "").splitlines()[0]
        print(f"{name:<30}{perf_counter() - began:>5.1f} s  {said}", flush=True)


def just_past_the_limit(folder: Path, _: argparse.Namespace) -> None:
    """The gzip has one member, and its edges are random, so it unpacks slowly."""
    pairs = np.random.default_rng(0).integers(10**6, 10**7, (2**20, 2))
    piece = "".join(f"{one} {other}\n" for one, other in pairs.tolist()).encode()
    packer, pieces = zlib.compressobj(1, wbits=-15), 2**32 // len(piece) + 1
    packed, checksum = packer.compress(piece) + packer.flush(zlib.Z_FULL_FLUSH), 0
    with (folder / "graph").open("wb") as file:
        file.write(gzip.compress(b"")[:10])
        for _piece in range(pieces):
            file.write(packed)
            checksum = zlib.crc32(piece, checksum)
        file.write(packer.flush() + struct.pack("<II", checksum, pieces * len(piece) % 2**32))
    cost = processes.measure("-c", REFUSED, str(folder / "graph"))
    print(f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB: {cost.output.replace(f'{folder}/', '').strip()}")


def a_million_points(folder: Path, _: argparse.Namespace) -> None:
    points = np.random.default_rng(0).random((10**6, 2)).tolist()
    (folder / "points").write_text(
        "site,x,y\n" + "".join(f"p{at},{x:.7f},{y:.7f}\n" for at, (x, y) in enumerate(points))
    )
    began, graph = perf_counter(), read_graph(folder / "points", points="x,y", below=0.001)
    print(f"{graph.vertex_count:,} points and {graph.edge_count:,} edges in {perf_counter() - began:.1f} s")


def main() -> None:
    parts = {"beside": beside_a_checkout, "scaling": ten_times_the_size, "limits": under_a_cap}
    parts |= {"gzip": just_past_the_limit, "points": a_million_points}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--checkout", type=Path, default=".", help="the other one")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--edges", type=int, default=10_000, help="of the smaller graph")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        parts[options.part](Path(folder), options)


if __name__ == "__main__":
    main()
