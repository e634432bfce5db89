"""Writes random graphs as people do, with a few habits in each file.

As a program, `python -m tests.formats.people SEEDS`, it counts how they come back.
"""

import io
import random
import sys
import warnings
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

from mclique_gpu import InputError, read_graph
from tests.formats.writers import NAMES

GENES = "TP53 BRCA1 BRCA2 MDM2 ATM EGFR KRAS MYC CDK4 CDK6 RB1 PTEN AKT1 AKT2 JUN FOS SRC ABL1 WNT1 WNT2".split()  # noqa: SIM905
PLACES = [
    *("Gym", "Hall", "Library", "Lab 1", "Lab 2", "Main Office", "Yard", "Room 12", "Room 14", "Attic", "Old Mill"),
    *("Pier", "Shop", "Inn", "Dock 3", "Barn"),
]
WORDS = "area price rooms age tax size rent floor view noise light heat garden lift pool park".split()  # noqa: SIM905
LABELS = {
    "from 0": lambda size: list(map(str, range(size))),
    "from 1": lambda size: list(map(str, range(1, size + 1))),
    "ids": lambda size: [str(100 + place * 37 % 211) for place in range(size)],
    "codes": lambda size: [f"ID{101 + place}" for place in range(size)],
    "letters": lambda size: list("ABCDEFGHIJKLMNOP"[:size]),
    "names": lambda size: NAMES[:size],
    "genes": lambda size: GENES[:size],
    "places": lambda size: PLACES[:size],
    "words": lambda size: WORDS[:size],
}
HEADINGS = [
    *(("source", "target"), ("From", "To"), ("gene1", "gene2"), ("ID1", "ID2"), ("u", "v"), ("node", "neighbor")),
    *(("Person A", "Person B"), ("name", "friend"), ("Gast", "Freund"), ("Drug 1", "Drug 2"), ("who", "whom")),
]
TITLES = [
    "Who knows whom in our class",
    "Network of 2026, second draft",
    "Table 3: all pairs",
    "Exported from the lab book",
]
FOOTERS = ["END", "({rows} rows)", "Source: our own survey of 2026", "Total: {rows} edges", "{rows} rows selected."]


@dataclass
class Draft:
    dice: random.Random
    vertices: list[str]
    edges: list[tuple[str, str]]
    mark: str
    rows: list[list[str]]
    heading: list[str] | None = None
    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    states_vertices: bool = False

    @property
    def counts_up(self):
        return self.vertices in (LABELS["from 0"](len(self.vertices)), LABELS["from 1"](len(self.vertices)))

    def text(self):
        rows = [self.heading] * bool(self.heading) + self.rows
        return "\n".join([*self.above, *map(self.mark.join, rows), *self.below, ""])


def heading(draft):
    names = list(draft.dice.choice(HEADINGS))
    draft.heading = [name.replace(" ", "_") for name in names] if draft.mark == " " else names


def values(draft):
    dice = draft.dice
    draw = dice.choice([lambda: str(dice.randint(1, 9)), lambda: f"{dice.uniform(0.1, 9):.2f}"])
    draft.rows = [[*row, draw()] for row in draft.rows]
    draft.heading = draft.heading and [*draft.heading, dice.choice(["weight", "Score", "km"])]


def odd_value(draft):
    if len(draft.rows[0]) > 2:
        draft.dice.choice(draft.rows)[2] = draft.dice.choice(["inf", "NA", "#DIV/0!", "?"])


def merged_cells(draft):
    owners = [None, *(row[0] for row in draft.rows)]
    if draft.mark != " ":
        draft.rows = [
            ["" if row[0] == above else row[0], *row[1:]] for row, above in zip(draft.rows, owners, strict=False)
        ]


def row_numbers(draft):
    first = draft.dice.choice([0, 1, 1])
    if len(draft.rows) < 3:  # Two such rows are as well an edge_index, or a path with weights.
        return
    draft.rows = [[str(first + place), *row] for place, row in enumerate(draft.rows)]
    draft.heading = draft.heading and [*draft.dice.choice([[], ["No"], ["id"]]), *draft.heading]


def remarks(draft):
    row = draft.dice.choice(draft.rows)
    if draft.dice.random() < 0.5 and draft.mark != " ":
        row.append(draft.dice.choice(["twins", "check this"]))
    else:
        row[-1] += draft.dice.choice([" # checked", "  # new in May"])


