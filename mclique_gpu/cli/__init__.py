"""The `mclique` command."""

import sys
from typing import Annotated, Any

import typer

from mclique_gpu.cli import batch, bench, compiling, devices, generate, info, listing, report, solve, streams, verify
from mclique_gpu.cli.options import BAD_INPUT, INTERRUPTED, PIPE_CLOSED, algorithms_help
from mclique_gpu.errors import InputError, cause_of
from mclique_gpu.support import hints, release, signals
from mclique_gpu.support.text import printable

app = typer.Typer(
    help="Find maximum cliques with batched local search. Try: mclique solve keller5 --seconds 1",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command("solve", epilog=algorithms_help())(solve.command)
app.command("list")(listing.command)
app.command("batch", epilog=algorithms_help())(batch.command)
app.command("report")(report.command)
app.command("verify")(verify.command)
app.command("info")(info.command)
app.command("generate")(generate.command)
app.command("devices")(devices.command)
app.command("compile")(compiling.command)
app.command("bench")(bench.command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mclique {release.VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")] = False,
) -> None:
    pass


def _complain(cause: str) -> int:
    print("mclique:", *map(printable, cause.splitlines()), file=sys.stderr)
    return BAD_INPUT


def _hinted(error: Any) -> str:
    if (flag := getattr(error, "option_name", None)) and hasattr(error, "possibilities") and error.ctx:
        flags = (
            each.opts[0].lstrip("-").replace("-", "_") for each in error.ctx.command.params if "--" in each.opts[0]
        )
        if meant := hints.meant_by(flag, flags):
            return f"{error.message} (did you mean {hints.as_flag(meant)}?)"
    return error.format_message()


def run(arguments: list[str]) -> int:
    """Run the command, and return its exit status. Whatever the user can mend is told in one line."""
    try:
        status = app(arguments or ["--help"], prog_name="mclique", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except InputError as error:
        return _complain(str(error))
    except typer.TyperException as error:
        return _complain(_hinted(error))
    except OSError as error:
        if streams.is_a_closed_pipe(error):
            streams.abandon_output()
            return PIPE_CLOSED
        return _complain(cause_of(error))
    except SystemExit as ending:  # typer gives a closed pipe the status of a wrong answer.
        if isinstance(ending.__context__, BrokenPipeError):
            return PIPE_CLOSED
        raise
    except MemoryError:
        return _complain("out of memory; try fewer replicas")
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED


def main() -> None:
    streams.set_encodings()
    signals.end_of_imports()
    sys.exit(run(sys.argv[1:]))
