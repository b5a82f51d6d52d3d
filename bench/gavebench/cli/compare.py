"""`gavebench compare`."""

from argparse import Namespace
from math import isqrt
from pathlib import Path

from gavebench.cli.terminal import show
from gavebench.config.published import load_published
from gavebench.config.schema import SHIPPED, load_config
from gavebench.report.comparison.output import comparison_blocks, write_comparison
from gavebench.report.comparison.pairing import Pairing
from gavebench.report.comparison.sides import PAPER, Side, Timed, result_text, side_of_run, with_distinct_names
from gavebench.store.cells import ProblemSpec


def compare(arguments: Namespace) -> bool:
    sources = [arguments.first, *arguments.others]
    base, *others = with_distinct_names([_paper() if name == PAPER else side_of_run(Path(name)) for name in sources])
    pairings = [Pairing(base, other) for other in others]
    if arguments.out:
        write_comparison(pairings, arguments.out)
    show(comparison_blocks(pairings))
    if arguments.out:
        print(f"\nWrote comparison.tex, .csv and .md, and ratios.pdf and .png, to {arguments.out}")
    return True


def _paper() -> Side:
    source = load_config(SHIPPED / "paper.yaml")
    about = source.config.published
    assert about is not None
    cells: dict[object, Timed] = {}
    for row in load_published(source):
        problem = ProblemSpec(
            family=f"example{row.example}", size=isqrt(row.n), parameters={"mu": row.mu or 0}, n=row.n
        )
        timed = Timed(
            row.table,
            problem,
            row.method,
            row.omega,
            result_text(row.it, row.res),
            {"cpu": [row.cpu]},
            {"tolerance": about.tol},
        )
        cells[problem.identity, row.method.lower(), row.omega] = timed
    caveat = (
        "The paper has one sample a cell and no split into factorization and iteration, so its noise is unknown. "
        f"Its times come from {about.machine}, so a ratio compares the software as well as the machine."
    )
    return Side(PAPER, {"CPU": about.machine}, cells, [caveat])
