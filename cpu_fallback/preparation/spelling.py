"""Turns a proof's numbers into its text."""

from typing import Any

from cpu_fallback.jit.blocks import Words

_SPACE, _NEW_LINE, _ZERO = ord(" "), ord("\n"), ord("0")


def spell(numbers: Words, count: int, text: Any) -> int:
    """Return the text's length. A line's break comes before it, so any stretch can be spelled on its own."""
    end = 0
    for place in range(count):
        number = numbers[place]
        if number < 10:
            text[end] = _NEW_LINE if number < 0 else _SPACE
            text[end + 1] = -number if number < 0 else _ZERO + number
            end += 2
            continue
        digits, rest = 2, number // 100
        while rest:
            digits, rest = digits + 1, rest // 10
        text[end] = _SPACE
        for at in range(end + digits, end, -1):
            text[at], number = _ZERO + number % 10, number // 10
        end += digits + 1
    return end
