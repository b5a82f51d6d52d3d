"""Our values beside the printed ones."""

from gavebench.report.document import Marked, Sheet, Symbolic
from gavebench.report.layouts.entries import DASH, quantities
from gavebench.store.notation import rounds_to, settings_text, symbol
from gavebench.store.rows import Row, by_method, own_rows, published_rows, sizes_of


def has_one_each(replayed: list[Row]) -> bool:
    """Whether the printed rows fit a table with one entry a cell."""
    return len({row.cell.key for row in replayed}) == len(replayed)


def replayed_symbol(rows: list[Row]) -> str:
    """What the paper prints of the parameters: ω, or several, or none."""
    names = {name for row in published_rows(rows) if row.printed for name in row.printed.parameters}
    return symbol(names.pop()) if len(names) == 1 else "parameters" if names else ""


def side_by_side(rows: list[Row]) -> Sheet:
    """Each published value above ours, at the published parameters and at our own. Differences are marked."""
    sizes, groups = sizes_of(rows), []
    what = replayed_symbol(rows) or "parameters"
    for label, both in by_method(rows).items():
        lines = [_beside_printed(name, both, sizes, what) for name in quantities(both[0])]
        lines[0][0][0] = label
        groups += lines
    caption = "Marked values differ from the paper's. CPU times come from different machines, and are not marked."
    return Sheet(caption, ["Method", "", "n", *sizes.values()], groups)


def listing(caption: str, replayed: list[Row]) -> Sheet:
    """A line for each printed row."""
    groups = [
        [
            [
                label,
                Symbolic(", ".join(filter(None, [settings_text(row.cell.case), row.cell.problem.size_label]))),
                Symbolic(settings_text(row.parameters)),
                *(text for name in ("IT", "RES") for text in (_printed(row).get(name, ""), _ours(row, name))),
                quantities(row)["CPU"],
            ]
            for row in own
        ]
        for label, own in by_method(replayed).items()
    ]
    header = ["Method", "n", "Parameters", "IT, paper", "IT", "RES, paper", "RES", "CPU"]
    return Sheet(caption, header, groups, stubs=3)


def _beside_printed(name: str, rows: list[Row], sizes: dict[int, str], what: str) -> list[list[str]]:
    replayed = published_rows(rows)
    sources = {
        "paper": {row.cell.problem.n: _printed(row).get(name, "") for row in replayed},
        f"ours, paper's {what}": {r.cell.problem.n: _ours(r, name) for r in replayed if not isinstance(name, Symbolic)},
        f"ours, own {what}": {row.cell.problem.n: _ours(row, name) for row in own_rows(rows)},
    }
    lines = [
        ["", "", source, *(texts.get(n, "") for n in sizes)] for source, texts in sources.items() if any(texts.values())
    ]
    lines[0][1] = name
    return lines


def _printed(row: Row) -> dict[str, str]:
    if (printed := row.printed) is None:
        return {}
    texts = {symbol(name) + "_exp" * (name in row.cell.swept): str(value) for name, value in printed.parameters.items()}
    measured = {"IT": f"{DASH} (failed)" if printed.failed else printed.it, "CPU": printed.cpu, "RES": printed.res}
    return texts | {name: text for name, text in measured.items() if text}


def _ours(row: Row, name: str) -> str:
    ours, theirs = quantities(row).get(name, ""), _printed(row).get(name)
    if theirs is None or name == "CPU":
        return ours
    if name not in ("IT", "RES"):
        agrees = ours == theirs
    elif theirs.startswith(DASH):
        agrees = not row.has_values
    else:
        agrees = row.has_values and rounds_to(row.outcome.it if name == "IT" else row.outcome.res, theirs)
    return ours if agrees else Marked(ours)
