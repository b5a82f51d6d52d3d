"""What the benchmarks share."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from math import isqrt
from time import perf_counter
from typing import TypeVar

import numpy as np
from tabulate import tabulate

from gavebench import Gave, Lcp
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


def problem_of(cell: PaperCell) -> Gave:
    return find_family(f"example{cell.example}").definition(isqrt(cell.n), cell.mu)


def contact(n: int, rank: int) -> Lcp:
    """M = JJᵀ, and half of a planted z is zero."""
    random = np.random.default_rng(n)
    J, x = random.standard_normal((n, rank)), random.standard_normal(n)
    return Lcp(J @ J.T, np.maximum(-x, 0) - J @ (J.T @ np.maximum(x, 0)))


def shuffled(lcp: Lcp) -> Lcp:
    order = np.random.default_rng(0).permutation(lcp.n)
    return Lcp(lcp.M[order][:, order], lcp.q[order])


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = perf_counter()
    result = work()
    return perf_counter() - started, result


def print_table(title: str, rows: list[dict[str, object]]) -> None:
    print(f"\n{title}\n\n{tabulate(rows, 'keys', tablefmt='github', floatfmt='.3g')}\n", flush=True)
