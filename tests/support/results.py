"""Compares runs."""

_REPEATABLE = "vertices", "bound", "bound_by", "stopped_by", "steps", "steps_to_best", "by_symmetry"


def course(result):
    """Return all that must repeat of a result, or of a batch's line."""
    fields = result if isinstance(result, dict) else result.to_dict()
    return [*(fields[name] for name in _REPEATABLE), [(entry["steps"], entry["weight"]) for entry in fields["history"]]]
