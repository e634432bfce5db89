"""What ends a run."""

from typing import NamedTuple

from mclique_gpu.algorithms import Plan
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import PreparedInstance
from mclique_gpu.problems.scaling import exact
from mclique_gpu.support.validation import LARGEST_COUNT

DEFAULT_SECONDS = 10.0


def most_steps(options: SearchOptions, plan: Plan) -> int:
    return min(options.steps or LARGEST_COUNT, plan.rule_steps or LARGEST_COUNT)


class Limits(NamedTuple):
    seconds: float | None
    steps: int  # the user's limit or the algorithm's rule, whichever is less
    steps_by_user: bool
    target: int | None  # as a score

    @classmethod
    def of(cls, options: SearchOptions, plan: Plan, prepared: PreparedInstance) -> "Limits":
        """There is a default time limit if nothing else is sure to end the run."""
        seconds = options.seconds or (None if options.steps or plan.rule_steps or plan.ends_itself else DEFAULT_SECONDS)
        steps = most_steps(options, plan)
        target = None if options.target is None else prepared.lifting.score(exact(options.target))
        return cls(seconds, steps, steps == options.steps, target)

    def goal(self, bound: int) -> int:
        """Return the score that ends a run."""
        return bound if self.target is None else min(bound, self.target)
