"""A run's tables: one set at our parameters, one at the published ones, and our values beside the published."""

from collections.abc import Iterator
from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.parameters.notation import settings_text, symbol
from gavebench.report.document import Sheet, bold, named, symbolic
from gavebench.report.layouts import lay_out, lay_out_parameters
from gavebench.report.layouts.entries import DASH, heading_of, measure_texts, parameter_texts
from gavebench.report.layouts.units import in_units
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row, Source
from gavebench.results.columns import MEASURES
from gavebench.results.published import agreement


def table_sets(results: Results) -> Iterator[tuple[str, str, dict[str, Sheet]]]:
    """The title, the folder and the sheets of each. A sheet's key ends its file's name, as 2 and 2-parameters do."""
    own = {}
    published = {}
    for number, rows in results.tables.items():
        own[str(number)] = own_table(results, number)
        if parameters := parameter_table(results, number):
            own[f"{number}-parameters"] = parameters
        if any(row.source is Source.PUBLISHED for row in rows):
            published[str(number)] = published_table(results, number)
    yield f"At {_own_words(results.rows)}", "tables", own
    if published:
        yield f"At {_published_words(results.rows)}", "tables/published-omega", published


def parameter_table(results: Results, number: int) -> Sheet | None:
    """None unless the table has its parameters apart, and has some."""
    if not results.info.tables[number].parameters_apart:
        return None
    sheet = lay_out_parameters(results, [row for row in results.own if row.cell.table == number])
    return replace(sheet, label=f"tab:parameters-{number}") if sheet.rows else None


def own_table(results: Results, number: int) -> Sheet:
    rows = [row for row in results.own if row.cell.table == number]
    sheet = replace(lay_out(results, rows), label=f"tab:results-{number}")
    return _captioned(sheet, _own_words(rows)) if any(row.cell.published for row in rows) else sheet


def published_table(results: Results, number: int) -> Sheet:
    rows, info = [row for row in results.published if row.cell.table == number], results.info.tables[number]
    fits_layout = _has_one_each(rows) and info.layout != "parameter"
    if fits_layout:
        sheet = lay_out(results, rows)
    else:
        sheet = replace(in_units(_listing(results, rows), info), caption=info.caption)
        sheet = replace(sheet, remarks=(*sheet.remarks, *on_whole_solvers(rows)))
    return replace(_captioned(sheet, _published_words(rows)), label=f"tab:published-{number}", is_float=info.float)


def published_symbol(rows: list[Row]) -> str:
    """What the paper prints of the parameters: ω, or several, or none."""
    names = {
        name for row in rows if row.source is Source.PUBLISHED and row.published for name in row.published.parameters
    }
    if len(names) > 1:
        return "parameters"
    return symbol(names.pop()) if names else ""


def beside_the_paper(results: Results, rows: list[Row]) -> Sheet:
    """Each published value above ours. Differences are marked."""
    if not _has_one_each(rows) or rows[0].cell.case_text:
        return _listing(results, rows)
    sizes, groups = dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows)), []
    for own in grouped(rows, lambda row: row.label).values():
        columns, group = [next((row for row in own if row.cell.problem.n == n), None) for n in sizes], []
        for heading in parameter_texts(own[0]):
            group.append(["", heading, "", *(parameter_texts(row).get(heading, "") if row else "" for row in columns)])
        for name in ["it", "cpu", "res", *_solved_if_means(own)]:
            theirs = [_theirs(row).get(name, "") if row else "" for row in columns]
            ours, heading = [_ours(results, row, name) if row else "" for row in columns], MEASURES[name].heading
            if any(theirs):
                group.append(["", heading, "paper", *theirs])
            group.append(["", "" if any(theirs) else heading, "ours", *ours])
        group[0][0] = named(own[0].cell.method)
        groups.append(group)
    return Sheet("", ["Method", "", "n", *sizes.values()], groups, stubs=3)


def _listing(results: Results, rows: list[Row]) -> Sheet:
    """A line for each published row."""
    names = ["it", "res", *_solved_if_means(rows)]

    def line(row: Row) -> list[str]:
        place = ", ".join(filter(None, [row.cell.case_text, row.cell.problem.size_label]))
        values = [text for name in names for text in (_theirs(row).get(name, ""), _ours(results, row, name))]
        stubs = named(row.cell.method), symbolic(place), symbolic(settings_text(row.parameters))
        return [*stubs, *values, _ours(results, row, "cpu")]

    groups = [list(map(line, own)) for own in grouped(rows, lambda row: row.label).values()]
    headings = [text for name in names for text in (f"{MEASURES[name].heading}, paper", MEASURES[name].heading)]
    return Sheet("", ["Method", "n", "Parameters", *headings, heading_of("cpu")], groups, stubs=3, filled=2)


def _theirs(row: Row) -> dict[str, str]:
    if (published := row.published) is None:
        return {}
    texts = {"it": f"{DASH} (failed)" if published.failed else published.it, "cpu": published.cpu, "res": published.res}
    if published.solved:
        texts["solved"] = f"{published.solved[0]:g}/{published.solved[1]}"
    return {name: text for name, text in texts.items() if text}


def _ours(results: Results, row: Row, name: str) -> str:
    text = measure_texts(results, row, ["it", "cpu", "res", "solved"])[name]
    if (
        name == "it"
        and row.published
        and row.published.it
        and (offset := row.published.it_offset)
        and row.outcome.met_test
    ):
        text += f" {'+' if offset > 0 else '−'} {abs(offset)}"
    return bold(text, agreement(row).get(name) is False)


def _solved_if_means(rows: list[Row]) -> list[str]:
    return ["solved"] if any(row.cell.problem.instances > 1 for row in rows) else []


def _has_one_each(rows: list[Row]) -> bool:
    return len({row.cell.key for row in rows}) == len(rows)


def _captioned(sheet: Sheet, words: str) -> Sheet:
    return replace(sheet, caption=f"{sheet.caption.rstrip('.')}, at {words}")


def _own_words(rows: list[Row]) -> str:
    swept = {symbol(name) for row in rows for name in row.cell.swept}
    if not swept:
        return "the given parameters"
    return f"the {swept.pop() if len(swept) == 1 else 'parameters'} found by the sweep"


def _published_words(rows: list[Row]) -> str:
    return f"the published {published_symbol(rows) or 'settings'}"
