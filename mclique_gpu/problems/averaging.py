"""A bound from independent sets and symmetry.

The images of an independent set under all symmetries cover each orbit evenly, so they are a fractional colouring. With
one orbit, no clique has more than the vertex count over the set's size. With several, a linear program mixes sets.
"""

from fractions import Fraction

import numpy as np

_MOST_PIVOTS, _TOLERANCE, _GRAIN = 500, 1e-9, 2**40


def best_mix(counts: np.ndarray, demands: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shares of the sets, and a price for a vertex of each orbit. A set that is worth more than 1 would improve them.

    `counts[set, orbit]` has each set's members, and `demands` each orbit's whole weight. This is the simplex method.
    """
    sets, orbits = counts.shape
    table = np.block([[counts, np.eye(sets), np.ones((sets, 1))], [-demands / demands.max(), np.zeros(sets + 1)]])
    basis = np.arange(orbits, orbits + sets)
    for _ in range(_MOST_PIVOTS):
        column = table[-1, :-1].argmin()
        rows = np.flatnonzero(table[:-1, column] > _TOLERANCE)
        if table[-1, column] > -_TOLERANCE or not len(rows):
            break
        row = rows[(table[rows, -1] / table[rows, column]).argmin()]
        pivot = table[row] / table[row, column]
        table -= table[:, [column]] * pivot
        table[row], basis[row] = pivot, column
    prices = np.zeros(orbits + sets)
    prices[basis] = table[:-1, -1]
    return table[-1, orbits:-1].clip(0), prices[:orbits].clip(0)


def exact_mix(shares: np.ndarray, counts: np.ndarray, demands: np.ndarray) -> tuple[np.ndarray, int] | None:
    """Weights for the sets that cover every demand, as Python's integers over one denominator.

    That holds whatever the shares are. It returns None if they leave an orbit uncovered.
    """
    shares = np.nan_to_num(shares, posinf=0).clip(0)
    whole = (shares / max(shares.max(), _TOLERANCE) * _GRAIN).astype(np.int64).astype(object)
    covers = (whole @ counts.astype(object)).tolist()
    if not all(covers):
        return None
    scale = max(map(Fraction, demands.tolist(), covers))
    return whole * scale.numerator, scale.denominator
