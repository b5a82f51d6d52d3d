"""Join a new plan to the work that a folder already holds. Work is kept for as long as its basis is unchanged."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from gavebench.config.schema import Config, Selection
from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.methods.revisions import LEAST_REVISION, LEAST_REVISION_FOR_USERS, SWEEP_REVISION, may_solve_otherwise
from gavebench.parameters.notation import count
from gavebench.planning.plan import Plan, plan_for
from gavebench.results import Results
from gavebench.results.faults import faults_of
from gavebench.store import Cell, Run, RunInfo, TableInfo
from gavebench.store.info import Software, looks_of
from gavebench.store.records import (
    Conditions,
    Measured,
    Optimum,
    Point,
    QuantityValues,
    Record,
    Records,
    Retime,
    Sample,
    Solution,
    Trial,
    key_of,
)

_OF_THE_TIMING = Solution | Sample | Trial | Retime
_OF_THE_PROBLEM = QuantityValues | Conditions


@dataclass
class Joined:
    run: Run
    changes: dict[str, list[Cell]] = field(default_factory=dict)
    """Sentences, each with the cells that go in place of its braces."""
    untimed: set[str] = field(default_factory=set)
    """The keys of the cells that have lost their times. They are timed again, whether or not they were asked for."""
    unswept: set[str] = field(default_factory=set)
    """The keys of the cells that are swept again, whether or not they were asked for."""
    unconfirmed: set[str] = field(default_factory=set)
    """The keys of the cells whose work is from other software or another machine. It is kept only if it repeats."""
    was_finished: bool = False
    """Whether the stored run did all that it was asked."""

    def notices(self) -> list[str]:
        def listing(cells: list[Cell]) -> str:
            return f"{count(len(cells), 'cell')} of {', '.join(dict.fromkeys(cell.method.label for cell in cells))}"

        return [text.replace("{}", listing(cells)) + "." for text, cells in self.changes.items() if cells]


def join(stored: Run, plan: Plan, new: RunInfo) -> Joined:
    """`new` describes the run as it would begin in an empty folder."""
    old = stored.info
    worked = {record.cell for record in stored.records.in_order}
    with_work = [cell for cell in [*old.shelved, *old.cells] if cell.key in worked]
    if not with_work:
        return Joined(Run(new, Records()))
    earlier = {cell.key: cell for cell in with_work if not _is_outdated(cell, old)}
    outdated = worked - earlier.keys()

    cells, tables = _current_cells(plan, old, worked)
    current = {cell.key for cell in cells}
    successors = _successors(earlier, cells)
    shelved = [cell for key, cell in earlier.items() if key not in successors and key not in current]
    changes = _changes(earlier, successors, cells)
    newly_shelved = [cell for cell in shelved if cell in old.cells]
    changes["Not in the config, and so not in the tables: {}. The work is kept"] = newly_shelved
    changes[f"Version {old.code.version} swept in another way, so {{}} will be redone"] = [
        cell for cell in cells if cell.key in outdated
    ]

    heirs = successors | {cell.key: cell for cell in shelved}
    records = list(_inherited(stored.records.in_order, earlier, heirs))
    unconfirmed = {cell.key for key, cell in heirs.items() if key in old.unconfirmed}
    starts = old.starts
    label = new.machine.label or old.machine.label
    if cause := _other_conditions(old, new):
        text = f"{cause}, so {{}} will be timed again. A sweep is kept if its result repeats"
        if "identity" in old.machine.differences(new.machine) and label != new.machine.label:
            text += ". The old machine's label is dropped; --label gives a new one"
            label = ""
        changes[text] = list(successors.values())
        records = [record for record in records if not isinstance(record, _OF_THE_TIMING)]
        unconfirmed = {cell.key for cell in heirs.values()}
        starts = []
    if _is_other_code(old, new):
        records = [record for record in records if not isinstance(record, _OF_THE_PROBLEM)]
    inherited = _with_times_owed(records, stored.records, successors)

    facts = {
        "cells": cells,
        "tables": tables,
        "shelved": shelved,
        "unconfirmed": sorted(unconfirmed - current),
        "not_asked": sorted(current - {cell.key for cell in plan.cells}),
        "inputs": old.inputs,
        "machine": new.machine.model_copy(update={"label": label}),
        "earlier_software": _earlier_software(old, new) if any(inherited.points.values()) else [],
        "starts": starts + new.starts,
        "looks": looks_of(cells, old.looks),
    }
    return Joined(
        Run(new.model_copy(update=facts), inherited),
        changes,
        untimed={record.cell for record in inherited.in_order if isinstance(record, Retime)},
        unconfirmed=unconfirmed & current,
        was_finished=not faults_of(Results(stored)).not_run,
    )


def _is_outdated(cell: Cell, old: RunInfo) -> bool:
    """Whether the screen, the judge or the cell's built-in method has changed since the stored run."""
    least = LEAST_REVISION_FOR_USERS if cell.steps_use_user_code else LEAST_REVISION
    if not least <= old.sweep_revision <= SWEEP_REVISION:
        return True
    return not cell.method.digest and may_solve_otherwise(cell.method.name, cell.stopping.test, old.code.version)


