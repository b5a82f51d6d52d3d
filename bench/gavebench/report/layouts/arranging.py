"""Tools with which a layout sorts its results and names its lines.

In this folder a `Row` is the result of one method on one case at one size. A line is a list of texts that are
printed side by side. A group is a list of lines, and a rule is drawn between two groups.
"""

from gavebench.grouping import grouped
from gavebench.report.layouts.entries import Entries
from gavebench.results import Row

Line = list[str]
Group = list[Line]


def by_case(rows: list[Row]) -> list[list[Row]]:
    """Split the rows into a list for each case. Here and below, the config's order is kept."""
    return list(grouped(rows, lambda row: row.cell.case_key).values())


def by_method(rows: list[Row]) -> list[list[Row]]:
    """Split the rows into a list for each method."""
    return list(grouped(rows, lambda row: row.label).values())


def by_problem(rows: list[Row]) -> list[list[Row]]:
    """Split the rows into a list for each problem, which is one case at one size."""
    return list(grouped(rows, lambda row: row.cell.place).values())


def size_labels(rows: list[Row]) -> dict[int, str]:
    """Give the label of each n, from the least n up. An example is {100: "10²", 400: "20²"}."""
    sizes = [(row.cell.problem.n, row.cell.problem.size_label) for row in rows]
    return dict(sorted(sizes))


def with_names(names: list[str], lines: list[Line]) -> Group:
    """Put the names before the first line, and as many empty texts before each other line.

    >>> with_names(["μ = 4", "MN"], [["IT", "12"], ["CPU", "0.01"]])
    [['μ = 4', 'MN', 'IT', '12'], ['', '', 'CPU', '0.01']]
    """
    group = []
    for line in lines:
        group.append([*names, *line])
        names = [""] * len(names)
    return group


def lines_over_sizes(rows: list[Row], texts: Entries, headings: list[str], sizes: dict[int, str]) -> list[Line]:
    """Make a line for each heading, from the rows of one method on one case. An example is ["IT", "12", "13"]."""
    texts_by_size = {row.cell.problem.n: texts[row] for row in rows}
    lines = []
    for heading in headings:
        line = [heading]
        for n in sizes:
            texts_at_size = texts_by_size.get(n, {})  # the method may lack this size
            line.append(texts_at_size.get(heading, ""))
        lines.append(line)
    return lines
