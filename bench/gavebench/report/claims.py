"""The config's claims, each with a verdict computed from the records."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields

from gavebench.report.beside import has_one_each
from gavebench.report.document import Marked, Sheet, count, tables_text
from gavebench.report.duels import UNDECIDED, Duel
from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import Run
from gavebench.store.rows import NOT_RUN, Row, by_table, own_rows, published_rows, rows_of, steps_saved

_SAME_SOLUTION = 1e-3  # ‖z − z*‖∞ below this is the stopping error, not another solution


@dataclass(frozen=True)
class Finding:
    claim: str
    verdict: str
    evidence: str
    details: Sheet | None = None


@dataclass(frozen=True)
class Claim:
    text: str
    test: str
    tables: list[int]
    method: str | None
    against: list[str]


def claims_of(run: Run) -> list[Claim]:
    return [Claim(*(given[field.name] for field in fields(Claim))) for given in run.info.config.get("claims", [])]


def judge(claim: Claim, rows: list[Row]) -> Finding:
    found = _TESTS[claim.test](claim, _chosen(claim, rows)) if claim.test in _TESTS else None
    return found or Finding(claim.text, "not tested", "This run has no cells to test it on.")


def _chosen(claim: Claim, rows: list[Row]) -> list[Row]:
    return [
        row for row in rows if row.outcome.status != NOT_RUN and row.cell.table in (claim.tables or [row.cell.table])
    ]


def _verdict(outcomes: list[bool | None]) -> str:
    """From a list of: holds here, fails here, or (None) too close to call."""
    if False in outcomes:
        return "holds in part" if True in outcomes else "does not hold"
    return "holds" if all(outcomes) else UNDECIDED


def _best_omega(claim: Claim, rows: list[Row]) -> Finding | None:
    if not (saved := steps_saved(rows)):
        return None
    beaten = [steps for _, steps in saved if steps > 0]
    evidence = f"Another point of the grid takes fewer steps in {len(beaten)} of {count(len(saved), 'cell')}"
    lines = []
    for table, own in by_table([row for row, _ in saved]).items():
        steps = [steps for row, steps in saved if row.cell.table == table]
        lines.append([str(table), str(len(own)), str(sum(step > 0 for step in steps)), f"{max(steps):.4g}"])
    return Finding(
        claim.text,
        _verdict([False if steps > 0 else True if row.ruled_out else None for row, steps in saved]),
        evidence + (f", by at most {count(max(beaten), 'step')}." if beaten else ".") + _doubt(saved),
        Sheet("", ["Table", "Cells", "With a better point", "Most steps saved"], [lines]),
    )


def _doubt(saved: list[tuple[Row, float]]) -> str:
    doubtful = sum(steps <= 0 and not row.ruled_out for row, steps in saved)
    return f" It is undecided in {doubtful}, where not every point was ruled out." * bool(doubtful)


def _reaches_solution(claim: Claim, rows: list[Row]) -> Finding | None:
    reached: dict[int, bool] = {}
    lines = []
    for table, own in by_table(rows).items():
        solutions = [solution for row in own for solution in row.solutions]
        if errors := [solution.error for solution in solutions if solution.error is not None]:
            reached[table] = max(errors) < _SAME_SOLUTION
            residuals = [solution.complementarity for solution in solutions if solution.complementarity is not None]
            limit = (
                "z*" if reached[table] else Marked("another solution" if min(errors) >= _SAME_SOLUTION else "varies")
            )
            worst = f"{max(residuals):.1e}" if residuals else ""
            lines.append([str(table), f"{min(errors):.1e}", f"{max(errors):.1e}", worst, limit])
    if not reached:
        return None
    same, other = ([table for table in reached if reached[table] is side] for side in (True, False))
    sentences = [f"The limit is z* in {tables_text(same)}."] * bool(same)
    sentences += [f"It reaches another solution, to the same tolerance, in {tables_text(other)}."] * bool(other)
    header = ["Table", "Least ‖z − z*‖∞", "Greatest", "Greatest ‖min(z, w)‖/‖q‖", "Limit"]
    return Finding(claim.text, _verdict(list(reached.values())), " ".join(sentences), Sheet("", header, [lines]))


def undecided_solves(run: Run) -> list[tuple[Cell, Parameters]]:
    """Those whose further samples could settle a claim."""
    rows = rows_of(run)
    duels = (
        duel
        for claim in claims_of(run)
        if claim.test == "wins"
        for *_, duel, decides in _duels(claim, _chosen(claim, rows))
        if decides
    )
    open_pairs = (pair for duel in duels if duel.winner_in_time() == UNDECIDED for pair in duel.pairs)
    return list({row.name: (row.cell, row.parameters) for pair in open_pairs for row in pair if row.converged}.values())


def _duels(claim: Claim, rows: list[Row]) -> Iterator[tuple[int, str, Duel, bool]]:
    """The table, the source, the duel, and whether it decides: a published claim is judged as published."""
    for rival in claim.against:
        for table, own in by_table(rows).items():
            replayed = published_rows(own)
            sources = {"published": replayed if has_one_each(replayed) else [], "own": own_rows(own)}
            duels = {name: Duel.between(chosen, claim.method or "", rival) for name, chosen in sources.items()}
            for position, source in enumerate(name for name, duel in duels.items() if duel.pairs):
                yield table, source, duels[source], position == 0


def _wins(claim: Claim, rows: list[Row]) -> Finding | None:
    outcomes: dict[str, dict[str, bool | None]] = {"IT": {}, "CPU": {}}
    lines, exceptions = [], []
    for table, source, duel, decides in _duels(claim, rows):
        winners = {"IT": duel.winner_in_steps(), "CPU": duel.winner_in_time()}
        shown = [winner if winner == duel.labels[0] else Marked(winner) for winner in winners.values()]
        lines.append([str(table), duel.labels[1], source, *shown, str(duel.time_ratio() or "–")])
        if decides:
            where = f"Table {table}" + f" against {duel.labels[1]}" * (len(claim.against) > 1)
            for measure, winner in winners.items():
                outcomes[measure][where] = None if winner == UNDECIDED else winner == duel.labels[0]
            if sizes := duel.printed_exceptions():
                exceptions.append(f"The paper's own Table {table} has {duel.labels[0]} slower at {', '.join(sizes)}.")
    if not lines:
        return None
    unit = "table" if len(claim.against) == 1 else "comparison"
    evidence = " ".join([*(_tally(measure, results, unit) for measure, results in outcomes.items()), *exceptions])
    verdict = "; ".join(f"{measure}: {_verdict(list(results.values()))}" for measure, results in outcomes.items())
    caption = (
        f"The ratio is {claim.method}'s time over its rival's in neighbouring samples: "
        "a geometric mean over the sizes, with 95% interval."
    )
    header = ["Table", "Rival", "Parameters", "Fewer steps", "Less time", "CPU ratio"]
    return Finding(claim.text, verdict, evidence, Sheet(caption, header, [lines]))


def _tally(measure: str, results: dict[str, bool | None], unit: str) -> str:
    text = f"{measure}: it wins in {sum(map(bool, results.values()))} of {count(len(results), unit)}"
    for outcome, words in ((False, "not in"), (None, "undecided in")):
        if places := [where for where, result in results.items() if result is outcome]:
            text += f"; {words} {', '.join(places) if len(places) <= 4 else len(places)}"
    return text + "."


_TESTS: dict[str, Callable[[Claim, list[Row]], Finding | None]] = {
    "wins": _wins,
    "best-omega": _best_omega,
    "reaches-solution": _reaches_solution,
}
