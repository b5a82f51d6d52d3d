"""The samples that count. A round times all methods of one problem side by side, and counts only if it is whole."""

from typing import TypeAlias

from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.store import Cell, Records

Solves: TypeAlias = list[tuple[Cell, Parameters]]
Rounds: TypeAlias = set[int]


def solves_of(cells: list[Cell], records: Records) -> Solves:
    return [(cell, parameters) for cell in cells for parameters in records.shown_parameters(cell)]


def whole_rounds(solves: Solves, records: Records) -> dict[int, Rounds]:
    """For each instance of one problem, the rounds that have a sample of every solve that met its test."""
    found: dict[int, Rounds] = {}
    for cell, parameters in solves:
        samples = [sample for sample in records.samples_at(cell, parameters) if sample.met_test]
        by_instance = grouped(samples, lambda sample: sample.instance)
        for instance in (each.instance for each in records.solutions_at(cell, parameters) if each.met_test):
            own = {sample.round for sample in by_instance.get(instance, []) if sample.round is not None}
            found[instance] = found.get(instance, own) & own
    return found


def counted_rounds(cells: list[Cell], records: Records) -> Rounds:
    """Of one problem. Each of its instances has equally many."""
    whole = whole_rounds(solves_of(cells, records), records).values()
    fewest = min(map(len, whole), default=0)
    return {number for rounds in whole for number in sorted(rounds)[:fewest]}
