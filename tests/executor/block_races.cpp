// Finds races between the blocks of a launch. The kernels are compiled to call these hooks of ThreadSanitizer's.
//
// Nothing orders two blocks. So a word that one block writes must be left alone by all others, but for atomic changes.
#include <cstdint>
#include <memory>
#include <unordered_map>

#include "builtins.h"

// This library's own memory lies between them, with all that is `__shared__`.
extern "C" __attribute__((visibility("hidden"))) char __ehdr_start[], _end[];

namespace {
constexpr uintptr_t PAGE_WORDS = 1024, MOST_PAGES = 1 << 15, RECENT_PAGES = 256;
constexpr uint16_t NOBODY = 0, SEVERAL = 0xFFFE, ATOMIC = 0xFFFF;

struct Uses { uint32_t launch; uint16_t writer, reader; };
struct Recent { uintptr_t page; Uses* uses; };
enum Access { READ, WRITE, CHANGE_ATOMICALLY };

std::unordered_map<uintptr_t, std::unique_ptr<Uses[]>> pages;
Recent recent[RECENT_PAGES];
unsigned known_launch;

Uses& uses_of(uintptr_t word, unsigned launch) {
    if (launch != known_launch && pages.size() > MOST_PAGES) pages.clear(), memset(recent, 0, sizeof recent);
    known_launch = launch;
    Recent& entry = recent[word / PAGE_WORDS % RECENT_PAGES];
    if (entry.page != word / PAGE_WORDS) {
        auto& page = pages[entry.page = word / PAGE_WORDS];
        if (!page) page = std::make_unique<Uses[]>(PAGE_WORDS);
        entry.uses = page.get();
    }
    Uses& uses = entry.uses[word % PAGE_WORDS];
    if (uses.launch != launch) uses = {launch, NOBODY, NOBODY};
    return uses;
}

inline void note(const void* address, size_t bytes, Access access) {
    const char* first = (const char*)address;
    if (size_t(first - executor::stacks) < executor::ALL_STACKS_BYTES || (first >= __ehdr_start && first < _end)) return;
    unsigned launch = executor::launch_under_way();
    if (!launch) return;
    uint16_t block = executor::block_number() % (SEVERAL - 1) + 1, writer = access == CHANGE_ATOMICALLY ? ATOMIC : block;
    for (uintptr_t word = uintptr_t(first) / 4; word * 4 < uintptr_t(first) + bytes; ++word) {
        Uses& uses = uses_of(word, launch);
        bool read_by_another = uses.reader != NOBODY && uses.reader != block;
        bool written_by_another = uses.writer != NOBODY && uses.writer != block && uses.writer != writer;
        if (written_by_another || (access != READ && read_by_another)) executor::fail("a race between blocks");
        if (access == READ) uses.reader = read_by_another ? SEVERAL : block;
        else uses.writer = writer;
    }
}
}  // namespace

#define HOOKS(bytes)                                                   \
    void __tsan_read##bytes(void* at) { note(at, bytes, READ); }       \
    void __tsan_write##bytes(void* at) { note(at, bytes, WRITE); }

extern "C" {
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
void __tsan_init() {}
void __tsan_read_range(void* at, size_t bytes) { note(at, bytes, READ); }
void __tsan_write_range(void* at, size_t bytes) { note(at, bytes, WRITE); }
unsigned __tsan_atomic32_load(unsigned* at, int) { return note(at, 4, CHANGE_ATOMICALLY), *at; }
void __tsan_atomic32_store(unsigned* at, unsigned value, int) { note(at, 4, CHANGE_ATOMICALLY), *at = value; }
unsigned __tsan_atomic32_fetch_or(unsigned* at, unsigned bits, int) {
    note(at, 4, CHANGE_ATOMICALLY);
    return std::exchange(*at, *at | bits);
}
uint64_t __tsan_atomic64_fetch_add(uint64_t* at, uint64_t amount, int) {
    note(at, 8, CHANGE_ATOMICALLY);
    return std::exchange(*at, *at + amount);
}
}
