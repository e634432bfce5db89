// Runs a grid of decoded machine code, one warp at a time, and counts how often a warp runs each instruction.
//
// Lanes that branch apart run as separate strands, and each strand's instructions count. They join again where the
// code says so.
#include <memory>

#include "lanes.h"

namespace {
// Below 16, a strand waits at that convergence barrier.
constexpr int RUNNING = -1, AT_WARP_SYNC = 16, AT_BLOCK_BARRIER = 17;

struct Strand { int next; Word lanes; int waiting; };

struct Warp : Registers {
    std::vector<Strand> strands;
    Word alive, barriers[AT_WARP_SYNC + 1];
    bool offered, block_result;  // of a barrier that also takes a vote

    template <class Act>
    void for_lanes(Word lanes, Act act) {
        for (; lanes; lanes &= lanes - 1) lane = __builtin_ctz(lanes), act();
    }

    void release(int barrier) {
        std::vector<Strand> kept;
        for (Strand strand : strands) {
            auto twin = std::find_if(kept.begin(), kept.end(), [&](Strand& other) {
                return strand.waiting == barrier && other.waiting == barrier && other.next == strand.next;
            });
            if (twin == kept.end()) kept.push_back(strand);
            else twin->lanes |= strand.lanes;
        }
        for (Strand& strand : strands = kept)
            if (strand.waiting == barrier) strand.waiting = RUNNING;
    }

    void release_complete_barriers() {
        Word waiting[AT_BLOCK_BARRIER + 1] = {};
        for (Strand strand : strands)
            if (strand.waiting != RUNNING) waiting[strand.waiting] |= strand.lanes;
        for (int barrier = 0; barrier <= AT_WARP_SYNC; ++barrier)
            if (waiting[barrier] && !(barriers[barrier] & alive & ~waiting[barrier])) release(barrier);
    }

    void jump(Strand& strand, Word lanes, int target) {
        if (lanes == strand.lanes) strand.next = target;
        else if (lanes) strands.push_back({target, lanes, RUNNING}), strand.lanes &= ~lanes;
    }

    void vote(const Instruction& in, Word lanes) {
        Word ballot = lanes_where(in.at[in.count - 1]) & lanes;
        for_lanes(lanes, [&] {
            if (in.count == 3) set(in.at[0], ballot);
            set_flag(in.at[in.count - 2], in.has(WITH_ALL) ? ballot == lanes : ballot != 0);
        });
    }

    void reduce(const Instruction& in, Word lanes) {
        int64_t result = in.has(WITH_MIN) ? INT64_MAX : in.has(WITH_MAX) ? INT64_MIN : 0;
        for_lanes(lanes, [&] {
            int64_t own = in.has(WITH_S32) ? int64_t(int32_t(value(in.at[1]))) : int64_t(value(in.at[1]));
            if (in.has(WITH_MIN | WITH_MAX)) result = in.has(WITH_MIN) ? std::min(result, own) : std::max(result, own);
            else result = in.has(WITH_OR) ? result | own : result + own;
        });
        set(in.at[0], result);
    }

    void shuffle(const Instruction& in, Word lanes) {
        Word given[32];
        for_lanes(lanes, [&] { given[lane] = value(in.at[2]); });
        for_lanes(lanes, [&] {
            int by = value(in.at[3]) & 31, segment = value(in.at[4]) >> 8 & 31, first = lane & segment;
            int last = first | (value(in.at[4]) & 31 & ~segment);
            int source = in.has(WITH_UP) ? lane - by : in.has(WITH_BFLY) ? lane ^ by : first | (by & ~segment);
            bool valid = in.has(WITH_UP) ? source >= last : source <= last;
            if (valid && !(lanes >> source & 1)) throw "a shuffle from a lane that is elsewhere";
            set(in.at[1], given[valid ? source : lane]), set_flag(in.at[0], valid);
        });
    }

