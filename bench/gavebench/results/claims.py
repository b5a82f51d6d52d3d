"""The config's claims. Each is cut into parts, and holds only if every part was tested and holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

import pandas as pd

from gavebench.config.schema import Claim, labels_matching
from gavebench.results.frame import PLACE, Results
from gavebench.results.matchups import Matchup, Winner, neighbours
from gavebench.results.published import steps_saved
from gavebench.results.rows import Row, Source, State

_SAME_SOLUTION = 1e-3  # ‖z − z*‖∞ below this is the stopping error, not another solution


class Truth(Enum):
    HOLDS = auto()
    HOLDS_IN_PART = auto()
    FAILS = auto()
    UNDECIDED = auto()
    NOT_FULLY_TESTED = auto()
    NOT_TESTED = auto()


class Limit(Enum):
    KNOWN_SOLUTION = auto()
    OTHER_SOLUTION = auto()
    NOT_SOLVED = auto()


@dataclass(frozen=True)
class Gap:
    """A part of a claim that was not tested."""

    table: int
    rival: str = ""
    sizes: tuple[int, ...] = ()
    """That the config asks for, and the run lacks."""
    rows: tuple[Row, ...] = ()
    """That are not run, or not timed. With neither sizes nor rows, it is the whole table."""


@dataclass(frozen=True)
class Finding:
    claim: Claim
    parts: dict[str, list[Truth]]
    """By what is measured: "it" and "cpu" for a claim to win, and else the empty name."""
    gaps: list[Gap]
    matchups: list[tuple[Matchup, bool]] = field(default_factory=list)
    """Each with whether it decides: a published claim is judged at the published parameters."""
    saved: dict[Row, float] = field(default_factory=dict)
    only_we_solve: int = 0
    limits: dict[int, Limit] = field(default_factory=dict)

    @property
    def verdicts(self) -> dict[str, Truth]:
        return {name: _combined(parts) for name, parts in self.parts.items()}

    @property
    def holds(self) -> bool:
        return all(verdict is Truth.HOLDS for verdict in self.verdicts.values())


def findings_of(results: Results) -> list[Finding]:
    tests = {"wins": _wins, "best-omega": _best_omega, "reaches-solution": _reaches_solution}
    return [tests[claim.test](claim, results) for claim in results.info.config.claims]


def undecided_rows(results: Results, most_rounds: int) -> list[tuple[Row, Row]]:
    """The pairs whose further samples could settle a claim, and which have fewer than so many side by side."""
    findings = [_wins(claim, results) for claim in results.info.config.claims if claim.test == "wins"]
    deciding = [matchup for finding in findings for matchup, decides in finding.matchups if decides]
    pairs = [pair for matchup in deciding if matchup.winner_in_time is Winner.UNDECIDED for pair in matchup.level_pairs]
    return [pair for pair in pairs if len(neighbours(*pair)) < most_rounds * len(pair[0].shown.keys() & pair[1].shown)]


def _combined(parts: list[Truth]) -> Truth:
    if Truth.FAILS in parts:
        return Truth.HOLDS_IN_PART if Truth.HOLDS in parts else Truth.FAILS
    if set(parts) <= {Truth.NOT_TESTED}:
        return Truth.NOT_TESTED
    if Truth.NOT_TESTED in parts or Truth.NOT_FULLY_TESTED in parts:
        return Truth.NOT_FULLY_TESTED
    return Truth.UNDECIDED if Truth.UNDECIDED in parts else Truth.HOLDS


def _tables(claim: Claim, results: Results) -> Iterator[tuple[int, pd.DataFrame, tuple[int, ...]]]:
    """Each table that the claim is about, its rows, and the sizes of the config that the run lacks."""
    config, frame = results.info.config, results.frame
    for number in claim.tables or sorted({*config.numbers, *results.info.tables}):
        own = frame[frame["table"] == number]
        sizes = {row.cell.problem.size for row in own["row"]} - {None}
        asked = config.table(number).sizes if number in config.numbers and sizes else []
        yield number, own, tuple(size for size in asked if size not in sizes)


def _wins(claim: Claim, results: Results) -> Finding:
    finding = Finding(claim, {"it": [], "cpu": []}, [])
    near = [row for row in results.rows if row.cell.table in claim.tables]
    method, *rivals = (
        results.label_of(name, near) or results.label_of(name) for name in [claim.method or "", *claim.against]
    )
    for name, rival in zip(claim.against, rivals, strict=True):
        for number, own, lacking in _tables(claim, results):
            if not claim.tables and not _has_method(results, number, claim.method or "", method):
                continue
            matchups = list(_matchups(number, own, method, rival))
            if not matchups:
                finding.gaps.append(Gap(number, rival or name))
                for parts in finding.parts.values():
                    parts.append(Truth.NOT_TESTED)
                continue
            finding.matchups.extend((each, position == 0) for position, (each, _) in enumerate(matchups))
            deciding, not_run = matchups[0]
            not_timed = [row for pair in deciding.level_pairs for row in pair if not row.is_timed]
            if lacking or not_run or not_timed:
                finding.gaps.append(Gap(number, rival or name, lacking, (*not_run, *not_timed)))
            in_steps, in_time = _truth(deciding.winner_in_steps), _truth(deciding.winner_in_time)
            # One problem that is lost decides on IT. The CPU is a mean over all of them.
            finding.parts["it"].append(
                Truth.NOT_FULLY_TESTED if (lacking or not_run) and in_steps is Truth.HOLDS else in_steps
            )
            finding.parts["cpu"].append(Truth.NOT_FULLY_TESTED if lacking or not_run or not_timed else in_time)
    return finding


def _truth(winner: Winner) -> Truth:
    return {Winner.METHOD: Truth.HOLDS, Winner.UNDECIDED: Truth.UNDECIDED}.get(winner, Truth.FAILS)


def _has_method(results: Results, number: int, name: str, label: str | None) -> bool:
    """By the config, since the run may lack the table. Where that cannot tell, it does."""
    cells, config = [cell for cell in results.info.cells if cell.method.label == label], results.info.config
    if not cells or number not in config.numbers or any(cell.table == number for cell in cells):
        return True
    listed = {method.label or method.name: method.name.lower() for method in config.table(number).methods}
    return any(labels_matching(each, listed) for each in (name, cells[0].method.label, cells[0].method.name))


def _matchups(
    number: int, frame: pd.DataFrame, method: str | None, rival: str | None
) -> Iterator[tuple[Matchup, list[Row]]]:
    """At the published parameters if each problem has one set of them, and at our own. Each with its rows not run."""
    places = len(frame[PLACE].drop_duplicates())
    for is_own in (False, True):
        ours, theirs = (frame[(frame["is_own"] == is_own) & (frame["method"] == label)] for label in (method, rival))
        joined = ours.merge(theirs, on=PLACE)
        if len(joined) != places or joined.duplicated(PLACE).any():
            continue
        pairs = list(zip(joined["row_x"], joined["row_y"], strict=True))
        if run := [pair for pair in pairs if pair[0].is_run and pair[1].is_run]:
            yield Matchup(number, not is_own, run), [row for pair in pairs for row in pair if not row.is_run]
        elif not is_own:
            return  # our own parameters do not stand in for the published ones


def _best_omega(claim: Claim, results: Results) -> Finding:
    all_saved, saved, parts, gaps, only_we_solve = steps_saved(results), {}, [], [], 0
    for number, own, lacking in _tables(claim, results):
        swept = [row for row in own["row"] if row.source is Source.SWEEP and row.cell.published]
        if not swept:
            if claim.tables or own.empty:
                parts.append(Truth.NOT_TESTED)
                gaps.append(Gap(number))
            continue
        not_run = []
        for row in swept:
            replays = [each for each in own["row"] if each.cell.key == row.cell.key and each.source is Source.PUBLISHED]
            if not all(each.is_run for each in [row, *replays]):
                not_run.append(row)
            elif all(each.solved_count < row.solved_count for each in replays):
                only_we_solve += 1
                parts.append(Truth.FAILS)
            elif row in all_saved:
                saved[row] = all_saved[row]
                is_best = Truth.HOLDS if row.ruled_out and row.cell.minimize == "it" else Truth.UNDECIDED
                parts.append(Truth.FAILS if saved[row] > 0 else is_best)
            else:
                parts.append(Truth.UNDECIDED)
        if lacking or not_run:
            parts.append(Truth.NOT_TESTED)
            gaps.append(Gap(number, "", lacking, tuple(not_run)))
    return Finding(claim, {"": parts}, gaps, saved=saved, only_we_solve=only_we_solve)


def _reaches_solution(claim: Claim, results: Results) -> Finding:
    finding = Finding(claim, {"": []}, [])
    for number, own, lacking in _tables(claim, results):
        errors = [solution.error for row in own["row"] for solution in row.solved.values()]
        known = [error for error in errors if error is not None]
        not_run = tuple(row for row in own["row"] if not row.is_run or len(row.solved) < row.solved_count)
        if not own["state"].isin([State.SOLVED, State.NOT_RUN]).all():
            finding.limits[number] = Limit.NOT_SOLVED
        elif known:
            finding.limits[number] = Limit.OTHER_SOLUTION if max(known) >= _SAME_SOLUTION else Limit.KNOWN_SOLUTION
        is_whole = bool(known) and len(known) == len(errors) and not lacking and not not_run
        if number not in finding.limits:
            part = Truth.NOT_TESTED
        elif finding.limits[number] is Limit.KNOWN_SOLUTION:
            part = Truth.HOLDS if is_whole else Truth.NOT_FULLY_TESTED
        else:
            part = Truth.FAILS
        finding.parts[""].append(part)
        if part in (Truth.NOT_TESTED, Truth.NOT_FULLY_TESTED):
            finding.gaps.append(Gap(number, "", lacking, not_run))
    return finding
