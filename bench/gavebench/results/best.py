"""The entries that bold type marks."""

from gavebench.config.values import Value
from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT
from gavebench.results import Row
from gavebench.results.accuracy import Accuracy
from gavebench.results.fairness import has_unseen_test, have_one_language, is_within_a_miscount, stops_late
from gavebench.store import Point


def best_entries(rows: list[Row], accuracy: Accuracy, decimals: int = 17) -> set[tuple[Row, str]]:
    """The least IT and CPU on each problem, among the methods that solve the most.

    No entry is the best while a rival's is missing, is an error, or comes from another stopping test. Times within
    noise of the least share the mark, and so do those that are equal to it in the `decimals` that are shown.
    """
    best: set[tuple[Row, str]] = set()
    labels = {row.label for row in rows}
    for rivals in grouped(rows, lambda row: row.contest).values():
        most = max(row.solved_count for row in rivals)
        if not most or {row.label for row in rivals if row.is_run and not row.has_error} != labels:
            continue
        leaders = [row for row in rivals if row.solved_count == most]
        if len(leaders) > 1 and any(stops_late(row) or has_unseen_test(row) for row in leaders):
            continue
        steps = {row: round(row.merit.steps, 2) for row in leaders}  # as a mean is shown
        best |= {(row, "it") for row in _with_fewest(steps)}
        if all(row.has_valid_time for row in leaders) and have_one_language(leaders):
            # Bold type follows the paired estimate, though the entries may be another statistic.
            fastest = min(leaders, key=lambda row: accuracy.ratio(row, leaders[0]).value)
            shown = {row: round(row.seconds() or 0, decimals) for row in leaders}
            for row in leaders:
                if shown[row] == min(shown.values()) or accuracy.is_within_noise(row, fastest):
                    best.add((row, "cpu"))
    return best


def _with_fewest(steps: dict[Row, float]) -> list[Row]:
    """Empty if their lead may come from another way of counting."""
    least = min(steps.values())
    fewest = [row for row in steps if steps[row] == least]
    for rival in steps.keys() - fewest:
        if any(is_within_a_miscount(row, rival, steps[rival] - least) for row in fewest):
            return []
    return fewest


def best_points(row: Row, names: list[str]) -> dict[tuple[Value, ...], tuple[Point, bool]]:
    """For each value of these parameters the best point of the row's sweep, and whether no other value does better.

    A point that was cut short comes before a failure, since it might have converged.
    """
    cell, found = row.cell, dict[tuple[Value, ...], tuple[Point, bool]]()
    ranked = sorted(row.points, key=lambda point: (point.merit(cell)[:3], point.status != CUT_SHORT, point.merit(cell)))
    is_whole = len(ranked) == len(cell.choices()) and not row.unjudged_points
    for point in ranked:
        is_least = is_whole and point.solved_count(cell) > 0 and point.merit(cell)[:3] == ranked[0].merit(cell)[:3]
        found.setdefault(tuple((point.parameters or {})[name] for name in names), (point, is_least))
    return found
