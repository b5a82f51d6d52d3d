"""Performance profiles: a figure for IT and one for CPU, for each set of methods."""

import math
from bisect import bisect_right
from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report.document import tables_text
from gavebench.report.figures.charts import Axis, Chart, drawn_rows, series_of
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results
from gavebench.results.fairness import have_one_language
from gavebench.results.profiles import Profile, profile_of


def charts(results: Results, table: int | None = None, *, for_files: bool = True) -> list[Chart]:
    """For the study's list of methods, and for each table that has its own. The first has the plain name."""
    config, tables = results.info.config, results.info.tables
    style = config.figures if table is None else tables[table].figures
    rows = [row for row in results.own if "profile" in tables[row.cell.table].figures.kinds or not for_files]
    rows = drawn_rows(results, [row for row in rows if table in (None, row.cell.table)], style)
    with_own = {
        number for number, each in zip(config.numbers, config.tables, strict=True) if "methods" in each.model_fields_set
    }
    groups = grouped(rows, lambda row: row.cell.table if row.cell.table in with_own else 0).values()
    first_tables = [own[0].cell.table for own in groups]
    labels = {number: {row.label for row in rows if row.cell.table == number} for number in first_tables}
    # The names do not depend on which results are there, so an interrupted run does not give one to another table.
    with_rivals = [number for number in first_tables if len(labels[number]) > 1]
    found: list[Chart] = []
    for number in with_rivals:
        if profile := profile_of(rows, labels[number]):
            name = "profile" if number == with_rivals[0] else f"profile-table-{number}"
            in_steps, in_time = (chart(results, profile, measure) for measure in ("it", "cpu"))
            found.append(replace(in_steps, name=name, lines=in_steps.lines + in_time.lines, style=style))
            if have_one_language(profile.rows):
                found.append(replace(in_time, name=f"{name}-cpu", style=style))
    return found


def chart(results: Results, profile: Profile, measure: str) -> Chart:
    ratios, series, lines = profile.ratios[measure], [], []
    end = 1.2 * max([2.0, *(ratio for own in ratios.values() for ratio in own if ratio < math.inf)])
    for label, row in {row.label: row for row in profile.rows if row.label in ratios}.items():
        own = sorted(ratios[label])
        taus = sorted({1.0, *(ratio for ratio in own if ratio < math.inf)})
        shares = [bisect_right(own, tau) / len(own) for tau in taus]
        lines += [
            {"measure": measure, "method": label, "ratio": tau, "fraction": share}
            for tau, share in zip(taus, shares, strict=True)
        ]
        series.append(replace(series_of(results, row, [*taus, end], [*shares, shares[-1]]), role="steps"))
    total = sum(row.cell.problem.instances for row in profile.rows if row.label == profile.rows[0].label)
    instances = f"{count(total, 'instance')} of {tables_text(row.cell.table for row in profile.rows)}"
    caption = (
        f"Dolan–Moré performance profiles in {measure.upper()}, on the {instances} that all these methods were given: "
        "the share on which a method is within a factor τ of the best. A curve ends below 1 after a failure."
    )
    if profile.not_run:
        caption += f" Left out: {profile.not_run} more, on which a method was not run."
    if measure == "cpu":
        caption = " ".join([caption, *invalid_times(profile.rows)])
    else:
        caption = " ".join([caption, *on_whole_solvers(profile.rows)])
    x, y = Axis("τ", is_log=True, limits=(1, end)), Axis("share of instances", limits=(-0.03, 1.03))
    return Chart(f"{measure.upper()}, {count(total, 'instance')}", x, y, series, caption=caption, lines=lines)
