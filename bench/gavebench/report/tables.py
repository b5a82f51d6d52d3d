"""The tables: in the paper's layout, beside the published values, and as one flat list."""

from collections.abc import Callable

from gavebench.report.document import Marked, Sheet
from gavebench.store.rows import Row, by_method, own_rows, published_rows, res_text, sizes_of

_DASH = "–"


def paper_table(caption: str, rows: list[Row]) -> Sheet:
    """ω, IT, CPU and RES for each method, with a column for each size."""
    sizes = sizes_of(rows)
    groups = []
    for label, own in by_method(rows).items():
        group = [["", name, *_across(own, sizes, text)] for name, text in _QUANTITIES.items()]
        if own[0].cell.omega is None:
            del group[0]
        elif own[0].source == "fixed":
            group[0][1] = "ω"
        group[0][0] = label
        groups.append(group)
    return Sheet(caption, ["Method", "n", *sizes.values()], groups)


def side_by_side(rows: list[Row]) -> Sheet:
    """Each published value above ours, at the published ω and at our own. Differences are marked."""
    sizes = sizes_of(rows)
    groups = []
    for label, both in by_method(rows).items():
        quantities = [_beside_printed(name, both, sizes) for name in _QUANTITIES]
        quantities[0][0][0] = label
        groups += quantities
    caption = "Marked values differ from the paper's. CPU times come from different machines, and are not marked."
    return Sheet(caption, ["Method", "", "n", *sizes.values()], groups)


def _beside_printed(name: str, rows: list[Row], sizes: dict[int, str]) -> list[list[str]]:
    replayed = published_rows(rows)
    printed = _across(replayed, sizes, lambda row: _printed(row)[name])
    lines = [["", "", "paper", *printed]] if replayed else []
    for source, ours in (("ours, paper's ω", [] if name == "ω_exp" else replayed), ("ours, own ω", own_rows(rows))):
        if ours:
            pairs = zip(_across(ours, sizes, _QUANTITIES[name]), printed, strict=True)
            marked = [Marked(text) if name != "CPU" and paper not in ("", text) else text for text, paper in pairs]
            lines.append(["", "", source, *marked])
    lines[0][1] = name
    return lines


def flat_rows(rows: list[Row]) -> list[dict[str, object]]:
    """results.csv."""
    return [_flat(row) for row in rows]


def _flat(row: Row) -> dict[str, object]:
    cell, outcome, problem, printed = row.cell, row.outcome, row.cell.problem, row.cell.published
    family = problem.family or ""
    return {
        "table": cell.table,
        "example": family.removeprefix("example") if family in ("example1", "example2") else None,
        "mu": problem.parameters.get("mu"),
        "n": problem.n,
        "method": cell.method.label,
        "omega_source": row.source,
        "omega": outcome.omega,
        "it": outcome.it,
        "res": outcome.res,
        "cpu": row.median(),
        "status": outcome.status,
        "problem": family or " ".join(problem.files.values()),
        "cpu_factorization": row.median("factorization"),
        "cpu_iteration": row.median("iteration"),
        "cpu_process": row.median("process"),
        "samples": len(row.times()),
        "spread": row.spread,
        "noisy": row.noisy,
        "backend": outcome.backend,
        "threads": cell.threads,
        "error": row.solution and row.solution.error,
        "complementarity": row.solution and row.solution.complementarity,
        **{f"published_{name}": printed and getattr(printed, name) for name in ("omega", "it", "res", "cpu")},
        "reproduces": row.reproduces,
        "message": outcome.message,
    }


def _across(rows: list[Row], sizes: dict[int, str], text: Callable[[Row], str]) -> list[str]:
    texts = {row.cell.problem.n: text(row) for row in rows}
    return [texts.get(n, "") for n in sizes]


def _printed(row: Row) -> dict[str, str]:
    printed = row.cell.published
    assert printed is not None
    return {
        "ω_exp": str(printed.omega),
        "IT": str(printed.it),
        "CPU": f"{printed.cpu:.4f}",
        "RES": res_text(printed.res),
    }


def _omega(row: Row) -> str:
    return _DASH if row.outcome.omega is None else str(row.outcome.omega)


def _it(row: Row) -> str:
    return str(row.outcome.it) if row.converged else f"{_DASH} ({row.outcome.status})"


def _cpu(row: Row) -> str:
    return _DASH if (seconds := row.median()) is None else f"{seconds:.4f}"


def _res(row: Row) -> str:
    return res_text(row.outcome.res if row.converged else None)


_QUANTITIES = {"ω_exp": _omega, "IT": _it, "CPU": _cpu, "RES": _res}
