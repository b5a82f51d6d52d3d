"""How far a run has come, in units of work that grow with n."""

from collections.abc import Callable


class Progress:
    """Calls `show(text, share_done)`. Each piece of work has an expected cost, which it never exceeds."""

    def __init__(self, show: Callable[[str, float], None]) -> None:
        self._show = show
        self._left: dict[object, float] = {}
        self._total = self._done = 0.0

    def expect(self, piece: object, cost: float) -> None:
        self._total += cost - self._left.get(piece, 0.0)
        self._left[piece] = cost

    def advance(self, piece: object, cost: float = float("inf")) -> None:
        """Without a cost, the piece is finished."""
        cost = min(cost, self._left.get(piece, 0.0))
        self._left[piece] = self._left.get(piece, 0.0) - cost
        self._done += cost

    def lower(self, piece: object, most: float) -> None:
        """The piece has turned out to cost no more than this."""
        self.expect(piece, min(most, self._left.get(piece, 0.0)))

    def announce(self, text: str) -> None:
        self._show(text, self._done / self._total if self._total else 0.0)
