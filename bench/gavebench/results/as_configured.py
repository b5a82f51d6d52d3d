"""Whether the cells in run.json are those that its config and its published values give."""

from collections.abc import Iterable, Iterator

from gavebench.config.schema import Config, MethodConfig, TableConfig
from gavebench.config.values import File, Value
from gavebench.printed.published import PublishedRow, PublishedValues
from gavebench.store import Cell


def settings_of(cell: Cell, config: Config) -> TableConfig | None:
    """Find what the config gives all methods on the cell's problem. Return None if it lacks that table or case."""
    if cell.table not in config.numbers:
        return None
    return config.table(cell.table).by_case.get(cell.case_label)


def other_settings(cell: Cell, config: Config) -> list[str]:
    """Name the keys of the config whose values the cell does not have. This needs no code of the author's."""
    table = settings_of(cell, config)
    if table is None:
        return ["tables"]
    method = _configured_method(cell, table)
    if method is None:
        return ["methods"]

    problem = cell.problem
    axes = {} if table.files else table.axes
    has_same_source = problem.family == table.family and problem.files == table.files
    is_on_the_axes = all(problem.parameters.get(name) in values for name, values in axes.items())
    is_same = {
        "problem": has_same_source and set(problem.parameters) == set(axes),
        "parameters": _has_configured_parameters(cell, table, method) and is_on_the_axes,
        "solution": problem.solution == table.solution and problem.rhs == table.rhs,
        "math": cell.method.math == (method.math or ""),
        "start": cell.start == table.start_of(method),
        "stopping": cell.stopping == table.stopping,
        "minimize": cell.minimize == (method.minimize or table.minimize),
    }
    return [key for key in is_same if not is_same[key]]


def _configured_method(cell: Cell, table: TableConfig) -> MethodConfig | None:
    """Find the table's method with the cell's name and label, or else one with that name and no label."""
    namesakes = [method for method in table.methods if method.name.lower() == cell.method.name]
    for method in namesakes:
        if method.label == cell.method.label:
            return method
    for method in namesakes:
        if not method.label:
            return method
    return None


def _has_configured_parameters(cell: Cell, table: TableConfig, method: MethodConfig) -> bool:
    configured = {}
    for name, value in table.parameters_of(method, "omega" in cell.parameters).items():
        configured[name] = value.file if isinstance(value, File) else value
    return cell.parameters == configured


def other_published_lines(cell: Cell, rows: list[PublishedRow]) -> Iterator[int]:
    """Yield the lines of the file of published values that the cell quotes wrongly."""
    for quoted in cell.published:
        if not _is_quoted_rightly(quoted, rows):
            yield quoted.line


def _is_quoted_rightly(quoted: PublishedValues, rows: list[PublishedRow]) -> bool:
    """Whether the file's rows have these values. They may come from several, such as one of IT and one of ω."""
    serials = {source.serial for source in quoted.sources.values() if not source.is_label}
    if not serials:  # a run before format 6 knows only the line
        return any(_rows_give([row], quoted) for row in rows if row.values.line == quoted.line)
    quoted_rows = []
    for row in rows:
        if any(source.serial in serials for source in row.values.sources.values()):
            quoted_rows.append(row)
    return _rows_give(quoted_rows, quoted)


def _rows_give(rows: list[PublishedRow], quoted: PublishedValues) -> bool:
    """Whether these rows together give all that is quoted."""
    if not rows:
        return False
    printed = [row.values for row in rows]
    for name in ("it", "res", "cpu"):
        if getattr(quoted, name) != _first_text(getattr(values, name) for values in printed):
            return False

    prints_a_failure = any(values.failed for values in printed)
    has_failed = prints_a_failure and (len(rows) == 1 or quoted.it is None)
    if quoted.failed != has_failed:
        return False
    bounds = [values.more_than for values in printed]
    if quoted.more_than is not None and quoted.more_than not in bounds:
        return False

    settings: list[Value] = []
    texts = []
    for row in rows:
        settings.extend(row.settings.values())
        for stated_values in row.stated.values():
            settings.extend(stated_values)
        texts += [source.text for source in row.values.sources.values()]
    quoted_texts = [*quoted.counts.values(), *quoted.derived.values()]
    has_parameters = all(value in settings for value in quoted.parameters.values())
    return has_parameters and all(text in texts for text in quoted_texts)


def _first_text(texts: Iterable[str | None]) -> str | None:
    for text in texts:
        if text:
            return text
    return None
