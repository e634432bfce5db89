"""Run a paper's experiment, from the batch to its table: does a team that shares its penalties find cliques sooner?

The runs are kept in the folder `experiment`, so the program goes on if you stop it and start it again.
The comparisons and the charts need the `plot` extra.
"""

from pathlib import Path

from mclique_gpu import batch, report

BEST_KNOWN = {"keller5": 27, "hamming10-4": 40, "MANN_a27": 126}

batch(
    list(BEST_KNOWN),
    ["dls", "collaborative-dls"],
    penalty_delay=3,
    replicas=8,
    runs=20,
    steps=300_000,
    targets=BEST_KNOWN,
    seed=1,
    out="experiment",
)
# Steps, unlike seconds, are the same on any computer.
print(report("experiment", by="steps"))
print(f"For a paper, input {Path('experiment', 'report.tex')}.")
