"""The layouts of a table. Each is the function `table` in the file of its name, such as `by_size.py` for by-size.

A layout only arranges texts in a `Sheet`. `entries.py` gives it the texts, and `arranging.py` helps to arrange them.
This file adds what all layouts share: the caption, the remarks and the units.
"""

from dataclasses import replace
from importlib import import_module

from gavebench.report.document import Sheet, Text
from gavebench.report.layouts import apart
from gavebench.report.layouts.entries import FAR_MARK, has_parameters_apart, heading_of, table_info
from gavebench.report.layouts.units import in_units
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row, State


def lay_out(results: Results, rows: list[Row]) -> Sheet:
    """Arrange the rows of one table in its layout. Remarks say what the numbers mean, where that is not the usual."""
    info = table_info(results, rows)
    module_name = info.layout.replace("-", "_")
    layout = import_module(f"{__name__}.{module_name}")
    sheet: Sheet = layout.table(results, rows)
    if has_parameters_apart(results, rows) and info.layout == "methods":
        sheet = _without_column(sheet, "Parameters")

    remarks = list(sheet.remarks)
    remarks += _on_means(rows, info.layout)
    if "speedup" in info.columns and _has_heading(sheet, heading_of("speedup")):
        remarks.append(f"The speed-up is over {info.baseline}.")
    if _has_far_mark(sheet):
        remarks.append(_on_far_mark(rows))
    remarks += on_whole_solvers(rows)
    remarks += invalid_times(rows)

    sheet = replace(sheet, caption=info.caption, remarks=tuple(remarks))
    return _finished(sheet, results, rows)


def lay_out_parameters(results: Results, rows: list[Row]) -> Sheet:
    """Make the table of parameters that `parameters_apart` asks for."""
    main_caption = table_info(results, rows).caption.rstrip(".")
    sheet = replace(apart.table(rows), caption=f"{main_caption}: the parameters")
    return _finished(sheet, results, rows)


def _on_means(rows: list[Row], layout: str) -> list[str]:
    """Say over how many instances the entries are means. The list is empty if no entry is a mean."""
    counts = {row.cell.problem.instances for row in rows if row.cell.problem.instances != 1}
    if not counts:
        return []
    instances = " or ".join(str(count) for count in sorted(counts))
    is_partly_solved = any(row.state is State.PARTLY_SOLVED for row in rows)
    # The layout `parameter` shows all points of a sweep, and some of them may solve less than the best.
    if is_partly_solved or layout == "parameter":
        return [f"Means over those of {instances} instances that were solved."]
    return [f"Means over {instances} instances."]


def _has_far_mark(sheet: Sheet) -> bool:
    for line in sheet.rows:
        if any(Text(text).mark == FAR_MARK for text in line):
            return True
    return False


def _on_far_mark(rows: list[Row]) -> str:
    has_whole_solver = any(row.cell.method.is_whole for row in rows)
    stop = "the solve stopped" if has_whole_solver else "the test was met"
    return f"{FAR_MARK} Not solved: {stop}, but the true residual is far above the tolerance."


def _finished(sheet: Sheet, results: Results, rows: list[Row]) -> Sheet:
    """Drop the column of cases if it is empty, and apply the table's keys `notation`, `time_unit` and `float`."""
    info = table_info(results, rows)
    has_cases = any(row.cell.case_text for row in rows)
    if not has_cases and sheet.header[0] == "Case":
        sheet = _without_column(sheet, "Case")
    sheet = in_units(sheet, info)
    return replace(sheet, is_float=info.float)


def _has_heading(sheet: Sheet, heading: str) -> bool:
    """Whether a line or a column has this heading. The layout may have left it out, if it had only dashes."""
    return any(heading in line for line in [sheet.above, sheet.header, *sheet.rows])


def _without_column(sheet: Sheet, heading: str) -> Sheet:
    columns = list(range(len(sheet.header)))
    columns.remove(sheet.header.index(heading))
    return sheet.with_columns(columns)
