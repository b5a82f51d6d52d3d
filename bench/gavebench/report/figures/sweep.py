"""Choose the charts of a sweep. Methods with a like parameter share a chart of curves, and two parameters get a map."""

from collections.abc import Iterator
from dataclasses import replace

from gavebench.config.presentation import Figures
from gavebench.config.values import listed
from gavebench.grouping import grouped
from gavebench.report.figures.charts import Chart, at_sizes
from gavebench.report.figures.sweep_curves import curves, height_of
from gavebench.report.figures.sweep_heat_map import heat_map
from gavebench.results import Results, Row, Source
from gavebench.results.cautions import has_words

_LEAST_SHARE = 1 / 3  # of a shared axis, which each method's range must fill


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    """Yield the charts of each case, at one size."""
    rows = at_sizes(rows, style) or rows
    for case_rows in grouped(rows, lambda row: row.cell.case_key).values():
        n = results.info.drawn_size([row.cell for row in case_rows])
        solved_rows = [row for row in case_rows if row.cell.problem.n == n and row.solved_count]
        yield from _charts_of_problem(results, solved_rows)


def _charts_of_problem(results: Results, rows: list[Row]) -> Iterator[Chart]:
    """Yield each chart at the place of the first method that needs it."""
    swept = [row for row in rows if row.source is Source.SWEEP]
    not_swept = [row for row in rows if row.source is not Source.SWEEP]

    chart_by_row = {row: heat_map(results, row) for row in swept if len(row.cell.swept) > 1}
    for group in _sharing_an_axis(swept):
        without_map = [row for row in group if len(row.cell.swept) == 1]
        if without_map:
            sloping = [row for row in without_map if not _is_flat(row)]
            first_row = sloping[0] if sloping else without_map[0]
            chart_by_row[first_row] = curves(results, group, not_swept)

    for row in swept:
        if row in chart_by_row:
            yield replace(chart_by_row[row], gets_a_file=not _is_flat(row))


def _is_flat(row: Row) -> bool:
    """Whether every point of a row's sweep has the same height. One that was cut short lies higher."""
    if not row.points:
        return False
    best_height = height_of(row, row.outcome)
    return all(height_of(row, point) == best_height for point in row.points)


def _sharing_an_axis(rows: list[Row]) -> list[list[Row]]:
    """Put each row into the first group whose axis it can share, or else into a new one."""
    groups: list[list[Row]] = []
    for row in rows:
        for group in groups:
            if _can_share_an_axis([*group, row]):
                group.append(row)
                break
        else:
            groups.append([row])
    return groups


def _can_share_an_axis(rows: list[Row]) -> bool:
    """Whether these rows sweep the same first parameter over like ranges, and minimise the same measure."""
    parameter = rows[0].cell.swept[0]
    measure = rows[0].minimized
    if any(row.cell.swept[0] != parameter or row.minimized != measure for row in rows):
        return False
    grids = [listed(row.cell.parameters[parameter]) for row in rows]
    if any(has_words(grid) for grid in grids):
        return all(grid == grids[0] for grid in grids)
    lows = [float(min(grid)) for grid in grids]
    highs = [float(max(grid)) for grid in grids]
    axis_length = max(highs) - min(lows)
    return all(high - low >= _LEAST_SHARE * axis_length for low, high in zip(lows, highs, strict=True))
