"""Branch and bound until there is a proof. The portfolio starts it off, and keeps a little effort to help it."""

from dataclasses import replace

from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.plan import Algorithm, Parameters, Plan, ProofShare, Sizing, SymmetryShare


def _plan(parameters: Parameters, sizing: Sizing) -> Plan:
    return replace(portfolio.plan(parameters, sizing), ends_itself=True)


ALGORITHM = Algorithm(
    "branch and bound with colouring bounds, which runs until it has a proof",
    portfolio.PARAMETERS,
    _plan,
    uses_weights=True,
    proof_share=ProofShare(hopeless=128, promising=128, scout=4, opens=False, leads=True),
    symmetry_share=SymmetryShare(wait=200_000_000, rate=0),
)
