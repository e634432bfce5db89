# Written by `python -m tests.support.stub` from the declared options, for editors. Do not edit it.
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any

from mclique_gpu.errors import InputError, SearchInterrupted
from mclique_gpu.formats import WeightSource
from mclique_gpu.graph import Graph
from mclique_gpu.listing import Cliques
from mclique_gpu.reports import Summary, report
from mclique_gpu.result import BatchResult, Result, Update
from mclique_gpu.support.files import PathLike

__version__: str

__all__ = [
    "BatchResult",
    "Graph",
    "InputError",
    "Result",
    "SearchInterrupted",
    "Summary",
    "Update",
    "batch",
    "cliques",
    "read_graph",
    "report",
    "solve",
]

def batch(
    graphs: Any,
    algorithm: str | Sequence[str] = "auto",
    *,
    threads: int | None = None,
    seconds: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    device: str = "auto",
    replicas: int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    above: float | None = None,
    below: float | None = None,
    absolute: bool = False,
    missing: str | Sequence[str] | None = None,
    member: str | None = None,
    mutual: bool = False,
    vertices: PathLike | Sequence[Any] | None = None,
    points: str | Sequence[str | int] | None = None,
    great_circle: bool = False,
    problem: str = "clique",
    weights: WeightSource = "file",
    scheduler: Any = None,
    progress: bool | None = None,
    verbose: bool = False,
    runs: int,
    out: PathLike | None = None,
    targets: PathLike | Mapping[str, float] | None = None,
    **parameters: Any,
) -> Summary:
    """Make `runs` runs of each algorithm on each graph.

    With no folder `out`, the summary's `results` has them all. If the folder already holds some, it goes on from there.
    A graph that cannot be used gives a `UserWarning` and an entry in the summary's `failures`. The others still run.

    Args:
        graphs: Any iterable of what `solve` takes, of folders, or of pairs of a name and a graph. Or a mapping from
            names to graphs. A generator's graphs are made only as they are needed.
        algorithm: One name or several. Further keywords are their parameters, and a list of values is swept.

    Example:
        >>> from mclique_gpu import batch
        >>> summary = batch(["keller4", "hamming6-2"], runs=2)
        >>> [result.size for result in summary.results]
        [11, 11, 32, 32]

    Keywords:
        threads: CPU threads; all cores by default.
        seconds: Limit on a run's search time; 10 if there is no other.
        steps: Limit on the steps of all a run's replicas and its proof, such as 8e6.
        target: Stop at an answer at least this good.
        seed: Random by default; the result reports it. Run r of a batch has this plus r.
        device: auto, cpu, cuda, or cuda:N for one card.
        replicas: A run's searches side by side, in whole groups.
        format: By default recognised: dimacs, dimacs-binary, edges, matrix, adjacency-list, sif, two-rows,
            matrix-market, metis, graph6, gml, graphml, gexf, pajek, dot, json.
        encoding: The code page of a file that is not Unicode.
        header: Whether an edge list's first row is a heading or counts.
        comments: Whether rows that begin with #, % or // are comments.
        columns: The columns that hold a table's edges, by name or by number from 1.
        above: Make edges only of the pairs whose value is above this.
        below: Make edges only of the pairs whose value is below this.
        absolute: Compare the values without their signs.
        missing: The words that stand for an empty cell; NA, NaN, a dash and the like by default.
        member: The file of an archive, sheet or variable that holds the graph.
        mutual: Make edges only of the arcs that go both ways.
        vertices: The list of all vertices, also those with no edge. From Python also the labels.
        points: The columns of a table of points, whose distances the threshold compares.
        great_circle: The points are latitudes and longitudes; distances are kilometres.
        problem: One of clique, independent-set, vertex-cover.
        weights: file (the graph's own), none, mod200, or a file's path. From Python also a mapping, a sequence,
            or a vertex attribute's name.
        scheduler: Spread the work over this Dask scheduler's workers. From Python also a Client.
        progress: Show progress. A command does so by default on a terminal.
        verbose: Tell what each part of the search finds, and where the time goes.
        runs: Runs of each algorithm on each graph.
        out: The folder for the results. With none, they are returned in memory.
        targets: A table of graphs and their targets. From Python also a mapping.
    """

