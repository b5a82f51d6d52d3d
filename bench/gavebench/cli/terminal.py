"""Show a report's blocks, and a run's progress."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import zip_longest

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Column, Table
from rich.text import Text

from gavebench.report.document import Block, Bullets, Heading, Marked, Paragraph, Sheet

_PIPED_WIDTH = 160
_SECONDS_BETWEEN_LINES = 5


def show(blocks: Iterable[Block]) -> None:
    console = _console()
    for block in blocks:
        match block:
            case Heading():
                console.print(Text(f"\n{block.text}\n", "bold underline"), soft_wrap=True)
            case Paragraph():
                style = {"good": "bold green", "mixed": "bold", "bad": "bold red"}.get(block.tone, "")
                console.print(Text(block.text, style), soft_wrap=True)
            case Bullets():
                console.print(Text("\n".join(f"- {item}" for item in block.items)), soft_wrap=True)
            case Sheet():
                if block.caption:
                    console.print(Text(block.caption), soft_wrap=True)
                console.print(_table(block))


@contextmanager
def progress_display() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and a plain line now and then in a pipe."""
    console, started, last_line = _console(), time.monotonic(), -float("inf")

    def time_left(share: float) -> str:
        elapsed = time.monotonic() - started
        if share < 0.01 or elapsed < 2:
            return "estimating time"
        minutes, seconds = divmod(round(elapsed * (1 - share) / share), 60)
        return f"about {minutes}:{seconds:02} left"

    def print_line(text: str, share: float) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(f"[{share:4.0%}] {text} ({time_left(share)})", flush=True)

    if not console.is_terminal:
        yield print_line
        return
    case = TextColumn("{task.description}", markup=False, table_column=Column(width=36, no_wrap=True))
    columns = case, BarColumn(None), TaskProgressColumn(), TextColumn("{task.fields[left]}")
    # Drawn only between tasks: a drawing thread would run during the timed solves.
    with Progress(*columns, console=console, transient=True, auto_refresh=False, expand=True) as bar:
        task = bar.add_task("Starting", total=1, left="")
        yield lambda text, share: bar.update(
            task, description=text, completed=share, left=time_left(share), refresh=True
        )


def _console() -> Console:
    console = Console(highlight=False)
    return console if console.is_terminal else Console(highlight=False, width=_PIPED_WIDTH)


def _table(sheet: Sheet) -> Table:
    table = Table(box=box.HORIZONTALS, pad_edge=False, collapse_padding=True)
    tops = [text if not k else "" for text, width in sheet.spans for k in range(width)]
    for top, text in zip_longest(tops, sheet.header):
        table.add_column(Text(text if top is None else f"{top}\n{text}"), overflow="fold")
    for group in sheet.groups:
        for row in group:
            table.add_row(*(Text(cell, "bold" if isinstance(cell, Marked) else "") for cell in row))
        table.add_section()
    return table
