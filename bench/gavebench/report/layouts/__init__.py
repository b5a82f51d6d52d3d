"""A table's layouts. Each is the function `table` in the file of its name."""

from dataclasses import replace
from importlib import import_module

from gavebench.report.document import Sheet, Text
from gavebench.report.layouts.entries import FAR_MARK
from gavebench.report.timings import invalid_times
from gavebench.results import Results, Row, State


def lay_out(results: Results, rows: list[Row]) -> Sheet:
    """With what its numbers mean added to the caption, where that is not the usual."""
    info = results.info.tables[rows[0].cell.table]
    sheet: Sheet = import_module(f"{__name__}.{info.layout}").table(results, rows)
    remarks = list(sheet.remarks)
    if instances := sorted({row.cell.problem.instances for row in rows} - {1}):
        is_whole = all(row.state is not State.PARTLY_SOLVED for row in rows) and info.layout != "parameter"
        means = "Means over {} instances." if is_whole else "Means over those of {} instances that were solved."
        remarks.append(means.format(" or ".join(map(str, instances))))
    if "speedup" in info.columns and info.layout != "parameter":
        remarks.append(f"The speed-up is over {info.baseline}.")
    if any(Text(cell).mark == FAR_MARK for row in sheet.rows for cell in row):
        remarks.append(f"{FAR_MARK} Not solved: the test was met, but the true residual is far above the tolerance.")
    remarks += invalid_times(rows)
    if not any(row.cell.case_text for row in rows) and sheet.header[0] == "Case":
        sheet = sheet.with_columns(range(1, len(sheet.header)))
    return replace(sheet, caption=info.caption, remarks=tuple(remarks), is_float=info.float)
