"""A run's tables: one set at our parameters, one at the published ones, and our values beside the published."""

from collections.abc import Iterator
from dataclasses import replace

from gavebench.parameters.notation import settings_text, symbol
from gavebench.report.document import Sheet, TableSet, bold, comma_separated, named, symbolic
from gavebench.report.layouts import lay_out, lay_out_parameters
from gavebench.report.layouts.arranging import by_method, size_labels
from gavebench.report.layouts.entries import DASH, heading_of, measure_texts, parameter_texts
from gavebench.report.layouts.units import in_units
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row, Source
from gavebench.results.columns import MEASURES
from gavebench.results.published import agreement


def table_sets(results: Results) -> Iterator[TableSet]:
    """Yield the tables at our own parameters, and then those at the published ones if there are any."""
    own_sheets = {}
    published_sheets = {}
    for number, rows in results.tables.items():
        own_sheets[str(number)] = own_table(results, number)
        parameters = parameter_table(results, number)
        if parameters is not None:
            own_sheets[f"{number}-parameters"] = parameters
        if any(row.source is Source.PUBLISHED for row in rows):
            published_sheets[str(number)] = published_table(results, number)

    yield TableSet(f"At {_own_parameters_text(results.rows)}", "tables", own_sheets)
    if published_sheets:
        yield TableSet(f"At {_published_parameters_text(results.rows)}", "tables/published-omega", published_sheets)


def own_table(results: Results, number: int) -> Sheet:
    """Lay out a table at the parameters that the sweep found, or that the config gave."""
    rows = [row for row in results.own if row.cell.table == number]
    sheet = replace(lay_out(results, rows), label=f"tab:results-{number}")
    has_a_published_twin = any(row.cell.published for row in rows)
    if has_a_published_twin:
        return _with_parameters_in_caption(sheet, _own_parameters_text(rows))
    return sheet


def parameter_table(results: Results, number: int) -> Sheet | None:
    """Lay out the parameters of a table that has `parameters_apart`. Return None if there are none to show."""
    if not results.info.tables[number].parameters_apart:
        return None
    rows = [row for row in results.own if row.cell.table == number]
    sheet = lay_out_parameters(results, rows)
    if not sheet.rows:
        return None
    return replace(sheet, label=f"tab:parameters-{number}")


def published_table(results: Results, number: int) -> Sheet:
    """Lay out a table of our results at the published parameters."""
    rows = [row for row in results.published if row.cell.table == number]
    table = results.info.tables[number]
    fits_the_layout = _has_one_row_per_cell(rows) and table.layout != "parameter"
    if fits_the_layout:
        sheet = lay_out(results, rows)
    else:
        sheet = in_units(_listing(results, rows), table)
        remarks = (*sheet.remarks, *on_whole_solvers(rows))
        sheet = replace(sheet, caption=table.caption, remarks=remarks)
    sheet = _with_parameters_in_caption(sheet, _published_parameters_text(rows))
    return replace(sheet, label=f"tab:published-{number}", is_float=table.float)


def published_symbol(rows: list[Row]) -> str:
    """Name the parameter that the paper prints, such as "ω". Several are "parameters", and none is an empty text."""
    names: set[str] = set()
    for row in rows:
        if row.source is Source.PUBLISHED and row.published:
            names.update(row.published.parameters)
    if not names:
        return ""
    if len(names) > 1:
        return "parameters"
    return symbol(names.pop())


def beside_the_paper(results: Results, rows: list[Row]) -> Sheet:
    """Show each published value above ours, with a column for each size. Our value is bold where it differs."""
    has_cases = bool(rows[0].cell.case_text)
    if has_cases or not _has_one_row_per_cell(rows):
        return _listing(results, rows)

    sizes = size_labels(rows)
    groups = [_lines_of_method(results, method_rows, list(sizes)) for method_rows in by_method(rows)]
    return Sheet("", ["Method", "", "n", *sizes.values()], groups, stubs=3)


