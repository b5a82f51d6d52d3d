"""Join a new plan to the work that a folder already holds. Work is kept for as long as its basis is unchanged."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gavebench.config.plan import Plan, make_plan, table_numbers
from gavebench.errors import InputError
from gavebench.store.cells import Cell
from gavebench.store.folder import Run
from gavebench.store.notation import count
from gavebench.store.records import Optimum, Point, Record, Records, Retime, RunInfo, Sample, Solution, key_of

_NUMERICAL_LIBRARIES = ("numpy", "scipy", "cvxopt", "numba")


@dataclass
class Joined:
    run: Run
    is_rewritten: bool = False
    """Whether the records differ from those in the folder."""
    notices: list[str] = field(default_factory=list)


def join(stored: Run, plan: Plan, new: RunInfo, folder: Path) -> Joined:
    old, records = stored.info, stored.records.in_order
    worked = {record.cell for record in records}
    earlier = {cell.key: cell for cell in [*old.shelved, *old.cells] if cell.key in worked}
    if not earlier:
        return Joined(Run(new, Records()), is_rewritten=bool(records))
    if cause := _foreign(old, new):
        raise InputError(f"{folder} holds work {cause}. Choose another --out, or add --fresh to set that work aside")

    cells, tables = _current_cells(plan, old, worked)
    heirs = _heirs(earlier, cells)
    current = {cell.key: cell for cell in cells}
    shelved = [cell for key, cell in earlier.items() if key not in heirs and key not in current]
    heirs |= {cell.key: cell for cell in shelved}
    kept = _inherited(records, earlier, heirs)
    label = new.machine.label or old.machine.label
    changes = {"cells": cells, "shelved": shelved, "tables": tables, "starts": old.starts + new.starts}
    info = new.model_copy(update=changes | {"machine": new.machine.model_copy(update={"label": label})})
    is_rewritten = len(kept) < len(records) or any(key != heir.key for key, heir in heirs.items())
    shown_before = {cell.key for cell in old.cells}
    left = [cell for cell in shelved if cell.key in shown_before]
    return Joined(Run(info, Records(kept)), is_rewritten, _notices(earlier, heirs, cells, left))


def _foreign(old: RunInfo, new: RunInfo) -> str | None:
    if old.machine.id != new.machine.id:
        return f"from another machine ({old.machine.label or old.machine.cpu or 'unnamed'})"
    if old.code.digest != new.code.digest:
        return f"from other numerical code (gavebench {old.code.version}, digest {old.code.digest})"
    for name in _NUMERICAL_LIBRARIES:
        if (version := old.machine.libraries.get(name)) != new.machine.libraries.get(name):
            return f"from other numerical code ({name} {version})"
    return None


def _current_cells(plan: Plan, old: RunInfo, worked: set[str]) -> tuple[list[Cell], dict[int, Any]]:
    """The plan's cells, and those of the stored ones that the config still has, as it now describes them."""
    cells, tables = list(plan.cells), dict(plan.tables)
    planned = {cell.key for cell in cells}
    others = [cell for cell in old.cells if cell.key in worked and cell.key not in planned]
    config = plan.config.model_dump(mode="json", warnings=False)
    for number in sorted({cell.table for cell in others} & set(table_numbers(plan.config))):
        # A size that only the command line asked for stays. One that was taken out of the config goes.
        taken_out = _sizes_of(old.config, number) - _sizes_of(config, number)
        stored = {cell.key: cell for cell in others if cell.table == number and cell.problem.size not in taken_out}
        if not stored:
            continue
        sizes = {cell.problem.size for cell in [*stored.values(), *cells] if cell.table == number}
        try:
            again = make_plan(plan.source, [number], sorted(filter(None, sizes)))
        except InputError:  # it cannot be told whether they are current
            continue
        whole = {cell.key: cell for cell in cells if cell.table == number}
        ordered = [whole.get(cell.key, cell) for cell in again.cells if cell.key in stored or cell.key in whole]
        cells = [cell for cell in cells if cell.table != number] + ordered
        if ordered:
            tables[number] = again.tables[number]
    return sorted(cells, key=lambda cell: cell.table), tables


def _sizes_of(config: dict[str, Any], number: int) -> set[int]:
    for position, table in enumerate(config.get("tables", []), 1):
        if (table.get("number") or position) == number:
            return set(table.get("sizes") or config.get("sizes") or [])
    return set()


def _heirs(earlier: dict[str, Cell], cells: list[Cell]) -> dict[str, Cell]:
    """For each stored key, the cell that takes over its work: its namesake, or else one that was only renamed."""
    heirs = {cell.key: cell for cell in cells if cell.key in earlier and earlier[cell.key].basis == cell.basis}
    unclaimed = defaultdict(list)
    for key, cell in earlier.items():
        if key not in heirs:
            unclaimed[repr((cell.basis, cell.parameters))].append(key)
    for cell in cells:
        if heirs.get(cell.key) is not cell and (keys := unclaimed.get(repr((cell.basis, cell.parameters)))):
            heirs[keys.pop(0)] = cell
    return heirs


def _inherited(records: list[Record], earlier: dict[str, Cell], heirs: dict[str, Cell]) -> list[Record]:
    points = {key: set(map(key_of, heir.choices())) for key, heir in heirs.items()}
    kept = []
    for record in records:
        if (heir := heirs.get(record.cell)) is None:
            continue
        before = earlier[record.cell]
        if isinstance(record, Point) and (not heir.swept or key_of(record.parameters) not in points[record.cell]):
            continue
        if isinstance(record, Optimum) and list(before.parameters.items()) != list(heir.parameters.items()):
            continue
        if isinstance(record, Solution | Sample | Retime) and not _is_still_timed(record, before, heir, points):
            continue
        kept.append(record if heir.key == record.cell else record.model_copy(update={"cell": heir.key}))
    return kept


def _is_still_timed(record: Record, before: Cell, heir: Cell, points: dict[str, set[Any]]) -> bool:
    if before.threads != heir.threads:
        return False
    if not isinstance(record, Solution | Sample) or before.parameters == heir.parameters:
        return True
    return key_of(record.parameters) in points[record.cell]


def _notices(earlier: dict[str, Cell], heirs: dict[str, Cell], cells: list[Cell], left: list[Cell]) -> list[str]:
    """One for each cause, with the cells that it affects in place of the braces."""
    predecessors = {heir.key: earlier[key] for key, heir in heirs.items()}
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
    if left:
        affected["No longer in the config, and so not in the tables: {}"] = left
    return [text.format(_listing(own)) + "." for text, own in affected.items()]


def _listing(cells: list[Cell]) -> str:
    return f"{count(len(cells), 'cell')} of {', '.join(dict.fromkeys(cell.method.label for cell in cells))}"
