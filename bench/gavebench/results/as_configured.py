"""Whether the cells in run.json are those that its config and its published values give."""

from collections.abc import Iterator

from gavebench.config.published import PublishedRow
from gavebench.config.schema import Config, TableConfig
from gavebench.config.values import File
from gavebench.store import Cell


def settings_of(cell: Cell, config: Config) -> TableConfig | None:
    """What the config gives all methods on the cell's problem."""
    return config.table(cell.table).by_case.get(cell.case_label) if cell.table in config.numbers else None


def other_settings(cell: Cell, config: Config) -> list[str]:
    """The keys of the config whose values the cell does not have. This needs no code of the author's."""
    if (table := settings_of(cell, config)) is None:
        return ["tables"]
    methods = [each for each in table.methods if each.name.lower() == cell.method.name]
    methods = [each for each in methods if each.label == cell.method.label] or [
        each for each in methods if not each.label
    ]
    if not methods:
        return ["methods"]
    method, problem = methods[0], cell.problem
    given = table.parameters_of(method, "omega" in cell.parameters)
    given = {name: value.file if isinstance(value, File) else value for name, value in given.items()}
    axes = {} if table.files else table.axes
    has_its_values = all(problem.parameters.get(name) in values for name, values in axes.items())
    is_same = {
        "problem": (problem.family, problem.files, set(problem.parameters)) == (table.family, table.files, set(axes)),
        "parameters": cell.parameters == given and has_its_values,
        "solution": (problem.solution, problem.rhs) == (table.solution, table.rhs),
        "math": cell.method.math == (method.math or ""),
        "start": cell.start == table.start_of(method),
        "stopping": cell.stopping == table.stopping,
        "minimize": cell.minimize == (method.minimize or table.minimize),
    }
    return [key for key in is_same if not is_same[key]]


def other_published_lines(cell: Cell, rows: list[PublishedRow]) -> Iterator[int]:
    """The lines of the file of published values that the cell quotes wrongly."""
    by_line = {row.values.line: row for row in rows}
    for quoted in cell.published:
        row, results = by_line.get(quoted.line), {"it", "res", "cpu", "failed"}
        is_same = row is not None and row.values.model_dump(include=results) == quoted.model_dump(include=results)
        if not (row and is_same and quoted.parameters.items() <= row.settings.items()):
            yield quoted.line
