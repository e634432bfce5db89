"""The codes that beat the tables, checked with plain code, and the campaign that looks for them."""

import csv
import json
import re
from itertools import combinations

import pytest

from bench.codes import campaign
from bench.codes.keeping import RECORDS
from bench.codes.table import Entry
from mclique_gpu import solve

FILES = sorted(RECORDS.glob("*.txt"))


def claim_and_words(path):
    """Return the length, distance, weight, size and the table's size, and the words as numbers."""
    claim, command, base, *lines = path.read_text().splitlines()
    numbers = re.fullmatch(r"# A\((\d+), (\d+), (\d+)\) >= (\d+), where the table has (\d+)", claim).groups()
    assert command.startswith(f"# mclique solve {path.stem} ") and base == "$BASE=16"
    return list(map(int, numbers)), [int(line, 16) for line in lines]


def assert_is_a_record(path):
    (length, distance, weight, size, earlier), words = claim_and_words(path)
    assert path.stem == f"johnson{length}-{weight}-{distance}" and len(words) == size > earlier
    assert all(word.bit_count() == weight and word < 2**length for word in words)
    # Two words are too near just if they share so many ones.
    ones = ([place for place in range(length) if word >> place & 1] for word in words)
    subsets = [subset for places in ones for subset in combinations(places, weight - distance // 2 + 1)]
    assert len(set(subsets)) == len(subsets)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_each_record_is_a_code(path, mclique):
    assert_is_a_record(path)
    assert json.loads(mclique("verify", path.stem, path, "--json")[1])["size"] == len(claim_and_words(path)[1])


def test_the_records_quote_the_table(public_graphs):
    with (public_graphs / "code-tables.tsv").open() as file:
        table = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file, delimiter="\t")}
    assert FILES and [claim_and_words(path)[0][-1] for path in FILES] == [table[path.stem] for path in FILES]


def test_the_manual_lists_just_these_records():
    text = (RECORDS.parents[2] / "docs" / "records.md").read_text("utf-8").replace(",", "")
    listed = [list(map(int, row)) for row in re.findall(r"A\((\d+) (\d+) (\d+)\) \| (\d+) \| (\d+)", text)]
    claims = [claim_and_words(path)[0] for path in FILES]
    assert sorted(listed) == sorted([*entry, earlier, size] for *entry, size, earlier in claims)


def test_a_campaign_keeps_a_code_with_its_command_and_goes_on(tmp_path, capsys):
    rows = ["name\tvertices\tbest_known\tupper_bound\tin_suite", "johnson23-7-8\t245157\t200\t\t"]
    rows += ["johnson9-4-4\t126\t18\t18\t", "johnson10-4-4\t210\t31\t\t", "johnson99-9-4\t1731030945644\t1\t\t"]
    (tmp_path / "table.tsv").write_text("\n".join(rows))
    arguments = [tmp_path / "out", "--table", tmp_path / "table.tsv", "--records", tmp_path, "--seconds", 60]
    campaign.main([*map(str, arguments), "--device", "cpu"])
    lines, first_output = (tmp_path / "out" / "round-1" / "results.jsonl").read_bytes(), capsys.readouterr().out
    assert "1 beaten and 0 tied, of 2 entries" in first_output
    (kept,) = tmp_path.glob("*.txt")
    assert_is_a_record(kept)
    again = solve(kept.stem, seed=1, replicas=16, target=253, words=True)
    assert "--seed 1 --replicas 16 --target 253" in kept.read_text()
    assert [int(word, 2) for word in again.words] == claim_and_words(kept)[1]
    campaign.main([*map(str, arguments), "--device", "cpu"])
    assert (tmp_path / "out" / "round-1" / "results.jsonl").read_bytes() == lines
    assert capsys.readouterr().out == first_output


def test_the_nearest_entries_get_more_time():
    def run(size, early_size):
        history = [{"weight": early_size, "seconds": 0.1}, {"weight": size, "seconds": 0.9}]
        return {"size": size, "seconds": 1, "optimal": False, "history": history}

    runs = {"far": [run(50, 40)], "tied": [run(100, 100)], "near": [run(99, 98)], "rising": [run(99, 90)]}
    runs |= {"beaten twice alike": [run(101, 90), run(101, 90)], "failed": []}
    entries = [Entry(name, 100, True, False) for name in runs]
    assert [entry.name for entry in campaign.most_promising(entries, runs)] == ["rising", "tied"]
