"""Dolan and Moré's performance profiles. Every instance is one problem, for all methods alike."""

import math
from dataclasses import dataclass
from statistics import median

from gavebench.grouping import grouped
from gavebench.results import Row


@dataclass(frozen=True)
class Profile:
    """Some methods, on the instances that all of them were given."""

    rows: list[Row]
    not_run: int
    """Instances that are left out, since a method has no result on them yet."""
    ratios: dict[str, dict[str, list[float]]]
    """For "it" and "cpu", and each method: on each instance its cost over the least. Infinite where it failed."""


def profiles_of(rows: list[Row]) -> list[Profile]:
    """From rows at our own parameters. One for each set of methods that a table has, with the most methods first."""
    problems = list(grouped(rows, lambda row: row.cell.place).values())
    sets = {frozenset(row.label for row in rivals): None for rivals in problems if len(rivals) > 1}
    profiles = []
    for labels in sorted(sets, key=len, reverse=True):
        given = [[row for row in rivals if row.label in labels] for rivals in problems]
        given = [rivals for rivals in given if len(rivals) == len(labels)]
        if done := [rivals for rivals in given if all(row.is_timed for row in rivals)]:
            not_run = sum(rivals[0].cell.problem.instances for rivals in given if rivals not in done)
            ratios = {measure: ratios_to_the_best(done, measure) for measure in ("it", "cpu")}
            profiles.append(Profile([row for rivals in done for row in rivals], not_run, ratios))
    return profiles


def ratios_to_the_best(problems: list[list[Row]], measure: str) -> dict[str, list[float]]:
    ratios: dict[str, list[float]] = {}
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
    times = [sample.cpu for repeat in row.repeats for sample in repeat if sample.instance == instance]
    return median(times) if row.statistic == "median" else min(times)
