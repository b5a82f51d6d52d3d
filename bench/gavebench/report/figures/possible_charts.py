"""Every curve that a run's records give, whether or not today's figures show it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.report.figures import cpu, history, profile
from gavebench.report.figures.charts import Chart, drawn_rows
from gavebench.report.figures.sweep_curves import curves
from gavebench.report.figures.sweep_heat_map import heat_map
from gavebench.results import Results, Row, Source
from gavebench.results.profiles import Profile, profile_of, ratios_to_the_best

_FILE_OF_A_TABLE = re.compile(r"figures/(?P<kind>sweep|history|cpu)-(?P<table>[0-9]{1,4})\b")


def possible_charts(results: Results, name: str) -> Iterator[Chart]:
    """Yield the smallest charts that a file of this name may be made of."""
    if name.startswith("figures/profile"):
        yield from _profiles(results)
        return
    match = _FILE_OF_A_TABLE.match(name)
    if match is None:
        return
    table = int(match["table"])
    if table not in results.tables:
        return
    all_rows = results.tables[table]
    if match["kind"] == "sweep":
        for cell_rows in grouped(all_rows, lambda row: row.cell.key).values():
            yield from _sweeps(results, cell_rows)
        return

    style = results.info.tables[table].figures
    at_all_sizes = style.model_copy(update={"sizes": []})
    for rows in (all_rows, drawn_rows(results, all_rows, style)):
        if match["kind"] == "cpu":
            yield from cpu.charts(results, rows, style)
            yield from cpu.charts(results, rows, at_all_sizes)
        else:
            for problem_rows in grouped(rows, lambda row: row.cell.place).values():
                yield from history.charts(results, problem_rows, at_all_sizes)


def _sweeps(results: Results, cell_rows: list[Row]) -> Iterator[Chart]:
    """Yield the charts of one cell's sweep. Its first row is our own, and the others are at published parameters."""
    own_row = cell_rows[0]
    if own_row.source is not Source.SWEEP or not own_row.solved_count:
        return
    published = [row for row in cell_rows[1:] if row.solved_count]
    yield curves(results, [own_row], published)
    if len(own_row.cell.swept) > 1:
        yield heat_map(results, own_row)
        yield heat_map(results, replace(own_row, optimum=None))  # with the points far above the best


def _profiles(results: Results) -> Iterator[Chart]:
    """Yield the profiles of each table's methods, and those of all methods."""
    rows = drawn_rows(results, results.own, results.info.config.figures)
    candidates = []
    for table_rows in grouped(rows, lambda row: row.cell.table).values():
        labels = {row.label for row in table_rows}
        candidates.append(profile_of(rows, labels))
    candidates.append(_profile_of_all(results))

    for candidate in candidates:
        if candidate is not None:
            for measure in candidate.ratios:
                yield profile.chart(results, candidate, measure)


def _profile_of_all(results: Results) -> Profile | None:
    """Make the profile of all methods on all problems. A method has not solved what it was not given."""
    run_rows = [row for row in results.own if row.is_run]
    rows = [row for row in run_rows if row.repeats or not row.solved]  # a solved one counts once it is timed
    if not rows:
        return None
    problems = list(grouped(rows, lambda row: row.cell.place).values())
    instances = sum(rivals[0].cell.problem.instances for rivals in problems)

    ratios: dict[str, dict[str, list[float]]] = {}
    for measure in ("it", "cpu"):
        ratios[measure] = {}
        for label, method_ratios in ratios_to_the_best(problems, measure).items():
            not_given = instances - len(method_ratios)
            ratios[measure][label] = method_ratios + [math.inf] * not_given
    return Profile(rows, not_run=0, ratios=ratios)
