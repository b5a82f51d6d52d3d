"""Charts of performance profiles: one for IT and one for CPU, for each set of methods."""

import math
from bisect import bisect_right
from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report.document import tables_text
from gavebench.report.figures.charts import Axis, Chart, drawn_rows, series_of
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row
from gavebench.results.fairness import have_one_language
from gavebench.results.profiles import Profile, profile_of

_LEAST_RANGE = 2.0  # the axis of τ reaches past this, even if all methods are nearly equal


def charts(results: Results, table: int | None = None, *, for_files: bool = True) -> list[Chart]:
    """Make the profiles of the study's list of methods, and of each table that has a list of its own.

    With `table`, only that table's rows count. With `for_files`, only the tables whose `figures.kinds` ask for a
    profile count. The first chart has the plain name "profile".
    """
    tables = results.info.tables
    rows = results.own
    style = results.info.config.figures
    if table is not None:
        rows = [row for row in rows if row.cell.table == table]
        style = tables[table].figures
    if for_files:
        rows = [row for row in rows if "profile" in tables[row.cell.table].figures.kinds]
    rows = drawn_rows(results, rows, style)

    profile_charts = []
    # The names do not depend on which results are there, so an interrupted run does not give one to another table.
    for position, (number, labels) in enumerate(_sets_of_rivals(results, rows).items()):
        profile = profile_of(rows, labels)
        if profile is None:
            continue
        name = "profile" if position == 0 else f"profile-table-{number}"
        in_steps = chart(results, profile, "it")
        in_time = chart(results, profile, "cpu")
        profile_charts.append(replace(in_steps, name=name, lines=in_steps.lines + in_time.lines, style=style))
        if have_one_language(profile.rows):
            profile_charts.append(replace(in_time, name=f"{name}-cpu", style=style))
    return profile_charts


def _sets_of_rivals(results: Results, rows: list[Row]) -> dict[int, set[str]]:
    """Give the labels of each list of two or more methods, by the number of the first table that uses the list."""
    config = results.info.config
    with_own_list = set()
    for number, table in zip(config.numbers, config.tables, strict=True):
        if "methods" in table.model_fields_set:
            with_own_list.add(number)

    rivals = {}
    has_seen_study_list = False
    for number, table_rows in grouped(rows, lambda row: row.cell.table).items():
        if number not in with_own_list:
            if has_seen_study_list:
                continue
            has_seen_study_list = True
        labels = {row.label for row in table_rows}
        if len(labels) > 1:
            rivals[number] = labels
    return rivals


def chart(results: Results, profile: Profile, measure: str) -> Chart:
    """Make the chart of one profile in "it" or "cpu". Each method has a curve of steps."""
    ratios_by_label = profile.ratios[measure]
    greatest_tau = _LEAST_RANGE
    for ratios in ratios_by_label.values():
        greatest_tau = max(greatest_tau, *_taus(ratios))
    end = 1.2 * greatest_tau

    row_by_label = {row.label: row for row in profile.rows if row.label in ratios_by_label}
    series = []
    lines = []
    for label, row in row_by_label.items():
        ratios = sorted(ratios_by_label[label])
        taus = _taus(ratios)
        shares = [bisect_right(ratios, tau) / len(ratios) for tau in taus]  # of the ratios that are at most τ
        for tau, share in zip(taus, shares, strict=True):
            lines.append({"measure": measure, "method": label, "ratio": tau, "fraction": share})
        series.append(series_of(results, row, [*taus, end], [*shares, shares[-1]], role="steps"))

    return Chart(
        title=f"{measure.upper()}, {_instances_in_words(profile)}",
        x=Axis("τ", is_log=True, limits=(1, end)),
        y=Axis("share of instances", limits=(-0.03, 1.03)),
        series=series,
        caption=_caption(profile, measure),
        lines=lines,
    )


def _taus(ratios: list[float]) -> list[float]:
    """List 1 and each τ at which a method's curve rises. The ratio of a failure is infinite, and gives none."""
    finite_ratios = {ratio for ratio in ratios if ratio < math.inf}
    return sorted({1.0} | finite_ratios)


def _instances_in_words(profile: Profile) -> str:
    """Count the instances of a profile. All its methods have the same, so those of the first are counted."""
    first_label = profile.rows[0].label
    total = sum(row.cell.problem.instances for row in profile.rows if row.label == first_label)
    return count(total, "instance")


def _caption(profile: Profile, measure: str) -> str:
    tables = tables_text(row.cell.table for row in profile.rows)
    instances = f"{_instances_in_words(profile)} of {tables}"
    sentences = [
        f"Dolan–Moré performance profiles in {measure.upper()}, on the {instances} that all these methods were given: "
        "the share on which a method is within a factor τ of the best.",
        "A curve ends below 1 after a failure.",
    ]
    if profile.not_run:
        sentences.append(f"Left out: {profile.not_run} more, on which a method was not run.")
    if measure == "cpu":
        sentences += invalid_times(profile.rows)
    else:
        sentences += on_whole_solvers(profile.rows)
    return " ".join(sentences)
