"""Join what several tables print of one cell. Parameters, IT and CPU may each have a table of their own."""

from dataclasses import dataclass

from gavebench.printed.published import PublishedRow, PublishedValues

_RESULTS = ("it", "res", "cpu", "solved", "more_than")


@dataclass
class Piece:
    """What one or more published rows say of a cell."""

    values: PublishedValues
    rows: list[PublishedRow]
    fault: str | None = None
    """Why it cannot be replayed."""
    is_other_protocol: bool = False
    """Whether it is about another experiment, such as one with another tolerance."""

    @property
    def is_result(self) -> bool:
        """Whether it has something to judge. Parameters and times only go with such a piece."""
        values = self.values
        return bool(values.it or values.res or values.failed or values.solved or values.counts)

    @property
    def measures(self) -> set[str]:
        """The names of the results and counts that it prints."""
        return self.values.sources.keys() & {*_RESULTS, *self.values.counts}


def joined(pieces: list[Piece]) -> list[Piece]:
    """Join the pieces of one cell into its results. A piece that goes with no result is left out."""
    results: list[Piece] = []
    supplements: list[Piece] = []  # these have only parameters or times
    for piece in pieces:
        if not piece.is_result:
            supplements.append(piece)
            continue
        partners = [result for result in results if _go_together(result, piece)]
        if len(partners) == 1:
            _add(partners[0], piece)
        else:
            results.append(piece)

    for result in results:
        partners = [piece for piece in supplements if _go_together(result, piece)]
        for partner in partners:
            # The result grows with each partner, so a later partner may no longer go with it.
            if _go_together(result, partner):
                _add(result, partner)
            elif partner.values.parameters:
                result.fault = f"{partner.rows[0].place} gives it other parameters than {result.rows[-1].place}"
    _mark_twins(results)
    return results


def _go_together(first: Piece, second: Piece) -> bool:
    """Whether two pieces agree on the parameters that both print, and have no measure in common."""
    for name, value in second.values.parameters.items():
        if first.values.parameters.get(name, value) != value:
            return False
    return first.measures.isdisjoint(second.measures)


def _add(result: Piece, piece: Piece) -> None:
    """Fill the result's gaps from the piece."""
    ours = result.values
    theirs = piece.values
    changes = {name: getattr(ours, name) or getattr(theirs, name) for name in _RESULTS}
    changes["parameters"] = theirs.parameters | ours.parameters
    changes["counts"] = theirs.counts | ours.counts
    changes["derived"] = theirs.derived | ours.derived
    changes["sources"] = theirs.sources | ours.sources
    changes["failed"] = (ours.failed or theirs.failed) and changes["it"] is None
    result.values = ours.model_copy(update=changes)
    result.rows += piece.rows
    result.is_other_protocol = result.is_other_protocol or piece.is_other_protocol
    result.fault = result.fault or piece.fault


def _mark_twins(results: list[Piece]) -> None:
    """Two results of one table for the same solve show that we have missed a heading which tells them apart."""
    first_results: dict[tuple[str, str], Piece] = {}
    for result in results:
        printed_table = result.rows[0].part
        parameters = repr(sorted(result.values.parameters.items()))
        twin = first_results.setdefault((printed_table, parameters), result)
        if twin.values.it != result.values.it or twin.values.res != result.values.res:
            result.fault = "its table has two results for this cell, and nothing tells them apart"
            twin.fault = result.fault
