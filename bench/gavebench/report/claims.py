"""The config's claims, each with a verdict computed from the records."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from gavebench.report.document import Marked, Sheet, tables_text
from gavebench.report.matchups import UNDECIDED, Matchup
from gavebench.report.replays import has_one_each
from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import Run
from gavebench.store.notation import count
from gavebench.store.rows import Row, by_table, grouped, own_rows, published_rows, rows_of, steps_saved

NOT_TESTED = "not tested"
_SAME_SOLUTION = 1e-3  # ‖z − z*‖∞ below this is the stopping error, not another solution
_SAME, _OTHER, _UNSOLVED, _UNFINISHED = "z*", "another solution", "not always solved", "not finished"
_LIMITS: dict[str, tuple[bool | None, str]] = {
    _SAME: (True, "The limit is z* in {}."),
    _OTHER: (False, "It reaches another solution, to the same tolerance, in {}."),
    _UNSOLVED: (False, "Not every cell is solved in {}."),
    _UNFINISHED: (None, "The run has not finished {}."),
}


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
    return [Claim(**given) for given in run.info.config.get("claims", [])]


def findings_of(run: Run, rows: list[Row]) -> list[Finding]:
    return [judge(claim, rows) for claim in claims_of(run)]


def judge(claim: Claim, rows: list[Row]) -> Finding:
    found = _TESTS[claim.test](claim, _chosen(claim, rows)) if claim.test in _TESTS else None
    return found or Finding(claim.text, NOT_TESTED, "This run has no cells to test it on.")


def _chosen(claim: Claim, rows: list[Row]) -> list[Row]:
    return [row for row in rows if not claim.tables or row.cell.table in claim.tables]


def _verdict(outcomes: list[bool | None]) -> str:
    """From a list of: holds here, fails here, or (None) too close to call."""
    if False in outcomes:
        return "holds in part" if True in outcomes else "does not hold"
    return "holds" if all(outcomes) else UNDECIDED


def _best_omega(claim: Claim, rows: list[Row]) -> Finding | None:
    swept = {row.cell.key: row for row in rows if row.source == "sweep" and row.solved_count}
    replays = grouped([row for row in published_rows(rows) if row.is_finished], lambda row: row.cell.key)
    unsolved = []
    for key in swept.keys() & replays:
        if all(row.solved_count < swept[key].solved_count for row in replays[key]):
            unsolved.append(key)
    if not (saved := steps_saved(rows)) and not unsolved:
        return None
    beaten = [steps for _, steps in saved if steps > 0]
    evidence = f"Another point of the grid takes fewer steps in {len(beaten)} of {count(len(saved), 'cell')}"
    evidence += f", by at most {count(max(beaten), 'step')}." if beaten else "."
    if unsolved:
        evidence += f" In {len(unsolved)} more, another point solves what the published one does not."
    lines = []
    for table, own in by_table([row for row, _ in saved]).items():
        steps = [steps for row, steps in saved if row.cell.table == table]
        lines.append([str(table), str(len(own)), str(sum(step > 0 for step in steps)), f"{max(steps):.4g}"])
    return Finding(
        claim.text,
        _verdict([_is_best(row, steps) for row, steps in saved] + [False for _ in unsolved]),
        evidence + _doubt(saved),
        Sheet("", ["Table", "Cells", "With a better point", "Most steps saved"], [lines]),
    )


def _is_best(row: Row, steps: float) -> bool | None:
    if steps > 0:
        return False
    return True if row.ruled_out else None


def _doubt(saved: list[tuple[Row, float]]) -> str:
    doubtful = sum(steps <= 0 and not row.ruled_out for row, steps in saved)
    if not doubtful:
        return ""
    return f" It is undecided in {doubtful}, where not every point was ruled out."


def _reaches_solution(claim: Claim, rows: list[Row]) -> Finding | None:
    limits: dict[str, list[int]] = {_SAME: [], _OTHER: [], _UNSOLVED: [], _UNFINISHED: []}
    lines = []
    for table, own in by_table(rows).items():
        solutions = [solution for row in own for solution in row.solved.values()]
        errors = [solution.error for solution in solutions if solution.error is not None]
        if any(row.is_finished and not row.is_solved for row in own) and (errors or not solutions):
            limit = _UNSOLVED
        elif not errors:
            continue
        elif max(errors) >= _SAME_SOLUTION:
            limit = _OTHER
        else:
            limit = _SAME if all(row.is_finished for row in own) else _UNFINISHED
        limits[limit].append(table)
        residuals = [solution.complementarity for solution in solutions if solution.complementarity is not None]
        numbers = [
            f"{pick(values):.1e}" if values else "" for pick, values in ((min, errors), (max, errors), (max, residuals))
        ]
        lines.append([str(table), *numbers, limit if limit == _SAME else Marked(limit)])
    if not lines:
        return None
    outcomes = [_LIMITS[limit][0] for limit, tables in limits.items() if tables]
    sentences = [_LIMITS[limit][1].format(tables_text(tables)) for limit, tables in limits.items() if tables]
    header = ["Table", "Least ‖z − z*‖∞", "Greatest", "Greatest ‖min(z, w)‖/‖q‖", "Limit"]
    return Finding(claim.text, _verdict(outcomes), " ".join(sentences), Sheet("", header, [lines]))


def undecided_solves(run: Run) -> list[tuple[Cell, Parameters]]:
    """Those whose further samples could settle a claim."""
    rows = rows_of(run)
    matchups = (
        matchup
        for claim in claims_of(run)
        if claim.test == "wins"
        for *_, matchup, decides in _matchups(claim, _chosen(claim, rows))
        if decides
    )
    open_pairs = (pair for matchup in matchups if matchup.winner_in_time() == UNDECIDED for pair in matchup.level_pairs)
    return list({row.name: (row.cell, row.parameters) for pair in open_pairs for row in pair}.values())


def _matchups(claim: Claim, rows: list[Row]) -> Iterator[tuple[int, str, Matchup, bool]]:
    """The table, the source, the matchup, and whether it decides: a published claim is judged as published."""
    for rival in claim.against:
        for table, own in by_table(rows).items():
            replayed = published_rows(own)
            sources = {"published": replayed if has_one_each(replayed) else [], "own": own_rows(own)}
            matchups = {name: Matchup.between(chosen, claim.method or "", rival) for name, chosen in sources.items()}
            for position, source in enumerate(name for name, matchup in matchups.items() if matchup.pairs):
                yield table, source, matchups[source], position == 0


def _wins(claim: Claim, rows: list[Row]) -> Finding | None:
    outcomes: dict[str, dict[str, bool | None]] = {"IT": {}, "CPU": {}}
    lines, exceptions = [], []
    for table, source, matchup, decides in _matchups(claim, rows):
        winners = {"IT": matchup.winner_in_steps(), "CPU": matchup.winner_in_time()}
        shown = [winner if winner == matchup.labels[0] else Marked(winner) for winner in winners.values()]
        lines.append([str(table), matchup.labels[1], source, *shown, str(matchup.time_ratio() or "–")])
        if decides:
            where = f"Table {table} against {matchup.labels[1]}" if len(claim.against) > 1 else f"Table {table}"
            for measure, winner in winners.items():
                outcomes[measure][where] = None if winner == UNDECIDED else winner == matchup.labels[0]
            if sizes := matchup.printed_exceptions():
                exceptions.append(
                    f"The paper's own Table {table} has {matchup.labels[0]} slower at {', '.join(sizes)}."
                )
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
