"""`mclique solve`"""

import json
from typing import Any

import typer

from mclique_gpu.cli import options as shared
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.errors import CardFailure
from mclique_gpu.options import SolveOptions
from mclique_gpu.reports import outputs
from mclique_gpu.result import Result
from mclique_gpu.solve import solve_observed
from mclique_gpu.storage.checkpoints import Checkpoint
from mclique_gpu.support import hints


@shared.with_flags(SolveOptions)
def command(
    graph: shared.GraphName, *, param: shared.Parameters = None, as_json: shared.Json = False, **given: Any
) -> None:
    """Search a graph for a maximum clique, an independent set or a vertex cover.

    The run ends at a proof or at the first limit. Ctrl-C prints the best answer so far.
    """
    options, parameters = SolveOptions.checked(given), shared.parse_parameters(param)
    SolveOptions.require_parameters(parameters, [options.algorithm], hints.as_flag)
    options = options.with_parameters(parameters)
    outputs.check(graph, options)
    saved = Checkpoint.of(options)

    def hand_over(result: Result) -> None:
        try:
            print(json.dumps(result.to_dict()) if as_json else result, flush=True)
        finally:
            outputs.write(result, options)

    try:
        with TerminalObserver(options.progress, options.verbose) as observer:
            result = solve_observed(graph, options, observer, saved)
    except CardFailure as failure:
        if failure.result:
            hand_over(failure.result)
        raise
    hand_over(result)
    if result.stopped_by == "interrupt":
        raise typer.Exit(128 + saved.signal if saved and saved.signal else shared.INTERRUPTED)