def _is_other_code(old: RunInfo, new: RunInfo) -> bool:
    return (old.code.version, old.code.digest) != (new.code.version, new.code.digest)


def _other_conditions(old: RunInfo, new: RunInfo) -> str:
    """What has changed that may change a time or the last bits of a result, as a clause. Empty if nothing has."""
    differences = old.machine.differences(new.machine)
    causes = []
    if old.code.version != new.code.version:
        causes.append(f"gavebench is {new.code.version} in place of {old.code.version}")
    elif _is_other_code(old, new):
        causes.append("gavebench's own code has changed")
    if "libraries" in differences:
        differences.remove("libraries")
        for name, version in new.machine.libraries.items():
            before = old.machine.libraries.get(name, version)
            if before != version:
                causes.append(f"{name} is {version} in place of {before}")
    if differences:
        causes.append(f"the machine has changed ({', '.join(differences)})")
    clause = " and ".join(causes)
    return "The" + clause.removeprefix("the") if clause.startswith("the ") else clause


def _earlier_software(old: RunInfo, new: RunInfo) -> list[Software]:
    used = [*old.earlier_software, Software(version=old.code.version, libraries=old.machine.libraries)]
    present = Software(version=new.code.version, libraries=new.machine.libraries)
    return [software for software in used if software != present]


def _with_times_owed(records: list[Record], stored: Records, successors: dict[str, Cell]) -> Records:
    """Add a `Retime` for each cell that has lost its times. So it gets them back even if this run is interrupted."""
    was_timed = {record.cell for record in stored.in_order if isinstance(record, Solution | Retime)}
    has_record = {record.cell for record in records if isinstance(record, Solution | Retime)}
    lost = [cell.key for key, cell in successors.items() if key in was_timed and cell.key not in has_record]
    return Records([*records, *(Retime(cell=key) for key in lost)])


