"""The readings of an edge list's columns: which two hold the ends, and which the values."""

import re
from itertools import combinations, pairwise, permutations

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables import column_names
from mclique_gpu.formats.tables.account import CERTAIN, LIKELY, POSSIBLE, Account, Claim, Column, Evidence, Kind, Pair
from mclique_gpu.formats.tables.cells import DITTOS, FEWEST_FOR_A_TREND, are_row_numbers, is_number, value_in
from mclique_gpu.formats.values import Sieve

_INDEX_NAMES = ("", "id", "index", "edge", "edge_id", "edge id", "no", "nr", "row", "unnamed: 0", "#")
_NO_VALUE = re.compile(r"(?i)(.*[ _])?(id|key|index|time|timestamp|date|year|type|class|kind|label|layer|group)")


def place_of(account: Account, name: str, wanted: list[str]) -> int:
    """Return the column that the user means. If the heading has all that are wanted, a number is a name too."""
    titles = account.heading.cells if account.heading else []
    if re.fullmatch("[0-9]{1,8}", name) and not set(wanted) <= set(titles):
        width = max([len(titles), *(len(row.cells) for row in account.rows)])
        found = [int(name) - 1] if 1 <= int(name) <= width else []
    else:
        found = [column for column, title in enumerate(titles) if title == name]
        found = found or [column for column, title in enumerate(titles) if title.casefold() == name.casefold()]
    if len(found) != 1:
        raise account.refusal(f"it has {'several columns' if found else 'no column'} {name!a:.40}")
    return found[0]


def chosen(account: Account) -> Claim | None:
    if not (wanted := list(map(str, account.options.columns or ()))):
        return None
    one, other, *value = (place_of(account, name, wanted) for name in wanted)
    return Claim(account.changed(ends=(one, other), value=next(iter(value), None), vouched=True))


def _could_be_edges(one: Column, other: Column) -> bool:
    return {one.kind, other.kind} <= {Kind.WHOLE, Kind.WORDS} and (
        one.kind is other.kind or bool(one.names & other.names)
    )


def unheaded_row_names(account: Account) -> Claim | None:
    """R writes no heading above its row names."""
    heading, profile = account.heading, account.profile
    if not heading or not heading.cells[0] or len(heading.cells) < 2 or not profile[0].is_distinct:
        return None
    if 4 * sum(len(row.cells) > len(heading.cells) for row in account.rows) < 3 * len(account.rows):
        return None
    claimed = account.changed(heading=heading._replace(cells=["", *heading.cells]), ends=(1, 2))
    if are_row_numbers(profile[0].cells):
        is_a_path = all(row.cell(1) == str(int(row.cells[0]) + 1) for row in account.rows)
        return Claim(claimed, LIKELY if is_a_path else CERTAIN, "the first could hold vertices")
    if not _could_be_edges(profile[1], profile[2]):
        return None
    lead = profile[1].shared(profile[2].names) - profile[0].shared(profile[1].names)
    if lead > 0 or not _could_be_edges(profile[0], profile[1]):
        return Claim(claimed)
    return Claim(claimed, POSSIBLE, "the heading is one cell short, as R writes it above row names")


def headed_index(account: Account) -> Claim | None:
    """Empty columns go with it."""

    def is_index(place: int) -> bool:
        is_headed = account.heading and account.title(place).lower() in _INDEX_NAMES
        return account.profile[place].kind is Kind.EMPTY or bool(is_headed and account.profile[place].is_distinct)

    last = len(account.profile) - 2
    start = next((place for place in range(last) if not is_index(place)), last)
    return Claim(account.changed(ends=(start, start + 1))) if start else None


def _determines(account: Account, names: Pair, traits: Pair) -> bool:
    """Each name in the one pair of columns always has the same cell in the other."""
    seen = {
        (row.cell(name), row.cell(trait)) for row in account.rows for name, trait in zip(names, traits, strict=True)
    }
    return len(seen) == len(dict(seen)) < 2 * len(account.rows)


def _outranks(account: Account, one: Pair, other: Pair) -> bool:
    if _determines(account, one, other):
        return one < other or not _determines(account, other, one)
    return one < other and account.shares_names(one) and not account.shares_names(other)


def _headed_pairs(account: Account, titles: list[str]) -> list[Pair]:
    """Return the pairs of columns that the heading names as ends, with the likeliest first."""
    known = column_names.named_pair(titles, column_names.PAIRS)
    twins = [pair for pair in column_names.twin_pairs(titles) if account.profile[pair[0]].kind is not Kind.MEASURED]
    twins.sort(key=lambda pair: pair[1] != pair[0] + 1)
    if not known and len(twins) > 1 and twins[0][1] != twins[0][0] + 1:
        raise account.refusal("several pairs of its columns could be the edges")
    return list(dict.fromkeys([known, *twins] if known else twins))


