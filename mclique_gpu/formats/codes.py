"""A code as its words: spelled out, or in the forms of Brouwer's tables. `docs/codes.md` describes them."""

import re
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.cells import line_error
from mclique_gpu.graph.rules import SYMBOLS, Rule

Label = int | str  # A word that is no vertex stays text, so that a check can name it.

_MOST_WORDS = 2**20  # that a file's orbits may make
_SEPARATORS = re.compile(r"""[\s,;|"'\[\]]+""")
_CYCLES = re.compile(r"(\(\s*([0-9]{1,4}([\s,]+[0-9]{1,4})*)?\s*\)\s*)+")
_NUMBER = re.compile("0|[1-9][0-9]{0,399}")


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def joined(self) -> str:
        """Its symbols may have stood in cells or in groups."""
        return _SEPARATORS.sub("", self.text).lower()

    def error(self, cause: str) -> InputError:
        return line_error(self.number, self.text, cause)


def _lines(content: bytes) -> list[_Line]:
    texts = (re.split("[#%]", text, maxsplit=1)[0].strip(' \t,;"') for text in content.decode().split("\n"))
    return [_Line(number, text) for number, text in enumerate(texts, 1) if text and not text.startswith("```")]


def written(words: list[str]) -> bytes:
    return "".join(f"{word}\n" for word in words).encode()


def _labels(words: list[str], rule: Rule) -> list[Label]:
    vertices = rule.vertices_spelled(words).tolist()
    return [word if vertex < 0 else vertex + 1 for word, vertex in zip(words, vertices, strict=True)]


def _is_in_symbols(line: _Line, rule: Rule) -> bool:
    return not line.joined.strip(SYMBOLS[: rule.base])


def _spelled(lines: list[_Line], rule: Rule) -> list[str]:
    for line in lines:
        if not _is_in_symbols(line, rule):
            raise line.error(f"not a word, whose symbols are {SYMBOLS[0]} to {SYMBOLS[rule.base - 1]}")
        if len(line.joined) != rule.length:
            raise line.error(f"a word of length {len(line.joined)}, where the graph's have length {rule.length}")
    return [line.joined for line in lines]


def _in_a_base(lines: list[_Line], base: int, rule: Rule) -> list[str]:
    """Several words of the full width may run together."""
    width, words = len(np.base_repr(2**rule.length - 1, base)), []
    for line in lines:
        for digits in [line.joined] if base == 2 else _SEPARATORS.split(line.text.lower()):
            if digits.strip(SYMBOLS[:base]):
                raise line.error(f"not a number in base {base}")
            step = width if len(digits) % width == 0 else len(digits)
            for first in range(0, len(digits), step):
                if step > 4 * width or (value := int(digits[first : first + step], base)) >> rule.length:
                    raise line.error(f"too large for a word of length {rule.length}")
                words.append(f"{value:0{rule.length}b}")
    return words


def _permutation(line: _Line, length: int) -> list[int]:
    if not _CYCLES.fullmatch(line.text):
        raise line.error("not a permutation in cycles, such as (0,1,2)(3,4)")
    cycles = [list(map(int, re.findall("[0-9]+", cycle))) for cycle in line.text.split(")")]
    places, images = [place for cycle in cycles for place in cycle], list(range(length))
    if len(set(places)) < len(places) or max(places, default=0) >= length:
        raise line.error(f"not a permutation of the places 0 to {length - 1}")
    for cycle in cycles:
        for place, image in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            images[place] = image
    return images


