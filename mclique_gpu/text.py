"""Users' text, made safe to show."""


def printable(text: object) -> str:
    """With control characters as escapes, so that a name cannot command a terminal or break a line."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text))