def _with_the_plain_pair(account: Account, pairs: list[Pair]) -> list[Pair]:
    """It is a rival only if it plainly holds names."""
    plain = account.ends
    is_apart = all(set(plain).isdisjoint(pair) for pair in pairs)
    is_rival = is_apart and account.profile[plain[0]].kind is Kind.WORDS and account.shares_names(plain)
    return [*pairs, plain] if is_rival else pairs


def hinted_by_the_heading(account: Account) -> Claim | None:
    """Its words may be of graphs without saying which columns are the ends, or the other way round."""
    titles = account.heading.cells if account.heading else []
    weak = column_names.named_pair(titles, column_names.WEAK_PAIRS + column_names.PAIRS_OF_MEASUREMENTS)
    one, other = ends = weak or account.ends
    is_of_graphs = column_names.is_of_graphs(account.title(other)) and len(account.profile) == len(titles) < one + 4
    is_vouched = is_of_graphs and _could_be_edges(account.profile[one], account.profile[other])
    is_open = account.options.format in (None, "edges") and (weak or (is_vouched and not _has_further_names(account)))
    return Claim(account.changed(ends=ends, vouched=is_vouched or account.vouched)) if is_open else None


def _has_further_names(account: Account) -> bool:
    return any(column.kind is Kind.WORDS for column in account.profile[account.ends[1] + 1 :])


def named_by_the_heading(account: Account) -> Claim | None:
    if not account.heading or account.options.format not in (None, "edges"):
        return None
    if not (named := _headed_pairs(account, account.heading.cells)):
        return None
    pairs = _with_the_plain_pair(account, named)
    outranked = {other for one, other in permutations(pairs, 2) if _outranks(account, one, other)}
    best, *others = [pair for pair in pairs if pair not in outranked] or named[:1]
    claimed, rivals = account.changed(ends=best, vouched=True), list(filter(account.shares_names, others))
    if best not in named and not _determines(account, best, named[0]):
        rivals = named
    if not rivals:
        return Claim(claimed)
    return Claim(claimed, LIKELY, f"{account.shown(*rivals[0])} are a pair too", account.changed(ends=rivals[0]))


class _Tidiness:
    """These are the marks that the two columns of a list of edges often bear, and that other columns seldom do."""

    def __init__(self, account: Account, columns: Pair) -> None:
        pairs = [(value_in(one), value_in(other)) for one, other in account.pairs(columns)]
        numbers = {number for pair in pairs for number in pair}
        self.loops = sum(one == other for one, other in pairs)
        self.is_simple = not self.loops and len(set(map(frozenset, pairs))) == len(pairs)
        self.is_ordered = self.is_simple and len({one < other for one, other in pairs}) == 1
        self.has_no_gaps = max(numbers, default=0) - min(numbers, default=0) < len(numbers)
        self.is_sorted_list = self.is_ordered and account.shares_names(columns)
        self.is_a_walk = all(one[1] == other[0] for one, other in pairwise(pairs))


def _is_a_weighted_tree(account: Account, plain: _Tidiness, shifted: _Tidiness) -> bool:
    """Each vertex then stands once beside its parent."""
    may_be_pandas = account.first.cells[0] == "0" and not account.table.by_spaces
    return plain.is_sorted_list and plain.has_no_gaps and not shifted.is_sorted_list and not may_be_pandas


def _evidence_of_row_numbers(account: Account, plain: _Tidiness, shifted: _Tidiness) -> Evidence | None:
    if shifted.loops:
        return POSSIBLE if plain.loops or len(account.rows) >= FEWEST_FOR_A_TREND * shifted.loops else None
    if plain.is_a_walk and not plain.loops:
        return POSSIBLE if shifted.is_a_walk else None
    if _is_a_weighted_tree(account, plain, shifted):
        return None
    is_tidier = not plain.is_simple or shifted.is_sorted_list or len(account.rows) > 3
    return LIKELY if is_tidier and not account.has_named_columns else POSSIBLE


def _evidence_of_ids(account: Account, plain: _Tidiness, shifted: _Tidiness) -> Evidence | None:
    """Among many rows of weights, some would by chance equal the vertex beside them, or repeat a pair."""
    are_many = len(account.rows) >= 2 * FEWEST_FOR_A_TREND
    if shifted.is_ordered or (shifted.is_simple and are_many):
        return CERTAIN
    if are_many:
        return POSSIBLE if FEWEST_FOR_A_TREND * shifted.loops > len(account.rows) else LIKELY
    return LIKELY if shifted.is_simple and not (plain.has_no_gaps and len(account.rows) < 4) else None


