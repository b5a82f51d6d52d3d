"""Dolan and Moré's performance profiles. Every instance is one problem, for all methods alike."""

import math
from dataclasses import dataclass

from gavebench.grouping import grouped
from gavebench.results import Row
from gavebench.results.fairness import have_one_language


@dataclass(frozen=True)
class Profile:
    """Some methods, on the instances that all of them were given."""

    rows: list[Row]
    not_run: int
    """Instances that are left out, since a method has no result on them yet."""
    ratios: dict[str, dict[str, list[float]]]
    """For "it" and "cpu", and each method: on each instance its cost over the least. Infinite where it failed."""


def profile_of(rows: list[Row], labels: set[str]) -> Profile | None:
    """From rows at our own parameters. None if there are not two methods, or no problem that all have finished."""
    problems = grouped((row for row in rows if row.label in labels), lambda row: row.cell.place).values()
    given = [rivals for rivals in problems if len(rivals) == len(labels) > 1]
    if not (done := [rivals for rivals in given if all(row.is_timed for row in rivals)]):
        return None
    not_run = sum(rivals[0].cell.problem.instances for rivals in given if rivals not in done)
    ratios = {measure: ratios_to_the_best(done, measure) for measure in ("it", "cpu")}
    return Profile([row for rivals in done for row in rivals], not_run, ratios)


def ratios_to_the_best(problems: list[list[Row]], measure: str) -> dict[str, list[float]]:
    ratios: dict[str, list[float]] = {}
    if measure == "cpu" and not have_one_language(row for rivals in problems for row in rivals):
        return ratios
    for rivals in problems:
        for instance in range(rivals[0].cell.problem.instances):
            costs = {row.label: _cost(row, instance, measure) for row in rivals if measure == "it" or not row.advantage}
            for label, cost in costs.items():
                ratios.setdefault(label, []).append(cost / min(costs.values()) if cost < math.inf else cost)
    return ratios


def _cost(row: Row, instance: int, measure: str) -> float:
    if instance not in row.solved:
        return math.inf
    if measure == "it":
        return max(row.solved[instance].it or 0, 1)
    return row.seconds_on(instance)