def cliques(
    graph: Any,
    min_size: int = 1,
    *,
    threads: int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    above: float | None = None,
    below: float | None = None,
    absolute: bool = False,
    missing: str | Sequence[str] | None = None,
    member: str | None = None,
    mutual: bool = False,
    vertices: PathLike | Sequence[Any] | None = None,
    points: str | Sequence[str | int] | None = None,
    great_circle: bool = False,
    require: Any = (),
    problem: str = "clique",
    max_size: int | None = None,
    all: bool = False,
    min_weight: float | None = None,
    weights: WeightSource = "file",
    limit: int | None = None,
    seconds: float | None = None,
) -> Cliques:
    """Yield each maximal clique of at least `min_size` vertices once, as a list of labels in the graph's order.

    With `all`, it yields the other cliques too. They are found as they are asked for, in the same order on any thread
    count. Weights matter only to `min_weight`.

    Args:
        graph: Anything that `solve` takes.
        min_size: The fewest vertices that a listed clique has. A higher one makes the search much faster.

    Returns:
        An iterator. Its `complete` becomes true once it has ended with none left out.

    Raises:
        InputError: The graph or an option cannot be used.

    Example:
        >>> from mclique_gpu import cliques
        >>> sorted(cliques([("Ann", "Bo"), ("Bo", "Cy"), ("Ann", "Cy"), ("Cy", "Di")]))
        [['Ann', 'Bo', 'Cy'], ['Cy', 'Di']]

    Keywords:
        threads: CPU threads; all cores by default.
        format: By default recognised: dimacs, dimacs-binary, edges, matrix, adjacency-list, sif, two-rows,
            matrix-market, metis, graph6, gml, graphml, gexf, pajek, dot, json.
        encoding: The code page of a file that is not Unicode.
        header: Whether an edge list's first row is a heading or counts.
        comments: Whether rows that begin with #, % or // are comments.
        columns: The columns that hold a table's edges, by name or by number from 1.
        above: Make edges only of the pairs whose value is above this.
        below: Make edges only of the pairs whose value is below this.
        absolute: Compare the values without their signs.
        missing: The words that stand for an empty cell; NA, NaN, a dash and the like by default.
        member: The file of an archive, sheet or variable that holds the graph.
        mutual: Make edges only of the arcs that go both ways.
        vertices: The list of all vertices, also those with no edge. From Python also the labels.
        points: The columns of a table of points, whose distances the threshold compares.
        great_circle: The points are latitudes and longitudes; distances are kilometres.
        require: An answer must hold these, as in 4,7.
        problem: clique or independent-set.
        max_size: List only those of at most this many vertices.
        all: List all cliques, and not only the maximal ones.
        min_weight: List only those that weigh at least this.
        weights: For the least weight: file, none, mod200 or a path.
        limit: Stop after this many.
        seconds: Stop after this time.
    """

def read_graph(
    source: PathLike | IO[Any],
    *,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    above: float | None = None,
    below: float | None = None,
    absolute: bool = False,
    missing: str | Sequence[str] | None = None,
    member: str | None = None,
    mutual: bool = False,
    vertices: PathLike | Sequence[Any] | None = None,
    points: str | Sequence[str | int] | None = None,
    great_circle: bool = False,
) -> Graph:
    """Read a graph in any format, which its content decides.

    A doubtful reading, or a file that looks cut off, gives a `UserWarning`.

    Args:
        source: A path, an open file, "-" for standard input, or a built-in name such as "keller6". A file wins.

    Raises:
        InputError: The content is no graph.
        OSError: The file cannot be read.

    Example:
        >>> from io import StringIO
        >>> from mclique_gpu import read_graph
        >>> table = StringIO("first,second,value\nAnn,Bo,0.5\nBo,Cy,0.01\nCy,Ann,0.2")
        >>> read_graph(table, above=0.1)
        <Graph of 3 vertices and 2 edges>

    Keywords:
        format: By default recognised: dimacs, dimacs-binary, edges, matrix, adjacency-list, sif, two-rows,
            matrix-market, metis, graph6, gml, graphml, gexf, pajek, dot, json.
        encoding: The code page of a file that is not Unicode.
        header: Whether an edge list's first row is a heading or counts.
        comments: Whether rows that begin with #, % or // are comments.
        columns: The columns that hold a table's edges, by name or by number from 1.
        above: Make edges only of the pairs whose value is above this.
        below: Make edges only of the pairs whose value is below this.
        absolute: Compare the values without their signs.
        missing: The words that stand for an empty cell; NA, NaN, a dash and the like by default.
        member: The file of an archive, sheet or variable that holds the graph.
        mutual: Make edges only of the arcs that go both ways.
        vertices: The list of all vertices, also those with no edge. From Python also the labels.
        points: The columns of a table of points, whose distances the threshold compares.
        great_circle: The points are latitudes and longitudes; distances are kilometres.
    """

