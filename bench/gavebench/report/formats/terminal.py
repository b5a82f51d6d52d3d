"""Show a report's blocks and a run's progress, in a terminal, a pipe or a notebook."""

import sys
import time
from collections.abc import Iterable
from io import BytesIO, TextIOWrapper
from itertools import zip_longest
from types import TracebackType
from typing import Self

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Column, Table
from rich.text import Text

from gavebench.report import document
from gavebench.report.document import Block, Bullets, Heading, Paragraph, Sheet
from gavebench.report.formats import table_parts
from gavebench.system.encoding import output_encoding, printable

_PIPED_WIDTH, _GAP = 160, 2
_SECONDS_BETWEEN_LINES, _SECONDS_BETWEEN_DRAWINGS = 5, 0.1
_LONG_SECONDS = 60
_ASCII_RULES = box.Box(str(box.HORIZONTALS).replace("─", "-"), ascii=True)
_STYLES = {"good": "bold green", "mixed": "bold", "bad": "bold red"}


def show(blocks: Iterable[Block]) -> None:
    _show(blocks, _console())


def as_text(blocks: Iterable[Block]) -> str:
    """Which `print` can write, whatever the encoding of the output."""
    stream = TextIOWrapper(BytesIO(), output_encoding(), newline="")
    _show(blocks, Console(file=stream, highlight=False, force_jupyter=False, force_terminal=False, width=_PIPED_WIDTH))
    stream.seek(0)
    return stream.read()


def say(text: str) -> None:
    print(printable(text), flush=True)


def _show(blocks: Iterable[Block], console: Console) -> None:
    for block in blocks:
        match block:
            case Heading():
                console.print(_text(f"\n{block.text}", "bold underline"), soft_wrap=True)
            case Paragraph():
                console.print(_text(block.text, _STYLES.get(block.tone, "")), soft_wrap=True)
            case Bullets():
                console.print(_text("\n".join(f"- {item}" for item in block.items)), soft_wrap=True)
            case Sheet():
                if block.caption:
                    console.print(_text(block.whole_caption), soft_wrap=True)
                _show_sheet(console, block)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


class ProgressDisplay:
    """A bar on a terminal, one line that is rewritten in a notebook, and a plain line now and then in a pipe."""

    def __init__(self) -> None:
        self._started, self._last_shown = time.monotonic(), -float("inf")
        self._bar: Progress | None = None
        self._is_notebook, self._open_line = "ipykernel" in type(sys.stdout).__module__, 0

    def __enter__(self) -> Self:
        if (console := _console()).is_terminal and not self._is_notebook:
            case = TextColumn("{task.description}", markup=False, table_column=Column(ratio=3, no_wrap=True))
            columns = (
                case,
                BarColumn(None, table_column=Column(ratio=1)),
                TaskProgressColumn(),
                TextColumn("{task.fields[left]}"),
            )
            # Drawn only between tasks: a drawing thread would run during the timed solves.
            self._bar = Progress(*columns, console=console, transient=True, auto_refresh=False, expand=True)
            self._bar.start()
            self._task = self._bar.add_task("Starting", total=1, left="")
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._bar is not None:
            self._bar.stop()
        elif self._open_line and error is None:
            self._rewrite(f"[100%] Done in {time.monotonic() - self._started:.0f} s")
        self._end_line()

    def say(self, notice: str) -> None:
        self._end_line()
        say(notice)

    def progress(self, text: str, share_done: float, advice: str = "") -> None:
        is_redrawn = self._bar is not None or self._is_notebook
        if time.monotonic() - self._last_shown < (_SECONDS_BETWEEN_DRAWINGS if is_redrawn else _SECONDS_BETWEEN_LINES):
            return
        self._last_shown, left, text = time.monotonic(), self._time_left(share_done, advice), printable(text)
        if self._bar is not None:
            self._bar.update(self._task, description=text, completed=share_done, left=left, refresh=True)
        elif self._is_notebook:
            self._rewrite(f"[{share_done:4.0%}] {text} ({left})")
        else:
            print(f"[{share_done:4.0%}] {text} ({left})", flush=True)

    def _rewrite(self, line: str) -> None:
        print("\r" + line.ljust(self._open_line), end="", flush=True)
        self._open_line = max(self._open_line, len(line))

    def _end_line(self) -> None:
        if self._open_line:
            print(flush=True)
        self._open_line = 0

    def _time_left(self, share: float, advice: str) -> str:
        elapsed = time.monotonic() - self._started
        if share < 0.01 or elapsed < 2:
            return "estimating time"
        left = round(elapsed * (1 - share) / share)
        text = f"about {left // 60}:{left % 60:02} left"
        return f"{text}; {advice}" if advice and left > _LONG_SECONDS else text


def _console() -> Console:
    console = Console(highlight=False, force_jupyter=False)
    return console if console.is_terminal else Console(highlight=False, force_jupyter=False, width=_PIPED_WIDTH)


def _show_sheet(console: Console, sheet: Sheet) -> None:
    """Sentences wrap. A table of numbers is cut into parts instead, so that no number is ever broken."""
    if sheet.prose:
        console.print(_table(sheet))
        return
    widths = [
        float(max(_text(cell).cell_len for cell in column) + _GAP)
        for column in zip(sheet.header, *sheet.rows, strict=True)
    ]
    column = 0
    for text, count in sheet.spans:
        widths[column] = max(widths[column], _text(text).cell_len + _GAP)
        column += count
    for columns in table_parts.by_columns(sheet, widths, console.width):
        table = _table(sheet.with_columns(columns))
        table.width = console.measure(table, options=console.options.update_width(10_000)).maximum
        console.print(table, crop=False)


def _table(sheet: Sheet) -> Table:
    table = Table(
        box=box.HORIZONTALS if printable("─") == "─" else _ASCII_RULES,
        pad_edge=False,
        collapse_padding=True,
        show_edge=not sheet.prose,
    )
    tops = []
    for text, count in sheet.spans:
        tops += [text, *[""] * (count - 1)]
    for position, (top, text) in enumerate(zip_longest(tops, sheet.header)):
        heading = _text(text if top is None else f"{top}\n{text}")
        table.add_column(heading, overflow="fold", justify="right" if 0 < sheet.stubs <= position else "left")
    for group in sheet.groups:
        for row in group:
            table.add_row(*(_text(cell, "bold" if document.Text(cell).bold else "") for cell in row))
        table.add_section()
    return table