def _lines_of_method(results: Results, rows: list[Row], sizes: list[int]) -> list[list[str]]:
    """Give a method a line for each parameter, and for each measure the paper's line and ours."""
    row_at_size: dict[int, Row] = {}
    for row in rows:
        row_at_size.setdefault(row.cell.problem.n, row)

    def across_sizes(text_at_size: dict[int, str]) -> list[str]:
        return [text_at_size.get(n, "") for n in sizes]

    lines = []
    for heading in parameter_texts(rows[0]):
        values = {n: parameter_texts(row).get(heading, "") for n, row in row_at_size.items()}
        lines.append(["", heading, "", *across_sizes(values)])

    for measure in ["it", "cpu", "res", *_further_measures(rows)]:
        heading = MEASURES[measure].heading
        printed = {n: _printed_text(row, measure) for n, row in row_at_size.items()}
        ours = {n: _our_text(results, row, measure) for n, row in row_at_size.items()}
        if any(printed.values()):
            lines.append(["", heading, "paper", *across_sizes(printed)])
            lines.append(["", "", "ours", *across_sizes(ours)])
        else:
            lines.append(["", heading, "ours", *across_sizes(ours)])

    first_line = lines[0]
    first_line[0] = named(rows[0].cell.method)
    return lines


def _listing(results: Results, rows: list[Row]) -> Sheet:
    """Give each published row a line of its own, with the paper's values beside ours."""
    measures = ["it", "res", *_further_measures(rows)]
    header = ["Method", "n", "Parameters"]
    for measure in measures:
        heading = MEASURES[measure].heading
        header += [f"{heading}, paper", heading]
    header.append(heading_of("cpu"))

    def line_of(row: Row) -> list[str]:
        problem = comma_separated(row.cell.case_text, row.cell.problem.size_label)
        line: list[str] = [named(row.cell.method), symbolic(problem), symbolic(settings_text(row.parameters))]
        for measure in measures:
            line += [_printed_text(row, measure), _our_text(results, row, measure)]
        line.append(_our_text(results, row, "cpu"))
        return line

    groups = []
    for method_rows in by_method(rows):
        groups.append([line_of(row) for row in method_rows])
    return Sheet("", header, groups, stubs=3, filled=2)  # an empty "Parameters" means none, and not "as above"


def _printed_text(row: Row, measure: str) -> str:
    """Return what the paper prints for a measure, or an empty text."""
    published = row.published
    if published is None:
        return ""
    texts = {"it": published.it, "cpu": published.cpu, "res": published.res}
    if published.failed:
        texts["it"] = f"{DASH} (failed)"
    if published.solved:
        solved, instances = published.solved
        texts["solved"] = f"{solved:g}/{instances}"
    return texts.get(measure) or ""


def _our_text(results: Results, row: Row, measure: str) -> str:
    """Return our value of a measure, in bold if it differs from the paper's. IT shows its offset, as in "12 + 1"."""
    text = measure_texts(results, row, ["it", "cpu", "res", "solved"])[measure]
    published = row.published
    if measure == "it" and row.outcome.met_test and published and published.it:
        if published.it_offset > 0:
            text += f" + {published.it_offset}"
        elif published.it_offset < 0:
            text += f" − {-published.it_offset}"
    differs = agreement(row).get(measure) is False
    return bold(text, differs)


def _further_measures(rows: list[Row]) -> list[str]:
    """The number solved is a further measure where a cell has several instances."""
    has_means = any(row.cell.problem.instances > 1 for row in rows)
    return ["solved"] if has_means else []


def _has_one_row_per_cell(rows: list[Row]) -> bool:
    """A paper may print one cell several times, each at other parameters."""
    return len({row.cell.key for row in rows}) == len(rows)


def _with_parameters_in_caption(sheet: Sheet, parameters: str) -> Sheet:
    return replace(sheet, caption=f"{sheet.caption.rstrip('.')}, at {parameters}")


def _own_parameters_text(rows: list[Row]) -> str:
    symbols: set[str] = set()
    for row in rows:
        symbols.update(symbol(name) for name in row.cell.swept)
    if not symbols:
        return "the given parameters"
    if len(symbols) > 1:
        return "the parameters found by the sweep"
    return f"the {symbols.pop()} found by the sweep"


def _published_parameters_text(rows: list[Row]) -> str:
    name = published_symbol(rows) or "settings"
    return f"the published {name}"