def solve(
    graph: Any,
    algorithm: str = "auto",
    *,
    threads: int | None = None,
    seconds: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    device: str = "auto",
    replicas: int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    above: float | None = None,
    below: float | None = None,
    absolute: bool = False,
    missing: str | Sequence[str] | None = None,
    member: str | None = None,
    mutual: bool = False,
    vertices: PathLike | Sequence[Any] | None = None,
    points: str | Sequence[str | int] | None = None,
    great_circle: bool = False,
    problem: str = "clique",
    weights: WeightSource = "file",
    scheduler: Any = None,
    progress: bool | None = None,
    verbose: bool = False,
    require: Any = (),
    start: Any = None,
    callback: Callable[[Update], Any] | None = None,
    count: int | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_seconds: float | None = None,
    output: PathLike | None = None,
    words: bool = False,
    colouring: PathLike | None = None,
    proof: PathLike | None = None,
    plot: PathLike | None = None,
    **parameters: Any,
) -> Result:
    """Search for a maximum clique, an independent set or a vertex cover, until a proof or the first limit.

    Equal seed, replicas and steps give an equal answer on any device.

    Args:
        graph: A `Graph`, the path of a file, a built-in name such as "keller5", an open file, a NetworkX, igraph
            or rustworkx graph, a data frame, an adjacency matrix (NumPy, CuPy or SciPy) or a list of edges.
        algorithm: Its name. Further keywords are its parameters, such as `penalty_delay=45`.

    Raises:
        InputError: The graph, an option or the device cannot be used. If a card failed in mid-search, its `result` is
            the best so far.
        SearchInterrupted: Ctrl-C. It is a `KeyboardInterrupt` whose `result` is the best so far.

    Example:
        >>> from mclique_gpu import solve
        >>> result = solve([("Ann", "Bo"), ("Bo", "Cy"), ("Ann", "Cy"), ("Cy", "Di")])
        >>> result.vertices, result.optimal
        (['Ann', 'Bo', 'Cy'], True)

    Keywords:
        threads: CPU threads; all cores by default.
        seconds: Limit on a run's search time; 10 if there is no other.
        steps: Limit on the steps of all a run's replicas and its proof, such as 8e6. With 0, the answer is a
            greedy one.
        target: Stop at an answer at least this good.
        seed: Random by default; the result reports it. Run r of a batch has this plus r.
        device: auto, cpu, cuda, or cuda:N for one card.
        replicas: A run's searches side by side, in whole groups.
        format: By default recognised: dimacs, dimacs-binary, edges, matrix, adjacency-list, sif, two-rows,
            matrix-market, metis, graph6, gml, graphml, gexf, pajek, dot, json.
        encoding: The code page of a file that is not Unicode.
        header: Whether an edge list's first row is a heading or counts.
        comments: Whether rows that begin with #, % or // are comments.
        columns: The columns that hold a table's edges, by name or by number from 1.
        above: Make edges only of the pairs whose value is above this.
        below: Make edges only of the pairs whose value is below this.
        absolute: Compare the values without their signs.
        missing: The words that stand for an empty cell; NA, NaN, a dash and the like by default.
        member: The file of an archive, sheet or variable that holds the graph.
        mutual: Make edges only of the arcs that go both ways.
        vertices: The list of all vertices, also those with no edge. From Python also the labels.
        points: The columns of a table of points, whose distances the threshold compares.
        great_circle: The points are latitudes and longitudes; distances are kilometres.
        problem: One of clique, independent-set, vertex-cover.
        weights: file (the graph's own), none, mod200, or a file's path. From Python also a mapping, a sequence,
            or a vertex attribute's name.
        scheduler: Spread the work over this Dask scheduler's workers. From Python also a Client.
        progress: Show progress. A command does so by default on a terminal.
        verbose: Tell what each part of the search finds, and where the time goes.
        require: An answer must hold these, as in 4,7.
        start: Begin from this solution, and return none worse. From Python also its labels, or a Result.
        callback: It gets an Update for each better answer or bound, and may return True to stop.
        count: Find up to this many distinct best answers.
        checkpoint: Save the search here. If the file is there, go on from it.
        checkpoint_seconds: Between two saves; 30 by default.
        output: Write the answer as a DIMACS solution.
        words: Give a code as its words, in the result and in the output file.
        colouring: Write the best colouring, by which verify can check the bound.
        proof: Write a proof of the bound, which verify can check.
        plot: Draw the convergence, as PNG, SVG or PDF.
    """