def _current_cells(plan: Plan, old: RunInfo, worked: set[str]) -> tuple[list[Cell], dict[int, TableInfo]]:
    """The plan's cells, and those of the stored ones that the config lists, as it now describes them.

    A cell that only a flag asked for stays while the flags ask for its problem. After that it is shelved.
    """
    cells = list(plan.cells)
    tables = dict(plan.tables)
    planned = {cell.key: cell for cell in cells}
    asked = {cell.place for cell in cells}
    # A cell that has lost its work stays too. Its table would otherwise look whole without it.
    begun = {cell.place for cell in old.cells if cell.key in worked or cell.key in old.not_asked}
    others = [*old.shelved, *(cell for cell in old.cells if cell.place in begun)]
    others = [cell for cell in others if cell.key not in planned and cell.table in plan.config.numbers]
    wanted = [cell for cell in others if _is_listed(cell, plan.config, is_size_asked=cell.place in asked)]
    for number, of_table in grouped(wanted, lambda cell: cell.table).items():
        stored = {cell.key: cell for cell in of_table}
        sizes = {cell.problem.size for cell in [*of_table, *cells] if cell.table == number}
        chosen = {number: Selection(sizes=sorted(filter(None, sizes)))}
        try:
            again = plan_for(plan.source, plan.places, plan.plugins, chosen)
        except InputError:  # then it cannot be told whether they are current
            continue
        ordered = []
        for cell in again.cells:
            if cell.key in planned:
                ordered.append(planned[cell.key])
            elif cell.key in stored and cell.place in asked:  # it gets the same rounds as its rivals
                ordered.append(cell)
            elif cell.key in stored:
                ordered.append(cell.model_copy(update={"repeats": stored[cell.key].repeats}))
        cells = [cell for cell in cells if cell.table != number] + ordered
        if ordered:
            tables[number] = again.tables[number]
    return sorted(cells, key=lambda cell: cell.table), tables


def _is_listed(cell: Cell, config: Config, *, is_size_asked: bool) -> bool:
    """Whether a run with no flags chooses the cell's table, method and size."""
    parts = [part for part in config.only or [Selection()] if part.takes("tables", cell.table)]
    if not parts or not parts[-1].takes("methods", cell.method.name, cell.method.label):
        return False
    sizes = parts[-1].sizes or config.table(cell.table).sizes
    return is_size_asked or cell.problem.size in (None, *sizes)


def _successors(earlier: dict[str, Cell], cells: list[Cell]) -> dict[str, Cell]:
    """For each stored key, the cell that takes over its work: the one with that key, or one that was only renamed."""
    successors = {cell.key: cell for cell in cells if cell.key in earlier and earlier[cell.key].basis == cell.basis}
    left = [key for key in earlier if key not in successors]
    unclaimed = grouped(left, lambda key: repr((earlier[key].basis, earlier[key].parameters)))
    for cell in cells:
        if successors.get(cell.key) is not cell and (keys := unclaimed.get(repr((cell.basis, cell.parameters)))):
            successors[keys.pop(0)] = cell
    return successors


def _inherited(records: list[Record], earlier: dict[str, Cell], successors: dict[str, Cell]) -> Iterator[Record]:
    points = {key: set(map(key_of, cell.choices())) for key, cell in successors.items()}
    for record in records:
        if (cell := successors.get(record.cell)) is None:
            continue
        before = earlier[record.cell]
        match record:
            case Point():
                is_kept = bool(cell.swept) and key_of(record.parameters) in points[record.cell]
            case Optimum():
                is_kept = list(before.parameters.items()) == list(cell.parameters.items())
            case Solution() | Sample():
                is_a_point = before.parameters == cell.parameters or key_of(record.parameters) in points[record.cell]
                is_kept = is_a_point and before.threads == cell.threads
            case Measured():
                is_kept = before.measure_digests == cell.measure_digests
            case _:
                is_kept = True
        if is_kept:
            yield record if cell.key == record.cell else record.model_copy(update={"cell": cell.key})


def _changes(earlier: dict[str, Cell], successors: dict[str, Cell], cells: list[Cell]) -> dict[str, list[Cell]]:
    predecessors = {cell.key: earlier[key] for key, cell in successors.items()}
    affected: dict[str, list[Cell]] = defaultdict(list)
    for cell in cells:
        if cell.key in predecessors:
            before = predecessors[cell.key]
            if before.parameters != cell.parameters:
                affected["The parameters changed, so only the new points of {} are tried"].append(cell)
            if before.threads != cell.threads:
                affected["The number of threads changed, so {} will be timed again"].append(cell)
        elif cell.key in earlier:
            changed = [what for what, value in cell.basis.items() if earlier[cell.key].basis[what] != value]
            cause = " and ".join(changed or ["the label"]).capitalize()
            affected[cause + " changed, so {} will be redone"].append(cell)
    return affected
