"""The entries that bold type marks."""

from typing import NamedTuple

from gavebench.config.values import Value
from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT
from gavebench.results import Row
from gavebench.results.accuracy import Accuracy
from gavebench.results.fairness import has_unseen_test, have_one_language, is_within_a_miscount, stops_late
from gavebench.store import Cell, Point


class BestPoint(NamedTuple):
    """The best point of a sweep, among those that share the values of some parameters."""

    point: Point
    is_least: bool
    """Whether it is known that no point of the whole sweep does better."""


def best_entries(rows: list[Row], accuracy: Accuracy, decimals: int = 17) -> set[tuple[Row, str]]:
    """Find the least IT and CPU on each problem, among the methods that solve the most.

    An entry is a row with "it" or "cpu". Times within noise of the least share the mark, and so do those that are equal
    to it in the `decimals` that are shown.
    """
    best: set[tuple[Row, str]] = set()
    labels = {row.label for row in rows}
    for rivals in grouped(rows, lambda row: row.contest).values():
        leaders = _leaders(rivals, labels)
        if not leaders:
            continue
        for row in _with_fewest_steps(leaders):
            best.add((row, "it"))
        for row in _with_least_time(leaders, accuracy, decimals):
            best.add((row, "cpu"))
    return best


def _leaders(rivals: list[Row], labels: set[str]) -> list[Row]:
    """List the rows on one problem that solve the most instances.

    There is no leader while a rival's entry is missing, is an error, or comes from another stopping test.
    """
    most_solved = max(row.solved_count for row in rivals)
    labels_with_result = {row.label for row in rivals if row.is_run and not row.has_error}
    if most_solved == 0 or labels_with_result != labels:
        return []
    leaders = [row for row in rivals if row.solved_count == most_solved]
    if len(leaders) > 1 and any(stops_late(row) or has_unseen_test(row) for row in leaders):
        return []
    return leaders


def _with_fewest_steps(leaders: list[Row]) -> list[Row]:
    """List the rows with the least IT. There are none if their lead may come from another way of counting."""
    steps = {row: round(row.merit.steps, 2) for row in leaders}  # as a mean is shown
    least = min(steps.values())
    fewest = [row for row in leaders if steps[row] == least]
    others = [row for row in leaders if steps[row] != least]
    for rival in others:
        lead = steps[rival] - least
        if any(is_within_a_miscount(row, rival, lead) for row in fewest):
            return []
    return fewest


def _with_least_time(leaders: list[Row], accuracy: Accuracy, decimals: int) -> list[Row]:
    """List the rows whose CPU cannot be told from the least. There are none unless all the times may be compared."""
    if not all(row.has_valid_time for row in leaders) or not have_one_language(leaders):
        return []
    # Bold type follows the paired estimate, though the entries may be another statistic.
    reference = leaders[0]
    fastest = min(leaders, key=lambda row: accuracy.ratio(row, reference).value)
    shown_seconds = {row: round(row.seconds() or 0, decimals) for row in leaders}
    least_shown = min(shown_seconds.values())
    return [row for row in leaders if shown_seconds[row] == least_shown or accuracy.is_within_noise(row, fastest)]


def best_points(row: Row, names: list[str]) -> dict[tuple[Value, ...], BestPoint]:
    """Find the best point of the row's sweep for each combination of values of the named parameters."""
    cell = row.cell
    ranked = sorted(row.points, key=lambda point: _rank(point, cell))
    if not ranked:
        return {}
    best_merit = ranked[0].merit(cell)
    is_whole_sweep = len(ranked) == len(cell.choices()) and not row.unjudged_points

    best: dict[tuple[Value, ...], BestPoint] = {}
    for point in ranked:
        parameters = point.parameters or {}
        values = tuple(parameters[name] for name in names)
        if values in best:
            continue
        is_least = is_whole_sweep and point.solved_count(cell) > 0 and point.merit(cell).ties_except_for_res(best_merit)
        best[values] = BestPoint(point, is_least)
    return best


def _rank(point: Point, cell: Cell) -> tuple[float, ...]:
    """Order points by merit. A point that was cut short comes before a failure, since it might have converged."""
    merit = point.merit(cell)
    ran_to_its_end = point.status != CUT_SHORT
    return merit.minus_solved, merit.minimized, merit.steps, ran_to_its_end, merit.res
