// A warp's registers, and the instructions that each lane runs by itself. `decoding.header` has the names.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

typedef uint32_t Word;
typedef uint64_t Wide;

struct Operand { int64_t kind, number, sign, scale, offset, uniform; };

struct Instruction {
    int64_t operation;
    Wide modifiers;
    int64_t comparison, count;
    Operand guard, at[8];
    bool has(Wide modifier) const { return modifiers & modifier; }
};

struct Change { char* place; int bytes; char before[16]; };

struct Block {
    bool undoes;
    std::vector<Change> changes;  // to global memory
    const char* parameters;
    unsigned number;
    char shared[49152];
};

constexpr int ZERO_REGISTER = 255, ZERO_UNIFORM = 63, TRUE_PREDICATE = 7;

inline bool is_predicate(const Operand& it) { return it.kind == PREDICATE || it.kind == UNIFORM_PREDICATE; }

template <class To, class From>
To same_bits(From value) {
    To bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

// The function of three inputs whose truth table is `table`.
inline Word by_table(Word a, Word b, Word c, Word table) {
    Word result = 0;
    for (int row = 0; row < 8; ++row)
        if (table >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
    return result;
}

struct Registers {
    Word words[260][32], uniform[68], predicates[8], uniform_predicates[8];
    char stacks[32][STACK_BYTES];
    Block* block;
    unsigned first_thread;
    int lane;  // the one that the functions below act for
    Wide clock;

    // The operand's word, or the one that follows it by `next`.
    Word raw(const Operand& it, int next = 0) const {
        switch (it.kind) {
            case REGISTER: return it.number == ZERO_REGISTER ? 0 : words[it.number + next][lane];
            case UNIFORM: return it.number == ZERO_UNIFORM ? 0 : uniform[it.number + next];
            case NUMBER: return it.number >> 32 * next;
            case PARAMETER: return ((const Word*)(block->parameters + it.number))[next];
            case SPECIAL: return special(it.number) >> 32 * next;
        }
        throw "an operand is no number";
    }

    Wide special(int number) const {
        switch (number) {
            case SRZ: return 0;
            case SR_TID_X: return first_thread + lane;
            case SR_CTAID_X: return block->number;
            case SR_LANEID: return lane;
            case SR_CLOCKLO: return clock;
            case SR_LTMASK: return (1u << lane) - 1;
            case SR_LEMASK: return (2u << lane) - 1;
        }
        Word all = 0;
        for (int place = 0; place < TRUE_PREDICATE; ++place) all |= (predicates[place] >> lane & 1) << place;
        return all;
    }

    // As an adder takes it: a negation is a complement and a carry.
    Wide addend(const Operand& it) const { return it.sign ? Wide(~raw(it)) + (it.sign == 1) : raw(it); }
    Word value(const Operand& it) const { return addend(it); }

    Wide wide(const Operand& it) const {
        Wide both = raw(it) | Wide(raw(it, 1)) << 32;
        return it.sign == 1 ? -both : it.sign ? ~both : both;
    }

    Word lanes_where(const Operand& it) const {
        if (!is_predicate(it)) throw "an operand is no predicate";
        const Word* bank = it.kind == PREDICATE ? predicates : uniform_predicates;
        Word lanes = it.number == TRUE_PREDICATE ? ~0u : bank[it.number];
        return it.sign ? ~lanes : lanes;
    }
    bool holds(const Operand& it) const { return lanes_where(it) >> lane & 1; }

    void set(const Operand& it, Word word, int next = 0) {
        if (it.kind == REGISTER) words[it.number == ZERO_REGISTER ? ZERO_REGISTER : it.number + next][lane] = word;
        else if (it.kind == UNIFORM) uniform[it.number == ZERO_UNIFORM ? ZERO_UNIFORM : it.number + next] = word;
        else throw "a result has no register";
    }
    void set_wide(const Operand& it, Wide both) { set(it, both), set(it, both >> 32, 1); }

    void set_flag(const Operand& it, bool flag) {
        if (it.kind == UNIFORM_PREDICATE) uniform_predicates[it.number] = flag ? ~0u : 0;
        else predicates[it.number] = (predicates[it.number] & ~(1u << lane)) | Word(flag) << lane;
    }

    char* address(const Instruction& in, const Operand& it, bool writes) {
        bool local = in.operation == LDL || in.operation == STL;
        bool shared = in.operation == LDS || in.operation == STS || in.operation == ATOMS;
        Wide base = it.scale ? Wide(raw(it)) * it.scale : wide(it), bytes = size(in);
        Operand added = {UNIFORM, it.uniform};
        Wide place = shared || local ? Word(base + it.offset + raw(added)) : base + it.offset + wide(added);
        if (place % bytes) throw "a misaligned access";
        if (shared && place + bytes > sizeof block->shared) throw "an access beyond shared memory";
        if (local && place + bytes > STACK_BYTES) throw "an access beyond the stack";
        if (shared || local) return (shared ? block->shared : stacks[lane]) + place;
        if (writes && block->undoes) {
            block->changes.push_back({(char*)place, int(bytes)});
            memcpy(block->changes.back().before, (char*)place, bytes);
        }
        return (char*)place;
    }
    static int size(const Instruction& in) {
        return in.has(WITH_128) ? 16 : in.has(WITH_64) ? 8 : in.has(WITH_U8) ? 1 : 4;
    }

    void load(const Instruction& in) {
        Word loaded[4] = {};
        memcpy(loaded, address(in, in.at[1], false), size(in));
        for (int next = 0; 4 * next < size(in); ++next) set(in.at[0], loaded[next], next);
    }

    void store(const Instruction& in) {
        Word stored[4];
        for (int next = 0; 4 * next < size(in); ++next) stored[next] = raw(in.at[1], next);
        memcpy(address(in, in.at[0], true), stored, size(in));
    }

    void atomic(const Instruction& in) {
        const Operand* at = in.at + is_predicate(in.at[0]) - (in.operation == RED);  // which has no result
        auto operand = [&](int place) { return in.has(WITH_64) ? wide(at[place]) : value(at[place]); };
        char* place = address(in, at[1], true);
        Wide old = 0, next;
        int bytes = in.has(WITH_64) ? 8 : 4;
        memcpy(&old, place, bytes);
        // A compare-and-store tells its success.
        if (in.has(WITH_CAST)) next = old == operand(2) ? operand(3) : old, old = old == operand(2);
        else if (in.has(WITH_OR)) next = old | operand(2);
        else next = in.has(WITH_MAX) ? std::max(old, operand(2)) : old + operand(2);
        memcpy(place, &next, bytes);
        if (in.operation != RED) in.has(WITH_64) ? set_wide(at[0], old) : set(at[0], old);
    }

    void add_three(const Instruction& in) {
        int carries = is_predicate(in.at[1]) + is_predicate(in.at[2]);
        const Operand* from = in.at + 1 + carries;
        Wide sum = addend(from[0]) + addend(from[1]) + addend(from[2]);
        if (in.has(WITH_X)) sum += holds(from[3]) + holds(from[4]);
        set(in.at[0], sum);
        for (int carry = 1; carry <= carries; ++carry) set_flag(in.at[carry], sum >> 32 >= Wide(carry));
    }

    void multiply_add(const Instruction& in) {
        bool carries = is_predicate(in.at[1]);
        const Operand* from = in.at + 1 + carries;
        Word a = value(from[0]), b = value(from[1]), carry = in.has(WITH_X) && holds(from[3]);
        if (!in.has(WITH_WIDE | WITH_HI)) return set(in.at[0], a * b + value(from[2]) + carry);
        Wide product = in.has(WITH_U32) ? Wide(a) * b : int64_t(int32_t(a)) * int32_t(b);
        unsigned __int128 sum = (unsigned __int128)product + wide(from[2]) + carry;
        in.has(WITH_HI) ? set(in.at[0], sum >> 32) : set_wide(in.at[0], sum);
        if (carries) set_flag(in.at[1], sum >> 64);
    }

    void shift_add(const Instruction& in) {
        bool carries = is_predicate(in.at[1]), upper_given = in.has(WITH_HI) && !in.has(WITH_SX32);
        const Operand *from = in.at + 1 + carries, *shift = from + 2 + upper_given;
        Word lower = raw(from[0]), upper = upper_given ? raw(from[2]) : int32_t(lower) >> 31;
        Wide both = (Wide(upper) << 32 | lower) << value(*shift);
        Operand shifted = {NUMBER, Word(in.has(WITH_HI) ? both >> 32 : both), from[0].sign};
        Wide sum = addend(shifted) + addend(from[1]) + (in.has(WITH_X) && holds(shift[1]));
        set(in.at[0], sum);
        if (carries) set_flag(in.at[1], sum >> 32);
    }

    void compare(const Instruction& in) {
        int64_t a = value(in.at[2]), b = value(in.at[3]);
        if (!in.has(WITH_U32)) a = int32_t(a), b = int32_t(b);
        bool result = in.has(WITH_EX) && a == b ? holds(in.at[5]) : in.comparison & (a < b ? 1 : a == b ? 2 : 4);
        bool other = holds(in.at[4]);
        auto joined = [&](bool own) {
            return in.has(WITH_XOR) ? own != other : in.has(WITH_OR) ? own || other : own && other;
        };
        set_flag(in.at[0], joined(result)), set_flag(in.at[1], joined(!result));
    }

    void funnel_shift(const Instruction& in) {
        Wide both = value(in.at[1]) | Wide(value(in.at[3])) << 32;
        Word by = value(in.at[2]), most = in.has(WITH_S64 | WITH_U64) ? 63 : 32;
        by = in.has(WITH_W) ? by & (most == 32 ? 31 : 63) : std::min(by, most);
        both = in.has(WITH_L) ? both << by : in.has(WITH_S32 | WITH_S64) ? Wide(int64_t(both) >> by) : both >> by;
        set(in.at[0], in.has(WITH_HI) ? both >> 32 : both);
    }

    void permute(const Instruction& in) {
        Wide bytes = value(in.at[1]) | Wide(value(in.at[3])) << 32;
        Word result = 0;
        for (int place = 0; place < 4; ++place) {
            int choice = value(in.at[2]) >> 4 * place & 15;
            int8_t byte = bytes >> 8 * (choice & 7);
            result |= Word(uint8_t(choice & 8 ? byte >> 7 : byte)) << 8 * place;
        }
        set(in.at[0], result);
    }

    // Floats only give an integer division its first guess.
    void convert(const Instruction& in) {
        if (in.operation == I2F) {
            long double exact = in.has(WITH_U64) ? wide(in.at[1]) : value(in.at[1]);
            if (!in.has(WITH_U32 | WITH_U64)) exact = int32_t(value(in.at[1]));
            float rounded = exact;
            return set(in.at[0], same_bits<Word>(rounded < exact ? nextafterf(rounded, INFINITY) : rounded));
        }
        float number = same_bits<float>(value(in.at[1]));
        if (in.operation == MUFU) return set(in.at[0], same_bits<Word>(1 / number));
        Wide whole = number >= 0x1p64f ? ~Wide(0) : number > 0 ? Wide(number) : 0;
        in.has(WITH_U64) ? set_wide(in.at[0], whole) : set(in.at[0], std::min<Wide>(whole, ~0u));
    }

    void run(const Instruction& in) {
        const Operand* at = in.at;
        switch (in.operation) {
            case LDG: case LDS: case LDL: return load(in);
            case STG: case STS: case STL: return store(in);
            case ATOMG: case ATOMS: case RED: return atomic(in);
            case IADD3: return add_three(in);
            case IMAD: return multiply_add(in);
            case LEA: return shift_add(in);
            case ISETP: return compare(in);
            case SHF: return funnel_shift(in);
            case PRMT: return permute(in);
            case I2F: case MUFU: case F2I: return convert(in);
            case MOV: return in.has(WITH_64) ? set_wide(at[0], wide(at[1])) : set(at[0], value(at[1]));
            case CS2R: return in.has(WITH_32) ? set(at[0], value(at[1])) : set_wide(at[0], wide(at[1]));
            case S2R: case R2UR: return set(at[0], value(at[1]));
            case P2R: return set(at[0], (value(at[1]) & value(at[3])) | (value(at[2]) & ~value(at[3])));
            case SEL: return set(at[0], value(at[holds(at[3]) ? 1 : 2]));
            case IABS: return set(at[0], int32_t(value(at[1])) < 0 ? -value(at[1]) : value(at[1]));
            case POPC: return set(at[0], __builtin_popcount(value(at[1])));
            case PLOP3: return set_flag(at[0], by_table(holds(at[2]), holds(at[3]), holds(at[4]), at[5].number) & 1);
            case BREV: {
                Word reversed = 0;
                for (int bit = 0; bit < 32; ++bit) reversed |= (value(at[1]) >> bit & 1) << (31 - bit);
                return set(at[0], reversed);
            }
            case FLO: {
                Word word = value(at[1]);
                return set(at[0], !word ? ~0u : in.has(WITH_SH) ? __builtin_clz(word) : 31 - __builtin_clz(word));
            }
            case IMNMX: {
                Word a = value(at[1]), b = value(at[2]);
                return set(at[0], (in.has(WITH_U32) ? a < b : int32_t(a) < int32_t(b)) == holds(at[3]) ? a : b);
            }
            case LOP3: {
                const Operand* from = at + is_predicate(at[0]);
                Word result = by_table(value(from[1]), value(from[2]), value(from[3]), from[4].number);
                if (from != at) set_flag(at[0], result || holds(from[5]));
                return set(from[0], result);
            }
        }
        throw "an instruction that the interpreter does not know";
    }
};
