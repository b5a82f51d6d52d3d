"""Every curve that a run's records give, whether or not today's figures show it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.report.figures import cpu, history, profile, sweep
from gavebench.report.figures.charts import Chart, drawn_rows
from gavebench.results import Results, Row, Source
from gavebench.results.profiles import Profile, profile_of, ratios_to_the_best


def possible_charts(results: Results, name: str) -> Iterator[Chart]:
    """The smallest charts that a file of this name may be made of."""
    if name.startswith("figures/profile"):
        yield from _profiles(results)
    found = re.match(r"figures/(?P<kind>sweep|history|cpu)-(?P<table>[0-9]{1,4})\b", name)
    if found is None or int(found["table"]) not in results.tables:
        return
    style = results.info.tables[int(found["table"])].figures
    rows = results.tables[int(found["table"])]
    all_sizes = style.model_copy(update={"sizes": []})
    if found["kind"] == "sweep":
        for of_cell in grouped(rows, lambda row: row.cell.key).values():
            yield from _sweeps(results, of_cell)
        return
    for chosen in (rows, drawn_rows(results, rows, style)):
        if found["kind"] == "cpu":
            yield from cpu.charts(results, chosen, style)
            yield from cpu.charts(results, chosen, all_sizes)
        else:
            for of_problem in grouped(chosen, lambda row: row.cell.place).values():
                yield from history.charts(results, of_problem, all_sizes)


def _sweeps(results: Results, of_cell: list[Row]) -> Iterator[Chart]:
    row, *published = of_cell
    if row.source is Source.SWEEP and row.solved_count:
        yield sweep.curves(results, [row], [each for each in published if each.solved_count])
        if len(row.cell.swept) > 1:
            yield sweep.heat_map(results, row)
            yield sweep.heat_map(results, replace(row, optimum=None))  # with the points far above the best


def _profiles(results: Results) -> Iterator[Chart]:
    rows = drawn_rows(results, results.own, results.info.config.figures)
    of_tables = grouped(rows, lambda row: row.cell.table).values()
    profiles = [profile_of(rows, {row.label for row in own}) for own in of_tables]
    for each in filter(None, [*profiles, _profile_of_all(results)]):
        for measure in each.ratios:
            yield profile.chart(results, each, measure)


def _profile_of_all(results: Results) -> Profile | None:
    """Of all methods on all problems. A method has not solved what it was not given."""
    rows = [row for row in results.own if row.is_run and (row.repeats or not row.solved)]
    problems = list(grouped(rows, lambda row: row.cell.place).values())
    total = sum(rivals[0].cell.problem.instances for rivals in problems)
    ratios = {}
    for measure in ("it", "cpu"):
        found = ratios_to_the_best(problems, measure)
        ratios[measure] = {label: own + [math.inf] * (total - len(own)) for label, own in found.items()}
    return Profile(rows, 0, ratios) if rows else None
