"""Dolan and Moré's performance profiles. Every instance is one problem, for all methods alike."""

import math
from dataclasses import dataclass
from statistics import median

import pandas as pd

from gavebench.results.frame import PLACE, groups
from gavebench.results.rows import Row


@dataclass(frozen=True)
class Profile:
    """Some methods, on the instances that all of them were given."""

    rows: list[Row]
    not_run: int
    """Instances that are left out, since a method has no result on them yet."""
    ratios: dict[str, pd.DataFrame]
    """For "it" and "cpu": a line for each instance and a column for each method, with its cost over the least."""

    @property
    def instances(self) -> int:
        return len(self.ratios["it"])


def profiles_of(frame: pd.DataFrame) -> list[Profile]:
    """One for each set of methods that a table has, with the most methods first."""
    places = list(groups(frame[frame["is_own"]], PLACE).values())
    sets = {frozenset(labels): labels for labels in ([row.cell.method.label for row in rows] for rows in places)}
    profiles = []
    for labels in sorted((labels for labels in sets.values() if len(labels) > 1), key=len, reverse=True):
        given = [[row for row in rows if row.cell.method.label in labels] for rows in places]
        given = [rows for rows in given if len(rows) == len(labels)]
        done = [rows for rows in given if all(row.is_run and row.is_timed for row in rows)]
        if chosen := [row for rows in done for row in rows]:
            not_run = sum(rows[0].cell.problem.instances for rows in given if rows not in done)
            profiles.append(Profile(chosen, not_run, {name: _ratios(chosen, labels, name) for name in ("it", "cpu")}))
    return profiles


def _ratios(rows: list[Row], labels: list[str], measure: str) -> pd.DataFrame:
    """Infinite where the method failed."""
    lines = [
        (*row.cell.place, instance, row.cell.method.label, _cost(row, instance, measure))
        for row in rows
        for instance in range(row.cell.problem.instances)
    ]
    tidy = pd.DataFrame(lines, columns=[*PLACE, "instance", "method", "cost"])
    costs = tidy.pivot(index=[*PLACE, "instance"], columns="method", values="cost")[labels]
    return costs.div(costs.min(axis="columns"), axis="index").fillna(math.inf)


def _cost(row: Row, instance: int, measure: str) -> float:
    if instance not in row.solved:
        return math.inf
    if measure == "it":
        return max(row.solved[instance].it or 0, 1)
    times = [sample.cpu for repeat in row.repeats for sample in repeat if sample.instance == instance]
    return median(times) if row.statistic == "median" else min(times)
