"""Dolan and Moré's performance profiles. Every instance is one problem, for all methods alike.

If solver s has the cost t[p, s] on problem p, its ratio there is r[p, s] = t[p, s] / (min over s of t[p, s]).
A failure has an infinite cost, and an infinite ratio.
"""

import math
from dataclasses import dataclass
from itertools import chain

from gavebench.grouping import grouped
from gavebench.results import Row
from gavebench.results.fairness import have_one_language


@dataclass(frozen=True)
class Profile:
    """Some methods, on the instances that all of them were given."""

    rows: list[Row]
    not_run: int
    """The number of instances that are left out, since a method has no result on them yet."""
    ratios: dict[str, dict[str, list[float]]]
    """For "it" and "cpu", and for each method's label, the ratio r on each instance."""


def profile_of(rows: list[Row], labels: set[str]) -> Profile | None:
    """Compare the methods with these labels, from rows at our own parameters.

    Return None if there are not two methods, or no problem that all have finished.
    """
    if len(labels) < 2:
        return None
    chosen_rows = [row for row in rows if row.label in labels]
    finished = []
    not_run = 0
    for rivals in grouped(chosen_rows, lambda row: row.cell.place).values():
        if len(rivals) != len(labels):
            continue
        if all(row.is_timed for row in rivals):
            finished.append(rivals)
        else:
            not_run += rivals[0].cell.problem.instances
    if not finished:
        return None
    ratios = {measure: ratios_to_the_best(finished, measure) for measure in ("it", "cpu")}
    return Profile(list(chain.from_iterable(finished)), not_run, ratios)


def ratios_to_the_best(problems: list[list[Row]], measure: str) -> dict[str, list[float]]:
    """List each method's ratios r, in "it" or in "cpu". A method whose times may not be compared has none in "cpu"."""
    if measure == "cpu" and not have_one_language(chain.from_iterable(problems)):
        return {}
    ratios: dict[str, list[float]] = {}
    for rivals in problems:
        competing = [row for row in rivals if measure == "it" or not row.advantage]
        for instance in range(rivals[0].cell.problem.instances):
            costs = {row.label: _cost(row, instance, measure) for row in competing}
            for label, cost in costs.items():
                ratio = cost / min(costs.values()) if cost < math.inf else math.inf
                ratios.setdefault(label, []).append(ratio)
    return ratios


def _cost(row: Row, instance: int, measure: str) -> float:
    if instance not in row.solved:
        return math.inf
    if measure == "it":
        steps = row.solved[instance].it or 0
        return max(steps, 1)  # a ratio to 0 steps has no value
    return row.seconds_on(instance)
