"""`python -m tests.executor ARGUMENTS` is `mclique ARGUMENTS` on a computer with a mock card."""

import sys

from bench.devices.mock_driver import plugged_in
from mclique_gpu import cli
from tests.executor import computer

with plugged_in(computer()) as plugged:
    status = cli.run(sys.argv[1:])
sys.exit("\n".join(plugged.faults) or status)
