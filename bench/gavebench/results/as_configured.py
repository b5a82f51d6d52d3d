"""Whether the cells in run.json are those that its config and its published values give."""

from collections.abc import Iterator

from gavebench.config.schema import Config, TableConfig
from gavebench.config.values import File
from gavebench.printed.published import PublishedRow, PublishedValues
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
    for quoted in cell.published:
        if not _is_quoted_rightly(quoted, rows):
            yield quoted.line


def _is_quoted_rightly(quoted: PublishedValues, rows: list[PublishedRow]) -> bool:
    """Its values may come from several rows, such as one of IT and one of parameters."""
    serials = {source.serial for source in quoted.sources.values() if not source.is_label}
    if serials:
        parts = [row for row in rows if any(source.serial in serials for source in row.values.sources.values())]
        return _gives(parts, quoted)
    return any(_gives([row], quoted) for row in rows if row.values.line == quoted.line)


def _gives(rows: list[PublishedRow], quoted: PublishedValues) -> bool:
    for name in ("it", "res", "cpu"):
        if vars(quoted)[name] != next((text for row in rows if (text := vars(row.values)[name])), None):
            return False
    settings = [value for row in rows for value in row.settings.values()]
    settings += [value for row in rows for values in row.stated.values() for value in values]
    texts = [source.text for row in rows for source in row.values.sources.values()]
    has_failed = any(row.values.failed for row in rows) and (len(rows) == 1 or quoted.it is None)
    return (
        bool(rows)
        and quoted.failed == has_failed
        and quoted.more_than in (None, *(row.values.more_than for row in rows))
        and all(value in settings for value in quoted.parameters.values())
        and all(text in texts for text in [*quoted.counts.values(), *quoted.derived.values()])
    )
