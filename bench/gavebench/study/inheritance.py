"""Decide which of a run's cells takes over the work of which stored cell, and which of those records still apply."""

from collections import defaultdict

from gavebench.grouping import grouped
from gavebench.methods.revisions import LEAST_REVISION, LEAST_REVISION_FOR_USERS, SWEEP_REVISION, may_solve_otherwise
from gavebench.store import Cell, RunInfo
from gavebench.store.records import Key, Measured, Optimum, Point, Record, Sample, Solution, key_of


class Inheritance:
    """What becomes of each stored cell that has work. It gets a successor, or is shelved, or its work is dropped."""

    def __init__(self, old: RunInfo, keys_with_work: set[str], cells: list[Cell]) -> None:
        self._old = old
        self._cells = cells
        with_work = [cell for cell in [*old.shelved, *old.cells] if cell.key in keys_with_work]
        self._earlier = {cell.key: cell for cell in with_work if not _is_outdated(cell, old)}
        """The stored cells whose work this release can use, by their keys."""
        self._outdated_keys = keys_with_work - self._earlier.keys()

        self.successors = _successors(self._earlier, cells)
        """By the key of a stored cell: the cell of the new run that takes over its work."""
        keys_in_use = self.successors.keys() | {cell.key for cell in cells}
        self.shelved = [cell for cell in self._earlier.values() if cell.key not in keys_in_use]
        """The stored cells that the new run lacks. Their work is kept, but no table shows it."""
        self.heirs = self.successors | {cell.key: cell for cell in self.shelved}
        """By the key of a stored cell: its successor, or the cell itself if it is shelved."""

    def inherited(self, records: list[Record]) -> list[Record]:
        """List the stored records that still apply, each under the key of its heir."""
        points_by_old_key = {old_key: _points_of(heir) for old_key, heir in self.heirs.items()}
        kept = []
        for record in records:
            heir = self.heirs.get(record.cell)
            if heir is None:
                continue
            if not _still_applies(record, self._earlier[record.cell], heir, points_by_old_key[record.cell]):
                continue
            if heir.key != record.cell:
                record = record.model_copy(update={"cell": heir.key})
            kept.append(record)
        return kept

    def changes(self) -> dict[str, list[Cell]]:
        """Say what has changed, in sentences for the user. Each has the cells that go in place of its braces."""
        predecessors = {cell.key: self._earlier[old_key] for old_key, cell in self.successors.items()}
        changes: dict[str, list[Cell]] = defaultdict(list)
        for cell in self._cells:
            if cell.key in predecessors:
                before = predecessors[cell.key]
                if before.parameters != cell.parameters:
                    changes["The parameters changed, so only the new points of {} are tried"].append(cell)
                if before.threads != cell.threads:
                    changes["The number of threads changed, so {} will be timed again"].append(cell)
            elif cell.key in self._earlier:
                what = _what_changed(self._earlier[cell.key], cell)
                changes[what.capitalize() + " changed, so {} will be redone"].append(cell)

        newly_shelved = [cell for cell in self.shelved if cell in self._old.cells]
        changes["Not in the config, and so not in the tables: {}. The work is kept"] = newly_shelved
        outdated = [cell for cell in self._cells if cell.key in self._outdated_keys]
        changes[f"Version {self._old.code.version} swept in another way, so {{}} will be redone"] = outdated
        return changes


def _is_outdated(cell: Cell, old: RunInfo) -> bool:
    """Whether the screen, the judge or the cell's built-in method has changed since the stored run."""
    least_revision = LEAST_REVISION_FOR_USERS if cell.steps_use_user_code else LEAST_REVISION
    if not least_revision <= old.sweep_revision <= SWEEP_REVISION:
        return True
    is_built_in = not cell.method.digest
    return is_built_in and may_solve_otherwise(cell.method.name, cell.stopping.test, old.code.version)


def _successors(earlier: dict[str, Cell], cells: list[Cell]) -> dict[str, Cell]:
    """Find, by the key of each stored cell, the cell that takes over its work.

    That is the cell with the same key and the same basis. If there is none, it is a cell that was only renamed.
    """
    successors = {}
    for cell in cells:
        if cell.key in earlier and earlier[cell.key].basis == cell.basis:
            successors[cell.key] = cell

    unclaimed = [cell for cell in earlier.values() if cell.key not in successors]
    unclaimed_by_work = grouped(unclaimed, _work_of)
    for cell in cells:
        has_kept_its_key = successors.get(cell.key) is cell
        if has_kept_its_key:
            continue
        same_work = unclaimed_by_work.get(_work_of(cell))
        if same_work:
            predecessor = same_work.pop(0)
            successors[predecessor.key] = cell
    return successors


def _work_of(cell: Cell) -> str:
    """Return a text that is equal for two cells if they do the same work, whatever their labels and tables."""
    return repr((cell.basis, cell.parameters))


def _points_of(cell: Cell) -> set[Key]:
    return {key_of(parameters) for parameters in cell.choices()}


def _still_applies(record: Record, before: Cell, heir: Cell, heirs_points: set[Key]) -> bool:
    """Whether a record that was made for the cell `before` holds for its heir."""
    match record:
        case Point():
            return bool(heir.swept) and key_of(record.parameters) in heirs_points
        case Optimum():
            # The order of the parameters matters here, since it breaks ties.
            return list(before.parameters.items()) == list(heir.parameters.items())
        case Solution() | Sample():
            is_a_point = before.parameters == heir.parameters or key_of(record.parameters) in heirs_points
            return is_a_point and before.threads == heir.threads
        case Measured():
            return before.measure_digests == heir.measure_digests
        case _:
            return True


def _what_changed(before: Cell, cell: Cell) -> str:
    """Name what differs between two cells with one key, as in "the problem and the start"."""
    old_basis = before.basis
    changed = [what for what, value in cell.basis.items() if old_basis[what] != value]
    if not changed:
        return "the label"
    return " and ".join(changed)
