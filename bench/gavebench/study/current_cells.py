"""List the cells of a run that goes on from a stored one: those that are asked for now, and those that stay."""

from typing import NamedTuple

from gavebench.config.schema import Config
from gavebench.config.selection import Selection
from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.planning.plan import Plan, plan_other_part
from gavebench.store import Cell, RunInfo, TableInfo


class CurrentCells(NamedTuple):
    """The cells of a run, and the tables that they are in."""

    cells: list[Cell]
    tables: dict[int, TableInfo]


def current_cells(plan: Plan, old: RunInfo, keys_with_work: set[str]) -> CurrentCells:
    """List the plan's cells, and those of the stored cells that the config lists, as it now describes them.

    A cell that only a flag asked for stays while the flags ask for its problem. After that it is shelved.
    """
    cells = list(plan.cells)
    tables = dict(plan.tables)
    staying = _staying_cells(plan, old, keys_with_work)
    for number, stored_cells in grouped(staying, lambda cell: cell.table).items():
        # The table is planned again at all its sizes, since the config may have changed for the stored cells too.
        asked_cells = [cell for cell in plan.cells if cell.table == number]
        sizes = {cell.problem.size for cell in [*stored_cells, *asked_cells] if cell.problem.size}
        selection = {number: Selection(sizes=sorted(sizes))}
        try:
            whole_table = plan_other_part(plan.source, plan.places, plan.plugins, selection)
        except InputError:  # then it cannot be told whether the stored cells are current
            continue
        cells_of_table = _asked_and_staying(whole_table.cells, asked_cells, stored_cells)
        cells = [cell for cell in cells if cell.table != number] + cells_of_table
        if cells_of_table:
            tables[number] = whole_table.tables[number]
    cells.sort(key=lambda cell: cell.table)
    return CurrentCells(cells, tables)


def _staying_cells(plan: Plan, old: RunInfo, keys_with_work: set[str]) -> list[Cell]:
    """List the stored cells that the plan does not ask for, and that its config still lists."""
    # On a problem that was begun, a cell without work stays too. Its table would otherwise look whole without it.
    begun_places = {cell.place for cell in old.cells if cell.key in keys_with_work or cell.key in old.not_asked}
    begun_cells = [cell for cell in old.cells if cell.place in begun_places]
    asked_keys = {cell.key for cell in plan.cells}
    asked_places = {cell.place for cell in plan.cells}
    staying = []
    for cell in [*old.shelved, *begun_cells]:
        if cell.key in asked_keys or cell.table not in plan.config.numbers:
            continue
        if _is_listed(cell, plan.config, is_size_asked=cell.place in asked_places):
            staying.append(cell)
    return staying


def _is_listed(cell: Cell, config: Config, *, is_size_asked: bool) -> bool:
    """Whether a run with no flags chooses the cell's table, method and size. A size that is asked for counts too."""
    parts = config.only or [Selection()]
    parts_with_table = [part for part in parts if part.takes("tables", cell.table)]
    if not parts_with_table:
        return False
    part = parts_with_table[-1]  # a later part replaces an earlier one
    if not part.takes("methods", cell.method.name, cell.method.label):
        return False
    sizes = part.sizes or config.table(cell.table).sizes
    return is_size_asked or cell.problem.size is None or cell.problem.size in sizes


def _asked_and_staying(whole_table: list[Cell], asked_cells: list[Cell], stored_cells: list[Cell]) -> list[Cell]:
    """Choose those cells of a table that are asked for or that stay, in the table's order."""
    asked_by_key = {cell.key: cell for cell in asked_cells}
    asked_places = {cell.place for cell in asked_cells}
    stored_by_key = {cell.key: cell for cell in stored_cells}
    chosen = []
    for cell in whole_table:
        if cell.key in asked_by_key:
            chosen.append(asked_by_key[cell.key])
        elif cell.key in stored_by_key and cell.place in asked_places:  # it gets the same rounds as its rivals
            chosen.append(cell)
        elif cell.key in stored_by_key:
            stored_repeats = stored_by_key[cell.key].repeats
            chosen.append(cell.model_copy(update={"repeats": stored_repeats}))
    return chosen
