"""The samples that count. A round times all methods of one problem side by side, and counts only if it is whole."""

from typing import NamedTuple, TypeAlias

from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.store import Cell, Records


class Solve(NamedTuple):
    """A cell, and one choice of its method's parameters."""

    cell: Cell
    parameters: Parameters


Solves: TypeAlias = list[Solve]
Rounds: TypeAlias = set[int]


def solves_of(cells: list[Cell], records: Records) -> Solves:
    """List the solves whose results the tables show for these cells."""
    solves = []
    for cell in cells:
        for parameters in records.shown_parameters(cell):
            solves.append(Solve(cell, parameters))
    return solves


def whole_rounds(solves: Solves, records: Records) -> dict[int, Rounds]:
    """Find, for each instance of one problem, the rounds that have a sample of every solve that met its test."""
    whole: dict[int, Rounds] = {}
    for cell, parameters in solves:
        samples = [sample for sample in records.samples_at(cell, parameters) if sample.met_test]
        samples_by_instance = grouped(samples, lambda sample: sample.instance)
        for solution in records.solutions_at(cell, parameters):
            if not solution.met_test:
                continue
            instance = solution.instance
            rounds = {sample.round for sample in samples_by_instance.get(instance, []) if sample.round is not None}
            if instance in whole:
                whole[instance] &= rounds
            else:
                whole[instance] = rounds
    return whole


def counted_rounds(cells: list[Cell], records: Records) -> Rounds:
    """Choose the whole rounds of one problem that count: the earliest, and equally many for each instance."""
    whole = whole_rounds(solves_of(cells, records), records)
    fewest = min((len(rounds) for rounds in whole.values()), default=0)
    counted: Rounds = set()
    for rounds in whole.values():
        counted.update(sorted(rounds)[:fewest])
    return counted
