"""A table's layouts, a file for each."""

from collections.abc import Callable
from dataclasses import replace

from gavebench.report.document import Sheet
from gavebench.report.layouts.entries import FAR_MARK
from gavebench.report.layouts.paper import paper_table
from gavebench.report.layouts.parameter import parameter_table
from gavebench.report.layouts.transposed import transposed_table
from gavebench.store.records import Records, TableInfo
from gavebench.store.rows import Row

LAYOUTS: dict[str, Callable[[TableInfo, list[Row], Records], Sheet]] = {
    "paper": paper_table,
    "transposed": transposed_table,
    "parameter": parameter_table,
}


def lay_out(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    """With what its numbers mean added to the caption, where that is not the usual."""
    sheet = LAYOUTS.get(info.layout, paper_table)(info, rows, records)
    remarks = []
    if (instances := rows[0].cell.problem.instances) > 1:
        remarks.append(f"Means over those of {instances} instances that were solved.")
    if any(FAR_MARK in cell for row in sheet.rows for cell in row[sheet.stubs :]):
        remarks.append(f"{FAR_MARK} Not solved: the test was met, but the true residual is far above the tolerance.")
    return replace(sheet, caption=" ".join([sheet.caption.rstrip(".") + ".", *remarks])) if remarks else sheet
