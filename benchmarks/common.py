"""What the benchmarks share."""

from collections.abc import Callable
from math import isqrt
from time import perf_counter
from typing import TypeVar

from tabulate import tabulate

import gavebench
from gavebench.config.published import PublishedRow, load_published
from gavebench.config.schema import SHIPPED, load_config
from gavebench.problems import find_family

T = TypeVar("T")


def published_cells() -> list[PublishedRow]:
    return load_published(load_config(SHIPPED / "paper.yaml"))


def problem_of(cell: PublishedRow) -> gavebench.Gave:
    return find_family(f"example{cell.example}").build(isqrt(cell.n), cell.mu)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = perf_counter()
    result = work()
    return perf_counter() - started, result


def print_table(title: str, rows: list[dict[str, object]]) -> None:
    print(f"\n{title}\n\n{tabulate(rows, 'keys', tablefmt='github', floatfmt='.3g')}\n", flush=True)
