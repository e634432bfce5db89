"""Hints for a name that is nearly an option's, in the terms of a function or of a command."""

import re
from collections.abc import Iterable

from mclique_gpu.support.validation import nearest

# What other libraries and programs call our options.
_ELSEWHERE = {
    "seconds": "timeout time time_limit timelimit max_time max_seconds max_runtime cutoff duration budget",
    "steps": "iterations iters max_iter maxiter max_iterations n_iter max_steps num_steps n_steps",
    "seed": "random_state random_seed rng",
    "threads": "n_jobs jobs workers num_workers n_workers num_threads n_threads nthreads processes cores cpus",
    "device": "gpu use_gpu cuda",
    "algorithm": "method algo solver",
    "progress": "verbose show_progress progress_bar disp",
    "start": "initial init initial_solution x0 warm_start hint",
    "require": "nodes contains containing include",
    "above": "threshold",
    "runs": "repeats trials n_runs num_runs num_reads restarts",
    "min_size": "min k size minimum",
    "max_size": "max maximum",
    "limit": "count max_results max_cliques",
    "out": "output folder directory",
}
_SWITCHES = {
    **{f"--{name}": f"{name}=True" for name in ("header", "comments", "mutual")},
    **{f"--no-{name}": f"{name}=False" for name in ("header", "comments")},
}
_OTHER_NAMES = {other: own for own, others in _ELSEWHERE.items() for other in others.split()}


def as_flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_keyword(name: str) -> str:
    return f"{name}="


def meant_by(name: str, known: Iterable[str]) -> str | None:
    return nearest(name.lstrip("-").replace("-", "_"), known, _OTHER_NAMES)


def with_keywords(message: str, options: Iterable[str]) -> str:
    """Messages name a command's flags. A function's caller is also told the keywords."""
    keywords = {as_flag(name): as_keyword(name) for name in options} | _SWITCHES
    named = dict.fromkeys(keywords[flag] for flag in re.findall(r"--[a-z-]+", message) if flag in keywords)
    return f"{message} (in Python: {', '.join(named)})" if named and "(in Python: " not in message else message
