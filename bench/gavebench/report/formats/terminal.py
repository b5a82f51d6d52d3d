"""Show a report's blocks and a run's progress, in a terminal, a pipe or a notebook."""

import math
import sys
import time
from collections.abc import Iterable
from io import BytesIO, TextIOWrapper
from types import TracebackType
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Column

from gavebench.report.document import Block
from gavebench.report.formats.terminal_blocks import print_blocks
from gavebench.system.encoding import output_encoding, printable

_PIPED_WIDTH = 160  # characters, where there is no terminal to ask
_SECONDS_BETWEEN_LINES = 5  # of progress in a pipe
_SECONDS_BETWEEN_DRAWINGS = 0.1  # of progress in a terminal or a notebook
_LONG_SECONDS = 60  # advice is shown only while more than this is left


def show(blocks: Iterable[Block]) -> None:
    """Print the blocks on the standard output."""
    print_blocks(blocks, _console())


def as_text(blocks: Iterable[Block]) -> str:
    """Give the blocks as a text that `print` can write, whatever the encoding of the output."""
    stream = TextIOWrapper(BytesIO(), output_encoding(), newline="")
    console = Console(file=stream, highlight=False, force_jupyter=False, force_terminal=False, width=_PIPED_WIDTH)
    print_blocks(blocks, console)
    stream.seek(0)
    return stream.read()


def say(text: str) -> None:
    """Print one line at once."""
    print(printable(text), flush=True)


def _console() -> Console:
    console = Console(highlight=False, force_jupyter=False)
    if console.is_terminal:
        return console
    return Console(highlight=False, force_jupyter=False, width=_PIPED_WIDTH)


class ProgressDisplay:
    """A bar on a terminal, one line that is rewritten in a notebook, and a plain line now and then in a pipe."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._last_shown = -math.inf
        self._bar: Progress | None = None
        self._is_notebook = "ipykernel" in type(sys.stdout).__module__
        self._open_line_length = 0  # of the line that a notebook rewrites. It is 0 while there is none

    def __enter__(self) -> Self:
        console = _console()
        if console.is_terminal and not self._is_notebook:
            self._bar = _progress_bar(console)
            self._bar.start()
            self._task = self._bar.add_task("Starting", total=1, left="")
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._bar is not None:
            self._bar.stop()
        elif self._open_line_length > 0 and error is None:
            elapsed = time.monotonic() - self._started
            self._rewrite_line(f"[100%] Done in {elapsed:.0f} s")
        self._end_line()

    def say(self, notice: str) -> None:
        """Print a notice on a line of its own."""
        self._end_line()
        say(notice)

    def progress(self, text: str, share_done: float, advice: str = "") -> None:
        """Show what is being done and how long the rest will take, unless that was shown a moment ago."""
        is_redrawn = self._bar is not None or self._is_notebook
        pause = _SECONDS_BETWEEN_DRAWINGS if is_redrawn else _SECONDS_BETWEEN_LINES
        if time.monotonic() - self._last_shown < pause:
            return
        self._last_shown = time.monotonic()
        time_left = self._time_left(share_done, advice)
        text = printable(text)

        if self._bar is not None:
            self._bar.update(self._task, description=text, completed=share_done, left=time_left, refresh=True)
            return
        line = f"[{share_done:4.0%}] {text} ({time_left})"
        if self._is_notebook:
            self._rewrite_line(line)
        else:
            print(line, flush=True)

    def _rewrite_line(self, line: str) -> None:
        print("\r" + line.ljust(self._open_line_length), end="", flush=True)
        self._open_line_length = max(self._open_line_length, len(line))

    def _end_line(self) -> None:
        if self._open_line_length > 0:
            print(flush=True)
        self._open_line_length = 0

    def _time_left(self, share_done: float, advice: str) -> str:
        """Say how long the rest will take, if it goes at the same pace."""
        elapsed = time.monotonic() - self._started
        is_too_early = share_done < 0.01 or elapsed < 2
        if is_too_early:
            return "estimating time"
        seconds_left = round(elapsed * (1 - share_done) / share_done)
        minutes, seconds = divmod(seconds_left, 60)
        text = f"about {minutes}:{seconds:02} left"
        if advice and seconds_left > _LONG_SECONDS:
            return f"{text}; {advice}"
        return text


def _progress_bar(console: Console) -> Progress:
    description = TextColumn("{task.description}", markup=False, table_column=Column(ratio=3, no_wrap=True))
    bar = BarColumn(None, table_column=Column(ratio=1))
    percentage = TaskProgressColumn()
    time_left = TextColumn("{task.fields[left]}")
    columns = (description, bar, percentage, time_left)
    # It is drawn only between tasks, since a drawing thread would run during the timed solves.
    return Progress(*columns, console=console, transient=True, auto_refresh=False, expand=True)