    void step(Strand& strand, const Instruction& in) {
        Word lanes = strand.lanes & lanes_where(in.guard);
        const Operand &first = in.at[0], &last = in.at[std::max<int>(in.count - 1, 0)];
        auto wait_at = [&](int barrier) {
            if (lanes && lanes != strand.lanes) throw "only some lanes of a strand wait";
            if (lanes) strand.waiting = barrier;
        };
        switch (in.operation) {
            case NOP: case YIELD: return;
            case EXIT: alive &= ~lanes, strand.lanes &= ~lanes; return;
            case BSSY: barriers[first.number] = lanes; return;
            case BSYNC: return wait_at(first.number);
            case BREAK: barriers[last.number] &= ~(in.count == 2 ? lanes & lanes_where(first) : lanes); return;
            case WARPSYNC:
                lane = __builtin_ctz(strand.lanes), barriers[AT_WARP_SYNC] = value(first);
                return wait_at(AT_WARP_SYNC);
            case BAR: offered |= in.has(WITH_RED) && (lanes & lanes_where(last)); return wait_at(AT_BLOCK_BARRIER);
            case B2R: return for_lanes(lanes, [&] { set_flag(last, block_result); });
            case CALL: return jump(strand, lanes, first.number);
            case BRA:
                if (in.has(WITH_DIV | WITH_CONV)) lanes = (strand.lanes == alive) == in.has(WITH_CONV) ? lanes : 0;
                else if (in.count == 2) lanes &= lanes_where(first);
                return jump(strand, lanes, last.number);
            case RET:
                while (lanes) {  // Each lane has its own way back.
                    Word target = (lane = __builtin_ctz(lanes), value(first)), alike = 0;
                    for_lanes(lanes, [&] { alike |= Word(value(first) == target) << lane; });
                    jump(strand, alike, target / 16), lanes &= ~alike;
                }
                return;
            case VOTE: return vote(in, lanes);
            case REDUX: return lanes ? reduce(in, lanes) : void();
            case SHFL: return shuffle(in, lanes);
        }
        bool is_uniform = first.kind == UNIFORM || first.kind == UNIFORM_PREDICATE;
        for_lanes(is_uniform ? lanes & -lanes : lanes, [&] { run(in); });
    }

    // Until it has ended, or waits for its block.
    void go(const Instruction* code, int64_t* hits, int& place) {
        for (;; release_complete_barriers()) {
            auto ready = std::find_if(strands.rbegin(), strands.rend(),
                                      [](Strand& it) { return it.waiting == RUNNING; });
            if (ready == strands.rend()) break;
            Strand strand = *ready;
            strands.erase(ready.base() - 1);
            while (strand.lanes && strand.waiting == RUNNING) {
                ++hits[place = strand.next++], ++clock;
                step(strand, code[place]);
            }
            if (strand.lanes) strands.push_back(strand);
        }
        for (Strand strand : strands)
            if (strand.waiting != AT_BLOCK_BARRIER) throw "lanes wait for others that never come";
    }
};
}  // namespace

// Runs the blocks with those numbers, and counts the instructions of each of their warps. It can undo all they wrote.
// Returns what went wrong, if anything, and then `place` has the instruction.
extern "C" const char* run_blocks(const Instruction* code, int64_t* hits, const int64_t* numbers, int64_t* counts,
                                  const char* parameters, int blocks, int threads, int undoes, int& place) try {
    auto block = std::make_unique<Block>();
    std::vector<Warp> warps(threads / 32);
    block->parameters = parameters, block->undoes = undoes;
    for (int turn = 0; turn < blocks; ++turn) {
        block->number = numbers[turn];
        for (Warp& warp : warps) {
            memset(warp.words, 0xab, sizeof warp.words);  // so that an unset register shows
            warp.block = block.get(), warp.first_thread = 32 * (&warp - warps.data());
            warp.clock = 0, warp.alive = ~0u, warp.strands = {{0, ~0u, RUNNING}};
        }
        for (bool going = true; going;) {
            bool vote = going = false;
            for (Warp& warp : warps) warp.offered = false, warp.go(code, hits, place), vote |= warp.offered;
            for (Warp& warp : warps)
                warp.block_result = vote, warp.release(AT_BLOCK_BARRIER), going |= !warp.strands.empty();
        }
        for (Warp& warp : warps) *counts++ = warp.clock;
    }
    for (auto change = block->changes.rbegin(); change != block->changes.rend(); ++change)
        memcpy(change->place, change->before, change->bytes);
    return nullptr;
} catch (const char* failure) {
    return failure;
}
