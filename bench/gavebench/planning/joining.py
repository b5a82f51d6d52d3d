"""Join what several tables print of one cell. Parameters, IT and CPU may each have a table of their own."""

from dataclasses import dataclass

from gavebench.printed.published import PublishedRow, PublishedValues

_RESULTS = ("it", "res", "cpu", "solved", "more_than")


@dataclass
class Piece:
    """What one or more rows say of a cell."""

    values: PublishedValues
    rows: list[PublishedRow]
    fault: str | None = None
    is_other_protocol: bool = False

    @property
    def is_result(self) -> bool:
        """Whether it has something to judge. Parameters and times only go with such a piece."""
        values = self.values
        return bool(values.it or values.res or values.failed or values.solved or values.counts)

    @property
    def measures(self) -> set[str]:
        return self.values.sources.keys() & {*_RESULTS, *self.values.counts}


def joined(pieces: list[Piece]) -> list[Piece]:
    """The cell's results. A piece that goes with none of them is left out."""
    results: list[Piece] = []
    for piece in (piece for piece in pieces if piece.is_result):
        partners = [each for each in results if _go_together(each, piece)]
        if len(partners) == 1:
            _add(partners[0], piece)
        else:
            results.append(piece)
    others = [piece for piece in pieces if not piece.is_result]
    for result in results:
        partners = [each for each in others if _go_together(result, each)]
        for partner in partners:
            if _go_together(result, partner):
                _add(result, partner)
            elif partner.values.parameters:
                result.fault = f"{partner.rows[0].place} gives it other parameters than {result.rows[-1].place}"
    _mark_twins(results)
    return results


def _go_together(first: Piece, second: Piece) -> bool:
    given = first.values.parameters
    agree = all(given.get(name, value) == value for name, value in second.values.parameters.items())
    return agree and first.measures.isdisjoint(second.measures)


def _add(result: Piece, piece: Piece) -> None:
    ours = result.values
    theirs = piece.values
    changes = {name: vars(ours)[name] or vars(theirs)[name] for name in _RESULTS}
    for name in ("parameters", "counts", "derived", "sources"):
        changes[name] = vars(theirs)[name] | vars(ours)[name]
    changes["failed"] = (ours.failed or theirs.failed) and changes["it"] is None
    result.values = ours.model_copy(update=changes)
    result.rows += piece.rows
    result.is_other_protocol |= piece.is_other_protocol
    result.fault = result.fault or piece.fault


def _mark_twins(results: list[Piece]) -> None:
    """Two results of one table for the same solve show that we have missed a heading which tells them apart."""
    first_of: dict[tuple[str, str], Piece] = {}
    for result in results:
        parameters = repr(sorted(result.values.parameters.items()))
        twin = first_of.setdefault((result.rows[0].part, parameters), result)
        if (twin.values.it, twin.values.res) != (result.values.it, result.values.res):
            twin.fault = result.fault = "its table has two results for this cell, and nothing tells them apart"