def lone_vertices(draft):
    if len(draft.rows[0]) == 2 and all(row[0] for row in draft.rows):
        for vertex in sorted(set(draft.vertices) - {end for edge in draft.edges for end in edge}):
            draft.rows.insert(draft.dice.randint(1, len(draft.rows)), [vertex])
        draft.states_vertices = True


def counts(draft):
    if draft.counts_up and not draft.heading and not draft.states_vertices:
        size, edges = len(draft.vertices), len(draft.edges)
        lines = [f"{size} {edges}", f"{size}{draft.mark}{edges}", f"{size}\n{edges}", f"# Nodes: {size} Edges: {edges}"]
        draft.above.append(draft.dice.choice(lines))
        draft.states_vertices = True


def title(draft):
    draft.above[:0] = [draft.dice.choice(TITLES), *[""] * draft.dice.randint(0, 1)]


def comment(draft):
    draft.above.insert(0, draft.dice.choice(["# made by hand", "% version 2", "// do not edit"]))


def footer(draft):
    draft.below += [*[""] * draft.dice.randint(0, 1), draft.dice.choice(FOOTERS).format(rows=len(draft.edges))]


def marked_matrix(draft):
    tick, linked = draft.dice.choice(["x", "X", "1", "\N{CHECK MARK}", "yes"]), set(map(frozenset, draft.edges))
    draft.mark, draft.heading, draft.states_vertices = draft.mark.replace(" ", ","), ["", *draft.vertices], True
    draft.rows = [[one, *(tick * ({one, other} in linked) for other in draft.vertices)] for one in draft.vertices]


def lists_of_neighbours(draft):
    lists = {one: [] for one in draft.vertices}
    for one, other in draft.edges:
        lists[one].append(other)
        lists[other].append(one)
    draft.rows, draft.states_vertices = [[f"{one}: {', '.join(others)}"] for one, others in lists.items()], True


CLEAN = heading, values
OF_ROWS = odd_value, merged_cells, row_numbers, remarks, lone_vertices, counts
OF_MARGINS = title, comment, footer


def draft_of(seed):
    """Return it, and its habits."""
    dice = random.Random(seed)
    kind, size = dice.choice(list(LABELS)), dice.choice([3, 4, 5, 6, 8, 12, 16])
    vertices, chance = LABELS[kind](size), dice.choice([0.2, 0.4, 0.8])
    if kind in ("words", "places") and dice.random() < 0.2:
        vertices[dice.randrange(size)] = dice.choice(["#beds", "%fat", "C#"])
    pairs = list(combinations(vertices, 2))
    edges = dice.sample(pairs, max(round(chance * len(pairs)), 2))
    edges = sorted(edges, key=pairs.index) if dice.random() < 0.6 else [tuple(dice.sample(edge, 2)) for edge in edges]
    draft = Draft(dice, vertices, edges, dice.choice(",,;\t" + "  " * (kind != "places")), list(map(list, edges)))
    habits = [habit for habit in CLEAN if dice.random() < 0.4] + [each for each in OF_ROWS if dice.random() < 0.15]
    if dice.random() < 0.12:
        habits = [dice.choice([marked_matrix, lists_of_neighbours])]
    for habit in (habits := habits + [habit for habit in OF_MARGINS if dice.random() < 0.15]):
        habit(draft)
    return draft, habits


def outcome_of(draft, read=read_graph):
    """Return "same", "warning", "refusal" or "misread"."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = read(io.StringIO(draft.text()))
    except InputError:
        return "refusal"
    ends = {end for edge in draft.edges for end in edge}
    is_same = {frozenset(map(str, edge)) for edge in found.edges()} == set(map(frozenset, draft.edges))
    is_same &= found.vertex_count == len(draft.vertices if draft.states_vertices else ends)
    return "warning" if caught else "same" if is_same else "misread"


def outcomes(seeds):
    """Yield each seed, whether its file is a clean list, and how it came back."""
    for seed in seeds:
        draft, habits = draft_of(seed)
        yield seed, set(habits) <= set(CLEAN), outcome_of(draft)


if __name__ == "__main__":
    found = list(outcomes(range(int(sys.argv[1]))))
    print("all:", Counter(outcome for _, _, outcome in found))
    print("clean:", Counter(outcome for _, is_clean, outcome in found if is_clean))
