"""A table's layouts. Each is the function `table` in the file of its name."""

from dataclasses import replace
from importlib import import_module

from gavebench.report.document import Sheet, Text
from gavebench.report.layouts import apart
from gavebench.report.layouts.entries import FAR_MARK, has_parameters_apart, heading_of
from gavebench.report.layouts.units import in_units
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row, State


def lay_out(results: Results, rows: list[Row]) -> Sheet:
    """With what its numbers mean added to the caption, where that is not the usual."""
    info = results.info.tables[rows[0].cell.table]
    module = info.layout.replace("-", "_")
    sheet: Sheet = import_module(f"{__name__}.{module}").table(results, rows)
    if has_parameters_apart(results, rows) and info.layout == "methods":
        sheet = _without_column(sheet, "Parameters")
    remarks = list(sheet.remarks)
    if instances := sorted({row.cell.problem.instances for row in rows} - {1}):
        is_whole = all(row.state is not State.PARTLY_SOLVED for row in rows) and info.layout != "parameter"
        means = "Means over {} instances." if is_whole else "Means over those of {} instances that were solved."
        remarks.append(means.format(" or ".join(map(str, instances))))
    if "speedup" in info.columns and _shows(sheet, heading_of("speedup")):
        remarks.append(f"The speed-up is over {info.baseline}.")
    if any(Text(cell).mark == FAR_MARK for row in sheet.rows for cell in row):
        stop = "the solve stopped" if any(row.cell.method.is_whole for row in rows) else "the test was met"
        remarks.append(f"{FAR_MARK} Not solved: {stop}, but the true residual is far above the tolerance.")
    remarks += on_whole_solvers(rows)
    remarks += invalid_times(rows)
    return _finished(replace(sheet, caption=info.caption, remarks=tuple(remarks)), results, rows)


def lay_out_parameters(results: Results, rows: list[Row]) -> Sheet:
    """The table that `parameters_apart` asks for."""
    caption = results.info.tables[rows[0].cell.table].caption
    sheet = replace(apart.table(rows), caption=f"{caption.rstrip('.')}: the parameters")
    return _finished(sheet, results, rows)


def _finished(sheet: Sheet, results: Results, rows: list[Row]) -> Sheet:
    info = results.info.tables[rows[0].cell.table]
    if not any(row.cell.case_text for row in rows) and sheet.header[0] == "Case":
        sheet = _without_column(sheet, "Case")
    return replace(in_units(sheet, info), is_float=info.float)


def _shows(sheet: Sheet, heading: str) -> bool:
    """A row or column that has only dashes was left out."""
    return any(heading in line for line in [sheet.header, *sheet.rows])


def _without_column(sheet: Sheet, heading: str) -> Sheet:
    unwanted = sheet.header.index(heading)
    return sheet.with_columns([column for column in range(len(sheet.header)) if column != unwanted])
