"""What machine code is made from."""

import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def digest() -> str:
    """Hash all the kernels' sources, and the versions of numba and llvmlite. Neither is imported for it."""
    paths = sorted(Path(__file__).parent.parent.rglob("*.py"))
    for spec in filter(None, map(find_spec, ("numba", "llvmlite"))):
        paths += Path(spec.origin or "").parent.glob("_version.py")
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]
