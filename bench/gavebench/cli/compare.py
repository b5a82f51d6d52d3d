"""`gavebench compare`."""

from argparse import Namespace
from math import isqrt
from pathlib import Path

from gavebench.cli.terminal import show
from gavebench.config.loading import SHIPPED, load_config
from gavebench.config.published import load_published
from gavebench.report.comparison.output import comparison_blocks, write_comparison
from gavebench.report.comparison.pairing import Pairing
from gavebench.report.comparison.sides import PAPER, Side, side_of_paper, side_of_run, with_distinct_names
from gavebench.store.cells import Cell, MethodSpec, ProblemSpec, Stopping


def compare(arguments: Namespace) -> bool:
    sources = [arguments.first, *arguments.others]
    base, *others = with_distinct_names([_paper() if name == PAPER else side_of_run(Path(name)) for name in sources])
    pairings = [Pairing(base, other) for other in others]
    if arguments.out:
        write_comparison(pairings, arguments.out)
    show(comparison_blocks(pairings))
    if arguments.out:
        print(f"\nWrote overall.csv, comparison.tex, .csv and .md, and the figures, to {arguments.out}")
    return True


def _paper() -> Side:
    """From the printed rows, and not from a plan: this machine need not have the memory for them."""
    source = load_config(SHIPPED / "paper.yaml")
    file, about = load_published(source), source.config.published
    assert file and about
    printed = []
    for row in file.rows:
        family, n, label = f"example{row.settings['example']}", row.n or 0, row.method or ""
        cell = Cell(
            table=row.table or 0,
            problem=ProblemSpec(family=family, size=isqrt(n), parameters={"mu": row.settings["mu"]}, n=n),
            method=MethodSpec(name=label.lower(), label=label),
            stopping=Stopping(**source.config.stopping.model_dump()),
            backend="",
            threads=0,
        )
        result, omega = f"IT {row.values.it}, RES {row.values.res}", float(row.settings["omega"])
        printed.append((cell, {"omega": omega}, result, float(row.values.cpu or 0)))
    return side_of_paper(printed, about.machine)  # type: ignore[arg-type]
