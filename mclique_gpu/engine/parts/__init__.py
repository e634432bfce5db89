"""The parts that work beside a run's replicas. `docs/architecture.md` tells how to add one."""

from mclique_gpu.engine.parts import (
    annealing,
    averaging,
    breakout,
    caps,
    codes,
    colouring,
    filling,
    finding,
    linear,
    partite,
    pieces,
    pricing,
    proving,
    symmetric,
)
from mclique_gpu.engine.parts.part import Part

# When several are due, the first has its turn first. A checkpoint restores them in this order too.
PARTS: list[type[Part]] = [
    colouring.ColouringBetter,
    finding.FindingSymmetry,
    averaging.AveragingOverOrbits,
    pieces.AddingUpPieces,
    linear.LinearProgram,
    pricing.PricingClasses,
    proving.Proving,
    partite.PartiteSearch,
    filling.FillingClasses,
    breakout.BreakingOut,
    codes.CodesByGroups,
    caps.SymmetricCaps,
    symmetric.SymmetricCliques,
    annealing.Annealing,
]
