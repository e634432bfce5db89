"""A batch's answers as numbers and as text. A card ends its runs faster than NumPy can list them."""

from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.words import lowest_bit


def list_members(rows: Words, vertex_of: Words, members: Words, count: int, words: int) -> int:
    """List one row's members after another's."""
    end = 0
    for row in range(count):
        for word in range(words):
            bits = rows[row * words + word]
            while bits:
                members[end] = vertex_of[64 * word + lowest_bit(bits)]
                bits, end = bits & (bits - 1), end + 1
    return end


def join_texts(letters: Words, spans: Words, members: Words, ends: Words, joined: Words, count: int) -> int:
    """A vertex has a span of the letters. `ends` parts the members into answers, and afterwards parts `joined`."""
    first = end = 0
    for answer in range(1, count + 1):
        for at in range(first, ends[answer]):
            for place in range(spans[2 * members[at]], spans[2 * members[at] + 1]):
                joined[end], end = letters[place], end + 1
        first, ends[answer] = ends[answer], end
    return end
