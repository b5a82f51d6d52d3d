"""How far a run has come, in units of work that grow with n."""

from typing import Protocol


class Display(Protocol):
    def say(self, notice: str) -> None: ...

    def progress(self, text: str, share_done: float, advice: str = "") -> None: ...


class Progress:
    """Each piece of work has an expected cost, which it never exceeds."""

    def __init__(self, display: Display) -> None:
        self._display = display
        self._left: dict[object, float] = {}
        self._total = self._done = 0.0
        self._said: set[str] = set()
        self.advice = ""
        """How the present work could be done sooner. The display adds it if that work will take long."""

    def expect(self, piece: object, cost: float) -> None:
        self._total += cost
        self._left[piece] = cost

    def advance(self, piece: object, cost: float = float("inf")) -> None:
        """Without a cost, the piece is finished."""
        cost = min(cost, self._left.get(piece, 0.0))
        self._left[piece] = self._left.get(piece, 0.0) - cost
        self._done += cost

    def say_once(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            self._display.say(notice)

    def announce(self, text: str) -> None:
        self._display.progress(text, self._done / self._total if self._total else 0.0, self.advice)
