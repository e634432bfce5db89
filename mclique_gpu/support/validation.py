"""Checks of option and parameter values. Each takes a Python value, or its text from a command line."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from mclique_gpu.errors import InputError

Check = Callable[[str, Any], Any]  # (name, value) -> the value in its plain type

LARGEST_COUNT = 2**62


def finite_number(value: Any) -> int | float | None:
    if type(value) is int or (type(value) is float and math.isfinite(value)):  # A graph can have millions of these.
        return value
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return finite_number(kind(value))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return None
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None


def whole(least: int, most: int = LARGEST_COUNT) -> Check:
    def check(name: str, value: Any) -> int:
        number = finite_number(value)
        if number is None or number != int(number) or not least <= number <= most:
            silent_top = most == LARGEST_COUNT and (number is None or number <= most)
            span = f"of at least {least:,}" if silent_top else f"from {least:,} to {most:,}"
            raise InputError(f"{name} must be a whole number {span}, not {value!r}")
        return int(number)

    return check


def real(least: float, most: float = math.inf, *, above: bool = False) -> Check:
    """Accept a finite number in a range; with `above`, one that is not `least` itself."""

    def check(name: str, value: Any) -> int | float:
        number = finite_number(value)
        if number is None or not least <= number <= most or (above and number == least):
            span = f"{'above' if above else 'of at least'} {least:g}"
            span += f" and at most {most:g}" if most < math.inf else ""
            raise InputError(f"{name} must be a finite number {span}, not {value!r}")
        return number

    return check


def one_or_list(check_item: Check) -> Check:
    def check(name: str, value: Any) -> Any:
        if isinstance(value, str) and value.lstrip().startswith("["):
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        if isinstance(value, list | tuple) and value:
            return [check_item(name, item) for item in value]
        return check_item(name, value)

    return check


def one_of(*choices: str) -> Check:
    def check(name: str, value: Any) -> str:
        if (choice := str(value).upper()) not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        return choice

    return check


def switch(name: str, value: Any) -> bool:
    meanings = dict.fromkeys(["true", "yes", "on", "1"], True) | dict.fromkeys(["false", "no", "off", "0"], False)
    if str(value).lower() not in meanings:
        raise InputError(f"{name} must be true or false, not {value!r}")
    return meanings[str(value).lower()]


def nearest(name: Any, known: Iterable[str], other_names: Mapping[str, str] = {}) -> str | None:
    """Return what a near miss probably meant. `other_names` are those that people know from elsewhere."""
    choices = list(known)
    meanings = {other: own for other, own in other_names.items() if own in choices} | {own: own for own in choices}
    close = get_close_matches(str(name).lower(), meanings, n=1)
    return meanings[close[0]] if close else None


def unknown(kind: str, name: Any, known: Iterable[str], other_names: Mapping[str, str] = {}) -> InputError:
    meant = nearest(name, choices := list(known), other_names)
    hint = f" (did you mean {meant}?)" if meant else ""
    return InputError(f"unknown {kind} {name!r}{hint}; choose from: {', '.join(choices) or 'none'}")