def _rotation(heading: _Line, sizes: list[int], length: int) -> list[int]:
    """The blocks count from the left. The last size repeats while it fits, and the places after that stay."""
    sizes = sizes or [length]
    if sum(sizes) > length or not all(sizes):
        raise heading.error(f"its blocks do not fit a word of length {length}")
    images, end = list(range(length)), length
    for size in sizes + sizes[-1:] * ((length - sum(sizes)) // sizes[-1]):
        images[end - size : end] = [*range(end - size + 1, end), end - size]
        end -= size
    return images


def _orbits(seeds: list[str], generators: list[list[int]], length: int) -> list[str]:
    """Place 0 is a word's last symbol."""
    sources = [length - 1 - np.argsort(images)[::-1] for images in generators]
    found = dict.fromkeys(seeds)
    newest = list(found)
    while newest:
        letters = np.array(newest, f"S{length}").view(np.uint8).reshape(-1, length)
        moved = (letters.take(source, axis=1).view(f"S{length}").ravel().astype(str).tolist() for source in sources)
        newest = list(dict.fromkeys(word for words in moved for word in words if word not in found))
        found |= dict.fromkeys(newest)
        if len(found) > _MOST_WORDS:
            raise InputError(f"its orbits have more than {_MOST_WORDS:,} words, so they are no code")
    return list(found)


def _executed(heading: _Line, lines: list[_Line], rule: Rule) -> list[str]:
    command, *sizes = [*heading.text.lower().split()[1:]] or [""]
    if command == "cycle" and all(re.fullmatch("[0-9]{1,4}", size) for size in sizes):
        generators = [_rotation(heading, list(map(int, sizes)), rule.length)]
    elif command == "orbit" and not sizes:
        end = next((place for place, line in enumerate(lines) if line.text == ".."), None)
        if end is None:
            raise heading.error("a line of two dots must follow the generators")
        generators, lines = [_permutation(line, rule.length) for line in lines[:end]], lines[end:]
    else:
        raise heading.error("only '$EXEC orbit' and '$EXEC cycle' can be read")
    return _orbits(_spelled([line for line in lines if line.text != ".."], rule), generators, rule.length)


def _with_directives(lines: list[_Line], rule: Rule) -> list[str]:
    base = 2
    for place, line in enumerate(lines):
        name, _, value = line.joined.partition("=")
        if not name.startswith("$"):
            return _in_a_base(lines[place:], base, rule)
        if name.startswith("$exec") and base == 2:
            return _executed(line, lines[place + 1 :], rule)
        if name == "$base" and value in ("2", "8", "10", "16") and rule.base == 2:
            base = int(value)
        elif name == "$n" and value != str(rule.length):
            raise line.error(f"the graph's words have length {rule.length}")
        elif name != "$n":
            raise line.error("not $BASE with 2, 8, 10 or 16 for binary words, nor $N, nor $EXEC before bit strings")
    return []


def _is_label(line: _Line, rule: Rule) -> bool:
    return bool(_NUMBER.fullmatch(line.text)) and 1 <= int(line.text) <= rule.vertex_count


def as_numbers(texts: list[str], rule: Rule) -> list[Label] | None:
    """Return the vertices whose binary words are these decimal numbers, if all of them are such."""
    if rule.base != 2 or not all(map(_NUMBER.fullmatch, texts)):
        return None
    labels = _labels([f"{int(text):0{rule.length}b}" for text in texts], rule)
    return labels if all(isinstance(label, int) for label in labels) else None


def _without_directives(lines: list[_Line], rule: Rule) -> list[Label] | None:
    """Bare numbers are vertices wherever they can be."""
    is_spelled = [len(line.joined) == rule.length and _is_in_symbols(line, rule) for line in lines]
    if all(_is_label(line, rule) for line in lines) and not (lines and all(is_spelled) and rule.length > 1):
        return None
    if any(is_spelled):
        has_a_count = not is_spelled[0] and lines[0].text == str(len(lines) - 1)
        return _labels(_spelled(lines[has_a_count:], rule), rule)
    if (labels := as_numbers([line.text for line in lines], rule)) is None and all(
        _is_in_symbols(line, rule) for line in lines
    ):
        _spelled(lines, rule)  # That names the wrong length.
    return labels


def read(content: bytes, rule: Rule) -> list[Label] | None:
    """Return None if it is no list of words. A title has some letter that no word has."""
    lines = _lines(content)
    if any(re.match(r"(?i)[sv][\s,;]|\{", line.text) for line in lines):
        return None
    lines = list(
        dropwhile(lambda line: not (re.match("[$]|[0-9]+$", line.joined) or _is_in_symbols(line, rule)), lines)
    )
    if lines and lines[0].text.startswith("$"):
        return _labels(_with_directives(lines, rule), rule)
    return _without_directives(lines, rule)
