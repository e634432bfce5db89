"""`mclique list`"""

import json
import sys
from typing import Annotated, Any

import typer
from typer import Option

from mclique_gpu.cli import options as shared
from mclique_gpu.cli import streams
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.listing import Cliques
from mclique_gpu.options import ListOptions
from mclique_gpu.result import plain_label, shown_label

_ENDINGS = {
    "limit": "it stopped at --limit",
    "seconds": "it stopped at --seconds",
    "interrupt": "it was interrupted",
    "pipe": "its output was closed",
}


def _write(listing: Cliques, as_json: bool) -> None:
    spell = (lambda label: json.dumps(plain_label(label))) if as_json else shown_label
    separator, opening, closing = (", ", "[", "]\n") if as_json else (" ", "", "\n")
    for some in listing._spelled(spell):
        sys.stdout.write(opening + (closing + opening).join(map(separator.join, some)) + closing)
        sys.stdout.flush()


@shared.with_flags(ListOptions)
def command(
    graph: shared.GraphName,
    *,
    count_only: Annotated[bool, Option("--count-only", help="Print only how many there are.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print each as a JSON array.")] = False,
    **given: Any,
) -> None:
    """List the maximal cliques or independent sets, or all of them, one on a line.

    A last line on standard error says whether the list is complete.
    """
    options, observer = ListOptions.checked(given), TerminalObserver(progress=False)
    listing = Cliques(graph, options, observer, count_only)
    try:
        _write(listing, as_json)
        cause = "limit" if listing._count == options.limit else "seconds"
    except OSError as error:
        if not streams.is_a_closed_pipe(error):
            raise
        streams.abandon_output()
        cause = "pipe"
    except KeyboardInterrupt:
        cause = "interrupt"
    count, complete = listing._count, listing.complete
    if count_only:
        print(json.dumps({"count": count, "complete": complete}) if as_json else count)
    kind = f"{'maximal ' * (not options.all)}{options.problem.replace('-', ' ')}{'s' * (count != 1)}"
    verdict = "the list is complete" if complete else f"the list may be incomplete, because {_ENDINGS[cause]}"
    observer.note(f"found {count:,} {kind}; {verdict}")
    raise typer.Exit(shared.INTERRUPTED if cause == "interrupt" else 0)
