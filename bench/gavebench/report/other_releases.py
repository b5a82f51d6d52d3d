"""How other releases showed the same records, so that `verify` can compare their files too."""

import math
import re
from dataclasses import replace
from typing import Any

from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.report.document import Sheet
from gavebench.report.figures import cpu, history, profile, sweep
from gavebench.report.figures.charts import drawn_rows
from gavebench.results import Results, Source
from gavebench.results.mismatches import Line
from gavebench.results.profiles import Profile, profile_of, ratios_to_the_best
from gavebench.store import Outcome, Records, Run

_NO_NUMBER = re.compile(r"(–|--)?( \(not run\))?")
_SIGN = re.compile("[^ -~À-žα-ωΓΔΘΛΞΠΣΦΨΩ†–—‘’“”−≤≥²³µ]")
_MARKS = "noisy", "ruled_out", "reproduces", "consistent"  # of results.csv. Their rules have been corrected


def is_before_1_3(results: Results) -> bool:
    return results.info.code.version.startswith(("1.0.", "1.1.", "1.2."))


def as_it_was_judged(results: Results) -> Results:
    """Without the correction of false marks †. Before 1.3, also with that time's rows and headings."""
    records = [
        each.model_copy(update={"unit": None}) if isinstance(each, Outcome) else each
        for each in results.run.records.in_order
    ]
    return Results(Run(results.info, Records(records)), has_early_layout=is_before_1_3(results))


def as_counted_then(results: Results, lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The lines of results.csv. Version 1.1 counted a result with the mark † as solved."""
    if not results.has_early_layout or not results.info.code.version.startswith("1.1."):
        return lines
    return [line | {"solved": line["instances"]} if line["status"] == Status.CONVERGED else line for line in lines]


def as_typeset_then(results: Results, sheet: Sheet) -> Sheet:
    """Versions 1.0 and 1.1 wrote most signs into LaTeX by their code points."""
    if not results.has_early_layout or results.info.code.version.startswith("1.2."):
        return sheet

    def spelt(texts: list[str]) -> list[str]:
        return [
            _SIGN.sub(lambda sign: f"(U+{ord(sign[0]):04X})", each) if _SIGN.search(each) else each for each in texts
        ]

    return replace(sheet, above=spelt(sheet.above), groups=[list(map(spelt, group)) for group in sheet.groups])


def comparable(lines: list[Line], stubs: list[str], columns: list[str] | None) -> list[Line]:
    """Without what releases write in different ways. Only the `columns` are kept, if there are any."""
    found = []
    for line in lines:
        kept = {name: text for name, text in line.items() if not _NO_NUMBER.fullmatch(text) and name not in _MARKS}
        # In LaTeX, a wide table gives the reason for a failure in its caption.
        kept = {name: "failed" if text.startswith("--") else text for name, text in kept.items()}
        if kept.keys() - set(stubs):
            found.append({name: text for name, text in kept.items() if columns is None or name in columns})
    return found


def early_figure_data(results: Results, name: str) -> list[dict[str, object]]:
    """All the lines that version 1.2 or 1.3 may have put into this file. Each shared them out in its own way."""
    if name.startswith("figures/profile"):
        return _early_profile(results) if results.has_early_layout else _profiles_of_all_sets(results)
    found = re.fullmatch(r"figures/(sweep|history|cpu)-(\d+)(-.+)?\.csv", name)
    if found is None or int(found[2]) not in results.tables:
        return []
    style, charts = results.info.config.figures.model_copy(update={"sizes": []}), []
    for rows in grouped(results.tables[int(found[2])], lambda row: row.cell.key).values():
        row = rows[0]
        if found[1] != "sweep":
            charts += {"history": history, "cpu": cpu}[found[1]].charts(results, [row], style)
        elif row.source is Source.SWEEP and row.solved_count:
            charts.append(sweep.curves(results, [row], [each for each in rows[1:] if each.solved_count]))
            charts += [sweep.heat_map(results, replace(row, optimum=None))] if len(row.cell.swept) > 1 else []
    return [line for chart in charts for line in chart.lines]


def _profiles_of_all_sets(results: Results) -> list[dict[str, object]]:
    rows = drawn_rows(results, results.own, results.info.config.figures)
    sets = [{row.label for row in own} for own in grouped(rows, lambda row: row.cell.table).values()]
    found = filter(None, (profile_of(rows, labels) for labels in sets))
    return [line for each in found for measure in each.ratios for line in profile.chart(results, each, measure).lines]


def _early_profile(results: Results) -> list[dict[str, object]]:
    """There was one for all methods, and a method had failed wherever it was not run."""
    problems = grouped((row for row in results.own if row.repeats or not row.solved), lambda row: row.cell.place)
    total, lines = sum(rivals[0].cell.problem.instances for rivals in problems.values()), []
    for measure in ("it", "cpu"):
        ratios = ratios_to_the_best(list(problems.values()), measure)
        ratios = {label: own + [math.inf] * (total - len(own)) for label, own in ratios.items()}
        rows = [row for rivals in problems.values() for row in rivals]
        lines += profile.chart(results, Profile(rows, 0, {measure: ratios}), measure).lines if rows else []
    return lines
