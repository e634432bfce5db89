"""Users' text, made fit to show."""

import os
import re

_ENDINGS = re.compile(r"(\.(b|bz2|clq|col|csv|edges|g6|gml|graph|graphml|grf|gz|mis|mtx|s6|tsv|txt|wclq|xz))+$", re.I)


def printable(text: object) -> str:
    """With control characters as escapes, so that a name cannot command a terminal or break a line."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text))


def short_name(name: str) -> str:
    """keller6, for dimacs/keller6.clq.b."""
    return _ENDINGS.sub("", os.path.basename(name)) or name
