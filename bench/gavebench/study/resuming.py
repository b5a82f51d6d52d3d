"""Join a new plan to the work that a folder already holds. Work is kept for as long as its basis is unchanged."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from gavebench.config.schema import Selection
from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.planning.plan import Plan, plan_for
from gavebench.store import Cell, Run, RunInfo, TableInfo
from gavebench.store.info import looks_of
from gavebench.store.records import Measured, Optimum, Point, Record, Records, Retime, Sample, Solution, key_of

_NUMERICAL_LIBRARIES = ("numpy", "scipy", "cvxopt", "numba")


@dataclass
class Joined:
    run: Run
    changes: dict[str, list[Cell]]
    """Sentences, each with the cells that go in place of its braces."""
    untimed: set[str] = field(default_factory=set)
    """The keys of the cells that have lost their times. They are timed again, whether or not they were asked for."""

    def notices(self) -> list[str]:
        def listing(cells: list[Cell]) -> str:
            return f"{count(len(cells), 'cell')} of {', '.join(dict.fromkeys(cell.method.label for cell in cells))}"

        return [text.replace("{}", listing(cells)) + "." for text, cells in self.changes.items() if cells]


def join(stored: Run, plan: Plan, new: RunInfo, folder: Path) -> Joined:
    old, worked = stored.info, {record.cell for record in stored.records.in_order}
    earlier = {cell.key: cell for cell in [*old.shelved, *old.cells] if cell.key in worked}
    if not earlier:
        return Joined(Run(new, Records()), {})
    if cause := _other_code(old, new):
        advice = "Choose another --out, or add --fresh to set that work aside"
        raise InputError(f"{folder} holds work from other numerical code ({cause}). {advice}")

    cells, tables = _current_cells(plan, old, worked)
    successors, current = _successors(earlier, cells), {cell.key for cell in cells}
    shelved = [cell for key, cell in earlier.items() if key not in successors and key not in current]
    changes = _changes(earlier, successors, cells)
    changes["No longer in the config, and so not in the tables: {}"] = [cell for cell in shelved if cell in old.cells]

    records = list(_inherited(stored.records.in_order, earlier, successors | {cell.key: cell for cell in shelved}))
    starts, label = old.starts, new.machine.label or old.machine.label
    if differences := old.machine.differences(new.machine):
        text = f"The machine has changed ({', '.join(differences)}), so {{}} will be timed again. The sweeps are kept"
        if "identity" in differences and label != new.machine.label:
            text, label = text + ". The old machine's label is dropped; --label gives a new one", ""
        changes[text] = list(successors.values())
        records, starts = [record for record in records if not isinstance(record, Solution | Sample | Retime)], []
    # A `Retime` stays in the folder. So a table gets its times back even if this run is interrupted.
    was_timed = {record.cell for record in stored.records.in_order if isinstance(record, Solution | Retime)}
    has_record = {record.cell for record in records if isinstance(record, Solution | Retime)}
    lost = [cell.key for key, cell in successors.items() if key in was_timed and cell.key not in has_record]
    inherited = Records([*records, *(Retime(cell=key) for key in lost)])
    untimed = {record.cell for record in inherited.in_order if isinstance(record, Retime)}
    machine = new.machine.model_copy(update={"label": label})
    kept = {"cells": cells, "shelved": shelved, "tables": tables, "starts": starts + new.starts, "inputs": old.inputs}
    now = {"machine": machine, "not_asked": sorted(current - {cell.key for cell in plan.cells})}
    now["looks"] = looks_of(cells, old.looks)
    return Joined(Run(new.model_copy(update=kept | now), inherited), changes, untimed)


def _other_code(old: RunInfo, new: RunInfo) -> str | None:
    if old.code.digest != new.code.digest:
        return f"gavebench {old.code.version}, digest {old.code.digest}"
    for name in _NUMERICAL_LIBRARIES:
        if (version := old.machine.libraries.get(name)) != new.machine.libraries.get(name):
            return f"{name} {version}"
    return None


def _current_cells(plan: Plan, old: RunInfo, worked: set[str]) -> tuple[list[Cell], dict[int, TableInfo]]:
    """The plan's cells, and those of the stored ones that the config still has, as it now describes them."""
    cells, tables = list(plan.cells), dict(plan.tables)
    planned, asked = {cell.key: cell for cell in cells}, {cell.place for cell in cells}
    # A cell that has lost its work stays too. Its table would otherwise look whole without it.
    begun = {cell.place for cell in old.cells if cell.key in worked or cell.key in old.not_asked}
    others = [cell for cell in old.cells if cell.place in begun and cell.key not in planned]
    for number in sorted({cell.table for cell in others} & set(plan.config.numbers) & set(old.config.numbers)):
        # A size that only the command line asked for stays. One that was taken out of the config goes.
        taken_out = set(old.config.table(number).sizes) - set(plan.config.table(number).sizes)
        stored = {cell.key: cell for cell in others if cell.table == number and cell.problem.size not in taken_out}
        sizes = {cell.problem.size for cell in [*stored.values(), *cells] if cell.table == number}
        if not stored:
            continue
        with suppress(InputError):  # then it cannot be told whether they are current
            chosen = {number: Selection(sizes=sorted(filter(None, sizes)))}
            again, ordered = plan_for(plan.source, plan.places, plan.plugins, chosen), []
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
