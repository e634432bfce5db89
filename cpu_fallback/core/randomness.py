"""Each replica's random stream: the upper half of Knuth's 64-bit linear congruential generator."""

from typing import Any

from cpu_fallback.core.replica import Replica
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import upper_half
from cpu_fallback.layout import TALLY_RANDOM


@inlined
def next_state(state: int) -> int:
    return state * 6364136223846793005 + 1442695040888963407


@inlined
def random_below(tally: Any, bound: int) -> int:
    """A routine that has no replica keeps its random state in a tally."""
    tally[TALLY_RANDOM] = next_state(tally[TALLY_RANDOM])
    return upper_half(upper_half(tally[TALLY_RANDOM]) * bound)


@inlined
def random_bits(replica: Replica) -> int:
    replica.state.random = next_state(replica.state.random)
    return upper_half(replica.state.random)


@inlined
def below(replica: Replica, bound: int) -> int:
    """Return a random integer under a bound of at most 2**32."""
    return upper_half(random_bits(replica) * bound)


@inlined
def below_large(replica: Replica, bound: int) -> int:
    """Return a random integer under a bound of up to 2**62."""
    bits = random_bits(replica)
    return upper_half(bound) * bits + upper_half((bound & 0xFFFFFFFF) * bits)
