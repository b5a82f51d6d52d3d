"""RES at each step."""

import math
from collections.abc import Iterator
from dataclasses import replace

from gavebench.config.schema import Figures
from gavebench.grouping import grouped
from gavebench.report.figures.charts import Axis, Chart, at_sizes, case_name, line_of, series_of, title_of
from gavebench.results import Results, Row, Source

_HIGHEST_RES = 1e4  # a diverging history leaves the figure here


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    pick = results.info.drawn_size if results.info.has_rounds else lambda cells: max(cell.problem.n for cell in cells)
    drawn = {
        case: pick(cells) for case, cells in grouped((row.cell for row in rows), lambda cell: cell.case_key).items()
    }
    rows = at_sizes(rows, style) or [row for row in rows if row.cell.problem.n == drawn[row.cell.case_key]]
    traced = [
        row for row in rows if row.source is not Source.PUBLISHED and row.solutions and any(row.solutions[0].history)
    ]
    for own in grouped(traced, lambda row: row.cell.place).values():
        series, lines, tol, problem = [], [], own[0].cell.stopping.tol, own[0].cell.problem
        for row in own:
            solution = row.solutions[0]
            history = [res or math.nan for res in solution.history]
            lines += [line_of(row) | {"step": k, "res": res} for k, res in enumerate(solution.history) if res]
            if solution.met_test and solution.history[-1] == 0:  # an exact solution leaves at the bottom
                history[-1] = tol / 1000
                lines.append(line_of(row) | {"step": len(history) - 1, "res": 0.0})
            series.append(series_of(results, row, list(range(len(history))), history))
        longest = max((row.solutions[0].it or 0 for row in own if row.solutions[0].met_test), default=0)
        highest = max(max(row.solutions[0].history) for row in own)
        x = Axis("step", limits=(0, max(1.05 * longest + 1, 5)) if longest else None, is_whole=True)
        y = Axis("RES", is_log=True, limits=(tol / 30, max(min(max(3 * highest, 2), _HIGHEST_RES), 30 * tol)))
        name = case_name(results, own[0]) + (f" n = {problem.size_label}" if len(style.sizes) > 1 else "")
        first = ", on the first instance" if problem.instances > 1 else ""
        caption = f"RES at each step, at our own parameters{first}. The thin line is the tolerance."
        chart = Chart(title_of(own[0]), x, y, series, rule=tol, name=name, caption=caption, lines=lines)
        yield replace(chart, gets_a_file=any(len(each.x) > 2 for each in series))
