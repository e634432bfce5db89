// Runs a grid one block at a time, and never in their order, with a fiber for each thread.
//
// This file is compiled with no instrumentation, so that the sanitizers see only the kernels' own
// memory accesses. TELL_ASAN or TELL_TSAN makes it announce its switches and barriers to them.
#include <sys/mman.h>
#include <ucontext.h>

#include "builtins.h"

#ifdef TELL_ASAN
#include <sanitizer/common_interface_defs.h>
#endif
#ifdef TELL_TSAN
#include <sanitizer/tsan_interface.h>
#else
static void __tsan_acquire(void*) {}
static void __tsan_release(void*) {}
#endif

#if defined(__x86_64__) && defined(__linux__) && !defined(USE_UCONTEXT)
// ucontext makes a system call in every switch, and is over ten times slower than this.
extern "C" void switch_stacks(void** save, void* resume);
asm(R"(
    .text
switch_stacks:
    push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx
    ret
)");
typedef void* Context;
static void switch_context(Context& from, Context& to) { switch_stacks(&from, to); }
static void make_context(Context& context, char* stack, size_t size, void (*entry)()) {
    void** top = (void**)(stack + size) - 2;
    *top = (void*)entry;
    context = top - 6;
}
#else
typedef ucontext_t Context;
static void switch_context(Context& from, Context& to) { swapcontext(&from, &to); }
static void make_context(Context& context, char* stack, size_t size, void (*entry)()) {
    getcontext(&context);
    context.uc_stack.ss_sp = stack, context.uc_stack.ss_size = size;
    makecontext(&context, entry, 0);
}
#endif

namespace executor {
char* stacks = (char*)mmap(nullptr, ALL_STACKS_BYTES, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

namespace {
constexpr unsigned LANES = 32;

enum Status { READY, AT_COLLECTIVE, AT_BARRIER, DONE };

struct Fiber {
    Context context;
    const void* stack;
    size_t stack_bytes;
    void* tsan;
    Status status;
    Collective collective;
    unsigned long long value, result, clock;
    int source;
};

Fiber fibers[MOST_THREADS], host, *current;
unsigned launches, block, block_threads;
void (*body)(void*);
void* body_context;
const char* failure;
bool votes, last_votes;  // at the block's next barrier, and at its last
// ThreadSanitizer orders memory through addresses. Barriers take two in turn, so that a thread that
// runs ahead to the next one publishes nothing to those that are still leaving the last.
char launch_token, end_token, block_tokens[2], warp_tokens[MOST_THREADS / LANES][2];
unsigned block_turn, warp_turns[MOST_THREADS / LANES];

void arrive() {
#ifdef TELL_ASAN
    const void* left;
    size_t left_bytes;
    __sanitizer_finish_switch_fiber(nullptr, &left, &left_bytes);
    if (!host.stack) host.stack = left, host.stack_bytes = left_bytes;
#endif
}

void switch_to(Fiber& next) {
    Fiber& previous = *current;
    if (&next == &previous) return;
    current = &next;
#ifdef TELL_ASAN
    void* unused;
    __sanitizer_start_switch_fiber(&unused, next.stack, next.stack_bytes);
#endif
#ifdef TELL_TSAN
    __tsan_switch_to_fiber(next.tsan, __tsan_switch_to_fiber_no_sync);
#endif
    switch_context(previous.context, next.context);
    arrive();
}

// Completes the warp's collective, if its lanes wait at one.
bool complete_collective(Fiber* warp) {
    unsigned waiting = 0, ballot = 0;
    long long least = warp->value;
    for (unsigned lane = 0; lane < LANES; ++lane) {
        waiting += warp[lane].status == AT_COLLECTIVE && warp[lane].collective == warp->collective;
        ballot |= (warp[lane].value & 1) << lane;
        least = min(least, (long long)warp[lane].value);
    }
    for (unsigned lane = 0; lane < LANES; ++lane) {
        Fiber& fiber = warp[lane];
        if (fiber.status != AT_COLLECTIVE) continue;
        if (waiting != LANES) fail("the lanes of a warp did not all reach the same collective");
        fiber.result = fiber.collective == BALLOT ? ballot
                       : fiber.collective == REDUCE_MIN ? least : warp[fiber.source].value;
    }
    if (!waiting) return false;
    warp_turns[(warp - fibers) / LANES] += warp->collective == SYNC_WARP;
    for (unsigned lane = 0; lane < LANES; ++lane) warp[lane].status = READY;
    return true;
}

// One warp runs until it ends or meets a block barrier, so that a missing barrier shows.
void wait(Status status) {
    current->status = status;
    unsigned next = current - fibers + 1;
    if (next % LANES == 0 && complete_collective(fibers + next - LANES)) next -= LANES;
    if (next == block_threads) {
        unsigned waiting = 0;
        for (unsigned thread = 0; thread < block_threads; ++thread) waiting += fibers[thread].status == AT_BARRIER;
        if (waiting == 0) return switch_to(host);
        if (waiting != block_threads) fail("the threads of a block did not all reach the barrier");
        ++block_turn, next = 0, last_votes = votes, votes = false;
    }
    switch_to(fibers[next]);
}

void fiber_main() {
    for (arrive();;) {
        __tsan_acquire(&launch_token);
        body(body_context);
        __tsan_release(&end_token);
        wait(DONE);
    }
}

void create(Fiber& fiber) {
    char* stack = stacks + (&fiber - fibers) * STACK_BYTES;
    fiber.stack = stack, fiber.stack_bytes = STACK_BYTES;
    make_context(fiber.context, stack, STACK_BYTES, fiber_main);
#ifdef TELL_TSAN
    fiber.tsan = __tsan_create_fiber(0), host.tsan = __tsan_get_current_fiber();
#endif
}
}  // namespace

void fail(const char* cause) {
    failure = cause;
    switch_to(host);
}

unsigned launch_under_way() { return current && current != &host ? launches : 0; }
unsigned thread_number() { return current - fibers; }
unsigned block_number() { return block; }

unsigned long long exchange(Collective collective, unsigned mask, unsigned long long value, int source) {
    if (mask != ~0u) fail("only full warps are supported");
    current->collective = collective, current->value = value, current->source = source;
    wait(AT_COLLECTIVE);
    return current->result;
}

void sync_warp() {
    unsigned warp = thread_number() / LANES;
    char* token = &warp_tokens[warp][warp_turns[warp] % 2];
    __tsan_release(token);
    exchange(SYNC_WARP, ~0u, 0, 0);
    __tsan_acquire(token);
}

long long read_clock() { return ++current->clock; }

bool sync_block(bool vote) {
    char* token = &block_tokens[block_turn % 2];
    votes |= vote;
    __tsan_release(token);
    wait(AT_BARRIER);
    __tsan_acquire(token);
    return last_votes;
}

const char* run_grid(void (*kernel)(void*), void* context, unsigned blocks, unsigned threads) {
    if (threads % LANES || !threads || threads > MOST_THREADS || !blocks) return "invalid launch shape";
    body = kernel, body_context = context, block_threads = threads, current = &host;
    for (unsigned thread = 0; thread < threads; ++thread)
        if (!fibers[thread].stack) create(fibers[thread]);
    ++launches;
    for (unsigned turn = 0; turn < blocks && !failure; ++turn) {
        block = launches / 3 % 2 ? (turn + blocks / 2) % blocks : blocks - 1 - turn;
        __tsan_release(&launch_token);
        switch_to(fibers[0]);
        __tsan_acquire(&end_token);
    }
    return failure;  // As on a card, a failure sticks.
}
}  // namespace executor
