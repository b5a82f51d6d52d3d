"""CPU against n."""

from collections.abc import Iterator

from gavebench.config.schema import Figures
from gavebench.grouping import grouped
from gavebench.report.figures.charts import Axis, Chart, at_sizes, case_name, line_of, series_of
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_languages
from gavebench.results import Results, Row, Source

_CAPTION = "CPU against n at our own parameters. The bars span the fastest to the slowest sample."


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    """One size makes no curve. So `figures.sizes` narrows these only if it names several."""
    if len({row.cell.problem.n for row in at_sizes(rows, style)}) > 1:
        rows = at_sizes(rows, style)
    timed = [row for row in rows if row.source is not Source.PUBLISHED and row.repeats and row.solved_count]
    for of_case in grouped(timed, lambda row: row.cell.case_key).values():
        sizes = {float(row.cell.problem.n): row.cell.problem.size_label for row in of_case}
        case, series, lines = of_case[0].cell.case_text, [], []
        for own in grouped(of_case, lambda row: row.label).values():
            n, times = [float(row.cell.problem.n) for row in own], [row.seconds() or 0 for row in own]
            ranges = [(min(row.times()), max(row.times())) for row in own]
            series.append(series_of(results, own[0], n, times, ranges=ranges))
            printed = {
                float(row.cell.problem.n): float(row.published.cpu)
                for row in own
                if row.published and row.published.cpu
            }
            if printed:
                series.append(series_of(results, own[0], list(printed), list(printed.values()), role="printed"))
            for row, (fastest, slowest) in zip(own, ranges, strict=True):
                shown = {"cpu": row.seconds(), "fastest": fastest, "slowest": slowest}
                lines.append(line_of(row) | shown | {"published_cpu": printed.get(row.cell.problem.n)})
        x = Axis("n", is_log=True, ticks=dict(sorted(sizes.items())))
        y = Axis("CPU (s)", is_log=True)
        caption = " ".join([_CAPTION, *on_languages(of_case), *invalid_times(of_case)])
        yield Chart(
            case,
            x,
            y,
            series,
            name=case_name(results, of_case[0]),
            caption=caption,
            lines=lines,
            gets_a_file=len(sizes) > 1,
        )
