"""Only the search among symmetric cliques. The portfolio starts it off, and takes over if there is no symmetry."""

from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.plan import Algorithm, SymmetryShare

ALGORITHM = Algorithm(
    "a search among the cliques that some of the graph's symmetries keep",
    (),
    portfolio.plan,
    uses_weights=True,
    uses_lists=True,
    symmetry_share=SymmetryShare(wait=0, rate=2**12, leads=True),
)
