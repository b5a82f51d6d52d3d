"""The entries that bold type marks."""

import pandas as pd

from gavebench.config.values import Value
from gavebench.methods.statuses import CUT_SHORT
from gavebench.results.frame import PLACE
from gavebench.results.rows import Row, State
from gavebench.store.records import Point

_LONE_SAMPLE, _LEAST_NOISE = 0.3, 0.05  # how far a time may be off, with one sample and with many


def best_entries(frame: pd.DataFrame) -> set[tuple[Row, str]]:
    """The least IT and CPU on each problem, among the methods that solve the most.

    No entry is the best while a rival's is missing. Times within noise of the least share the mark.
    """
    best: set[tuple[Row, str]] = set()
    for _, rivals in frame.groupby([*PLACE, "is_own"]):
        if (rivals["state"] == State.NOT_RUN).any() or not rivals["solved"].any():
            continue
        leaders = rivals[rivals["solved"] == rivals["solved"].max()]
        steps = leaders["it"].round(2)  # as a mean is shown
        best |= {(row, "it") for row in leaders["row"][steps == steps.min()]}
        if all(row.is_timed for row in leaders["row"]):
            times = sorted(leaders["row"].iloc[int(leaders["cpu"].argmin())].times())
            confirmed = max(leaders["cpu"].min(), times[:2][-1])  # by a second sample
            limit = confirmed * (1 + max(_LONE_SAMPLE / len(times), _LEAST_NOISE))
            best |= {(row, "cpu") for row in leaders["row"] if min(row.times()) <= limit}
    return best


def best_points(row: Row, names: list[str]) -> dict[tuple[Value, ...], tuple[Point, bool]]:
    """For each value of these parameters the best point of the row's sweep, and whether no other value does better.

    A point that was cut short comes before a failure, since it might have converged.
    """
    ranked = sorted(
        row.points, key=lambda point: (point.merit(row.cell)[:3], point.status != CUT_SHORT, point.merit(row.cell))
    )
    is_whole, found = len(ranked) == len(row.cell.choices()), dict[tuple[Value, ...], tuple[Point, bool]]()
    for point in ranked:
        is_least = (
            is_whole and point.solved_count(row.cell) > 0 and point.merit(row.cell)[:3] == ranked[0].merit(row.cell)[:3]
        )
        found.setdefault(tuple((point.parameters or {})[name] for name in names), (point, is_least))
    return found
