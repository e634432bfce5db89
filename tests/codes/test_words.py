"""Files that give a code as its words."""

import gzip
import json

import pytest

from mclique_gpu import read_graph, solve

NAME = "johnson7-3-4"
FANO = ["0001011", "0010110", "0101100", "1011000", "0110001", "1100010", "1000101"]
LINES = "".join(f"{word}\n" for word in FANO)
NUMBERS = [int(word, 2) for word in FANO]
VALID = "A valid clique of 7 vertices\n"


@pytest.fixture
def verify(mclique, tmp_path):
    def verify(content, name=NAME):
        (tmp_path / "code").write_bytes(content if isinstance(content, bytes) else content.encode())
        status, output, errors = mclique("verify", name, tmp_path / "code")
        return status, output or errors

    return verify


FORMS = {
    "plain": LINES,
    "no last line end": LINES.strip(),
    "from Windows": LINES.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": LINES.encode("utf-16"),
    "gzip": gzip.compress(LINES.encode()),
    "a title, comments and blank lines": f"A(7,4,3) >= 7\n# Fano\n\n{LINES}\n\n",
    "a count": f"7\n{LINES}",
    "cells": "".join(",".join(word) + "\n" for word in FANO),
    "groups": "".join(f"{word[:3]} {word[3:]}\n" for word in FANO),
    "quotes": "".join(f'"{word}"\n' for word in FANO),
    "numbers that are no vertices": "\n".join(map(str, NUMBERS)),
    "base 10": "$BASE=10\n" + " ".join(map(str, NUMBERS)),
    "base 8": "$BASE=8\n" + "\n".join(f"{number:o}" for number in NUMBERS),
    "base 16": "$BASE=16\n" + "\n".join(f"{number:X}" for number in NUMBERS),
    "base 16, run together": "$N=7\n$BASE=16\n" + "".join(f"{number:02x}" for number in NUMBERS),
    "a cycle": "$EXEC cycle\n0001011\n",
    "an orbit": "$EXEC orbit\n(0,1,2,3,4,5,6)\n(1,2,4)(3,6,5)\n..\n0010110\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_code(form, verify, tmp_path):
    assert verify(FORMS[form]) == (0, VALID)
    assert solve(NAME, "dls", start=tmp_path / "code", steps=1, words=True).words == sorted(FANO)


def test_the_blocks_of_a_cycle_count_from_the_left(verify, tmp_path):
    assert verify("$EXEC cycle 3\n1001001\n1110000\n") == (0, "A valid clique of 4 vertices\n")
    assert verify("$EXEC cycle 4 3\n1000110\n", "johnson7-3-2") == (0, "A valid clique of 12 vertices\n")


@pytest.mark.parametrize(
    ("content", "status", "cause"),
    [
        (LINES + "0000111\n", 1, "(the words 0000111 and 0001011) are not adjacent"),
        (LINES + FANO[0], 1, "twice"),
        (LINES + "0001111\n", 1, "'0001111' is no vertex"),
        (LINES + "00111\n", 2, "line 8"),
        (LINES.replace("\n", "0\n"), 2, "length 8, where the graph's have length 7"),
        (LINES + "0002011\n", 2, "not a word"),
        ("$BASE=16\nb\nxyz\n", 2, "not a number in base 16"),
        ("$BASE=16\n1ff\n", 2, "too large"),
        ("$BASE=7\n1\n", 2, "not $BASE with 2, 8, 10 or 16"),
        ("$N=8\n" + LINES, 2, "have length 7"),
        ("$EXEC rm\n" + LINES, 2, "only '$EXEC orbit' and '$EXEC cycle'"),
        ("$EXEC orbit\n(0,1)\n" + LINES, 2, "two dots"),
        ("$EXEC orbit\n(0,7)\n..\n" + LINES, 2, "places 0 to 6"),
        ("$EXEC cycle 8\n" + LINES, 2, "do not fit"),
    ],
)
def test_a_fault_is_named(content, status, cause, verify):
    found_status, message = verify(content)
    assert (found_status, cause in message) == (status, True), message


def test_small_numbers_are_vertices_and_a_hint_tells_of_words(verify):
    assert verify("1\n16\n", "hamming4-4") == (0, "A valid clique of 2 vertices\n")
    assert verify("7\n8\n", "hamming4-4")[1].endswith("which needs a first line $BASE=10\n")
    assert verify("$BASE=10\n7\n8\n", "hamming4-4")[0] == 0


@pytest.mark.parametrize("name", ["hamming6-3", "hamming2-2-q12", "hamming3-3-q11", "johnson9-6-4", "keller3"])
def test_what_is_written_is_read(name, mclique, tmp_path):
    result = json.loads(mclique("solve", name, "--words", "-o", tmp_path / "code", "--json")[1])
    assert (tmp_path / "code").read_text().split() == result["words"] == read_graph(name).words(result["vertices"])
    assert json.loads(mclique("verify", name, tmp_path / "code", "--json")[1])["size"] == result["size"]
    assert solve(name, "dls", steps=1, start=tmp_path / "code").vertices == result["vertices"]
    assert solve(name, "dls", steps=1, start=result["words"]).vertices == result["vertices"]
