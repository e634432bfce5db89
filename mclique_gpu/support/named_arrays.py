"""Arrays under names like paths, as a checkpoint keeps them."""

import numpy as np

from mclique_gpu.errors import InputError

Arrays = dict[str, np.ndarray]


class Damaged(InputError):
    """What a checkpoint holds has failed a check."""


def under(folder: str, arrays: Arrays) -> Arrays:
    return {f"{folder}/{name}": array for name, array in arrays.items()}


def within(folder: str, arrays: Arrays) -> Arrays:
    prefix = f"{folder}/"
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}
