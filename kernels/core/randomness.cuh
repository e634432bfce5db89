// Each replica's random stream: the upper half of Knuth's 64-bit linear congruential generator.
#pragma once
#include "core/replica.cuh"

INLINED Word random_bits(Replica& replica, bool active = true) {
    unsigned long long next = replica.state.random * 6364136223846793005ull + 1442695040888963407ull;
    if (active) replica.state.random = next;
    return next >> 32;
}

// A random integer under a bound.
INLINED int below(Replica& replica, int bound, bool active = true) {
    return __umulhi(random_bits(replica, active), bound);
}

// The same for a bound of up to 2**62.
INLINED Long below_large(Replica& replica, Long bound, bool active) {
    Word bits = random_bits(replica, active);
    return (bound >> 32) * bits + __umulhi(bits, (Word)bound);
}