def _evidence_of_an_index(account: Account, first: Column, second: Column, third: Column) -> Evidence | None:
    are_ids = (
        len(first.cells) > 2 and not first.names & (second.names | third.names) and second.shared(third.names) >= 0.5
    )
    if {first.kind, second.kind, third.kind} != {Kind.WHOLE}:
        is_beside_names = first.kind is Kind.WHOLE and second.kind is third.kind is Kind.WORDS
        return CERTAIN if are_ids or is_beside_names else None
    start = account.ends[0]
    tidiness = _Tidiness(account, (start, start + 1)), _Tidiness(account, (start + 1, start + 2))
    if are_ids:
        return CERTAIN if are_row_numbers(first.cells) else _evidence_of_ids(account, *tidiness)
    if are_row_numbers(first.cells):
        return None if start and account.heading else _evidence_of_row_numbers(account, *tidiness)
    is_rising = sorted(first.cells, key=value_in) == first.cells
    return (
        POSSIBLE if is_rising and len(first.cells) >= FEWEST_FOR_A_TREND and third.shared(second.names) > 0.3 else None
    )


def unheaded_index(account: Account) -> Claim | None:
    """The first column may number the rows, or the third weigh them."""
    start = account.ends[0]
    columns = account.profile[start : start + 3]
    if account.options.format or len(columns) < 3 or len(account.rows) < 2:
        return None
    if not columns[0].is_distinct or not _could_be_edges(*columns[1:]):
        return None
    evidence = _evidence_of_an_index(account, *columns)
    cause = "the first could hold vertices, or number the rows"
    return evidence and Claim(account.changed(ends=(start + 1, start + 2)), evidence, cause)


def only_two_alike(account: Account) -> Claim | None:
    """The first two columns cannot be ends, and just one other pair can."""
    profile, start = account.profile, account.ends[0]
    if len(profile) <= start + 2 or _could_be_edges(profile[start], profile[start + 1]):
        return None
    pairs = combinations(range(start, len(profile)), 2)
    alike = [pair for pair in pairs if _could_be_edges(profile[pair[0]], profile[pair[1]])]
    sharing = list(filter(account.shares_names, alike))
    worded = [pair for pair in sharing or alike if profile[pair[0]].kind is Kind.WORDS]
    if len(found := worded or sharing) != 1 or not (sharing or len(profile) == start + 3):
        return None
    is_sure = worded or are_row_numbers(profile[start].cells)
    return Claim(account.changed(ends=found[0]), CERTAIN if is_sure else LIKELY, "others could be")


def blanks_that_repeat(account: Account) -> Claim | None:
    """A spreadsheet names a vertex only in the first of its rows. A row with a value is surely an edge."""
    (one, other), table = account.ends, account.table
    blank = [row for row in account.rows if row.cell(one) in DITTOS and row.cell(other) not in account.missing]
    if not blank or blank[0] is account.first or table.has_heading is not None or account.options.format:
        return None
    claimed = account.changed(fills_down=True, format="adjacency-list")
    has_values = all(any(map(is_number, row.cells[other + 1 :])) for row in blank)
    owners = account.profile[one].cells
    if len(set(owners)) < len(owners) and not has_values:
        return Claim(claimed, POSSIBLE, "an empty first cell could repeat the one above it")
    return Claim(claimed, CERTAIN if has_values else LIKELY, "a row with an empty first cell could name a lone vertex")


def _unnamed_values(account: Account, places: list[int]) -> Claim | None:
    """The first column counts, unless the threshold parts only the values of another."""
    if len(places) < 2 or not (sieve := Sieve(account.options)).active:
        return Claim(account.changed(value=places[0])) if places else None
    passing = {place: sieve.passes(np.array([value_in(row.cell(place)) for row in account.rows])) for place in places}
    parted = [place for place in places if 0 < passing[place].sum() < len(account.rows)]
    claimed = account.changed(value=(best := (parted or places)[0]))
    for place in parted if places[0] in parted else places:
        if (passing[place] != passing[best]).any():
            return Claim(claimed, LIKELY, "several columns have values", account.changed(value=place))
    return Claim(claimed)


def _named_values(account: Account, places: list[int]) -> list[int]:
    titles = {place: account.title(place).lower() for place in places}
    known = [place for place in places if titles[place] in column_names.VALUES]
    return known[:1] or [at for at in places if titles[at] not in _INDEX_NAMES and not _NO_VALUE.fullmatch(titles[at])]


def values(account: Account) -> Claim | None:
    """With no threshold, a value matters only as a sign that its row may be no edge."""
    places = [place for place, column in enumerate(account.profile) if column.has_values and place not in account.ends]
    if account.value is not None or account.fans_out:
        return None
    if not account.has_named_columns:
        return _unnamed_values(account, [place for place in places if place > max(account.ends)])
    if len(found := _named_values(account, places)) > 1:
        if account.options.has_threshold:
            raise InputError(f"{account.refusal('several of its columns have values')},VALUE")
        found = [place for place in found if account.profile[place].is_flag]
    return Claim(account.changed(value=found[0])) if found else None
