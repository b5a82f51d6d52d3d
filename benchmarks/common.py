"""What the benchmarks share."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from math import isqrt
from time import perf_counter
from typing import TypeVar

from tabulate import tabulate

import gavebench
from gavebench.config.loading import SHIPPED
from gavebench.problems import find_family

T = TypeVar("T")


@dataclass(frozen=True)
class PaperCell:
    table: int
    example: int
    mu: float
    n: int
    method: str
    omega: float


def published_cells() -> list[PaperCell]:
    with (SHIPPED / "published.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    return [
        PaperCell(
            int(row["table"]), int(row["example"]), float(row["mu"]), int(row["n"]), row["method"], float(row["omega"])
        )
        for row in rows
    ]


def problem_of(cell: PaperCell) -> gavebench.Gave:
    return find_family(f"example{cell.example}").build(isqrt(cell.n), cell.mu)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = perf_counter()
    result = work()
    return perf_counter() - started, result


def print_table(title: str, rows: list[dict[str, object]]) -> None:
    print(f"\n{title}\n\n{tabulate(rows, 'keys', tablefmt='github', floatfmt='.3g')}\n", flush=True)
