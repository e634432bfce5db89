"""The graph of a table of points, in which a distance decides whether two are adjacent."""

import numpy as np

from mclique_gpu.formats.assembling import noted
from mclique_gpu.formats.tables.account import Account
from mclique_gpu.formats.tables.cells import Row, value_in
from mclique_gpu.formats.tables.columns import place_of
from mclique_gpu.graph import Graph, geometry


def _coordinates(account: Account, rows: list[Row], places: list[int]) -> np.ndarray:
    coordinates = np.array([[value_in(row.cell(place)) for row in rows] for place in places]).T
    if not (are_finite := np.isfinite(coordinates).all(axis=1)).all():
        raise rows[are_finite.argmin()].error(f"columns {account.shown(*places)} must each have a number")
    if not account.options.great_circle:
        return coordinates
    is_swapped = account.title(places[0]).lower().removeprefix("decimal").startswith(("lon", "lng"))
    coordinates = coordinates[:, ::-1] if is_swapped else coordinates
    if (are_wrong := (np.abs(coordinates) > [90, 360]).any(axis=1)).any():
        raise rows[are_wrong.argmax()].error("expected a latitude and then a longitude, in degrees")
    return coordinates


def read(account: Account) -> Graph:
    """The points are named by the first other column that tells them all apart, or else numbered."""
    options, table = account.options, account.table
    wanted, rows = list(map(str, options.points or ())), list(table.rows(account.first.start))
    places = [place_of(account, name, wanted) for name in wanted]
    coordinates = _coordinates(account, rows, places)
    adjacency = geometry.by_distance(coordinates, options.above, options.below, options.great_circle)
    columns = [place for place, column in enumerate(account.profile) if column.could_name and place not in places]
    for place in sorted(columns, key=lambda place: not account.title(place)):  # An index comes last.
        if len(set(names := [row.cell(place) for row in rows]) - account.missing) == len(rows):
            return noted(Graph._of(adjacency, table.labels(names)), doubts=account.doubts)
    remark = "no column tells all the points apart, so they are numbered in their order"
    graph = Graph._of(adjacency, range(table.stored, len(rows) + table.stored))
    return noted(graph, ([remark] if len(account.profile) > len(places) else []), account.doubts)
