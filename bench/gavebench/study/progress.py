"""How far a run has come, in units of work that grow with n."""

import math
from typing import Protocol


class Display(Protocol):
    """Where a run tells the user what it is doing."""

    def say(self, notice: str) -> None: ...

    def progress(self, text: str, share_done: float, advice: str = "") -> None: ...


class Progress:
    """Each piece of work has an expected cost, which it never exceeds."""

    def __init__(self, display: Display) -> None:
        self._display = display
        self._cost_left: dict[object, float] = {}
        self._total = 0.0
        self._done = 0.0
        self._said: set[str] = set()
        self.advice = ""
        """How the present work could be done sooner. The display adds it if that work will take long."""

    def expect(self, piece: object, cost: float) -> None:
        """Add a piece of work. `piece` is any key by which `advance` will name it."""
        self._total += cost
        self._cost_left[piece] = cost

    def advance(self, piece: object, cost: float = math.inf) -> None:
        """Note that a part of a piece is done. Without a cost, the whole piece is."""
        cost_left = self._cost_left.get(piece, 0.0)
        cost_done = min(cost, cost_left)
        self._cost_left[piece] = cost_left - cost_done
        self._done += cost_done

    def say_once(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            self._display.say(notice)

    def announce(self, text: str) -> None:
        """Show what is being done now, and the share of all work that is done."""
        share_done = self._done / self._total if self._total else 0.0
        self._display.progress(text, share_done, self.advice)
