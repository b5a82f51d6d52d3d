"""The config's claims. Each is cut into parts, and holds only if every part was tested and holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from gavebench.config.schema import Claim
from gavebench.grouping import grouped
from gavebench.results import Results, Row, Source
from gavebench.results.gaps import Gap, missing_from
from gavebench.results.limits import SAME_SOLUTION, Part, parts_at_another_solution
from gavebench.results.matchups import Matchup, Winner, matchups_in
from gavebench.results.published import steps_saved


class Truth(Enum):
    """The verdict on a claim, or on one part of it."""

    HOLDS = auto()
    HOLDS_IN_PART = auto()
    FAILS = auto()
    UNDECIDED = auto()
    NOT_FULLY_TESTED = auto()
    NOT_TESTED = auto()


class Limit(Enum):
    """Where the solves of a table end."""

    KNOWN_SOLUTION = auto()
    OTHER_SOLUTION = auto()
    NOT_REACHED = auto()
    """A solve stops far from the known solution, and nothing shows that it has reached another."""
    NOT_SOLVED = auto()


@dataclass(frozen=True)
class Finding:
    """What a run shows of one claim."""

    claim: Claim
    parts: dict[str, list[Truth]]
    """The verdicts on its parts, by what is measured: "it" and "cpu" for `wins`, and else the empty name."""
    gaps: list[Gap]
    matchups: list[Matchup] = field(default_factory=list)
    """For `wins`, the method against each rival in each table."""
    saved: dict[Row, float] = field(default_factory=dict)
    """For `best-omega`, the steps that each sweep saves against the published parameters."""
    only_we_solve: int = 0
    """For `best-omega`, the number of cells in which our parameters solve more than the published ones."""
    limits: dict[int, Limit] = field(default_factory=dict)
    """For `reaches-solution`, where the solves of each table end."""
    other_solutions: dict[int, list[Part]] = field(default_factory=dict)
    """For `reaches-solution`, the parts of each table that reach another solution."""

    @property
    def verdicts(self) -> dict[str, Truth]:
        return {name: _combined(parts) for name, parts in self.parts.items()}

    @property
    def holds(self) -> bool:
        return all(verdict is Truth.HOLDS for verdict in self.verdicts.values())


def findings_of(results: Results) -> list[Finding]:
    """Test each claim of the config."""
    tests = {"wins": _wins, "best-omega": _best_omega, "reaches-solution": _reaches_solution}
    return [tests[claim.test](claim, results) for claim in results.info.config.claims]


def _combined(parts: list[Truth]) -> Truth:
    if Truth.FAILS in parts:
        return Truth.HOLDS_IN_PART if Truth.HOLDS in parts else Truth.FAILS
    if all(part is Truth.NOT_TESTED for part in parts):
        return Truth.NOT_TESTED
    if Truth.NOT_TESTED in parts or Truth.NOT_FULLY_TESTED in parts:
        return Truth.NOT_FULLY_TESTED
    if Truth.UNDECIDED in parts:
        return Truth.UNDECIDED
    return Truth.HOLDS


def _tables(claim: Claim, results: Results) -> Iterator[tuple[list[Row], Gap]]:
    """Yield the rows of each table that the claim is about, and what that table lacks of the config."""
    for number in claim.tables or sorted(results.methods):
        yield results.tables.get(number, []), missing_from(number, results)


def _wins(claim: Claim, results: Results) -> Finding:
    """Test that a method beats each rival in each table, in IT and in CPU."""
    finding = Finding(claim, parts={"it": [], "cpu": []}, gaps=[])
    method = _label(claim.method or "", claim, results)
    for name in claim.against:
        rival = _label(name, claim, results)
        for rows, missing in _tables(claim, results):
            if not claim.tables and not _may_have(method, missing.table, results):
                continue
            matchups = matchups_in(rows, method, rival, results.accuracy)
            if matchups:
                finding.matchups.extend(matchups)
                _add_verdicts(finding, deciding=matchups[0], missing=replace(missing, rival=rival, methods=()))
            else:
                finding.gaps.append(Gap(missing.table, rival))
                finding.parts["it"].append(Truth.NOT_TESTED)
                finding.parts["cpu"].append(Truth.NOT_TESTED)
    return finding


def _label(name: str, claim: Claim, results: Results) -> str:
    """Find the label that a name means in the claim's tables, or else in all tables."""
    return results.label_of(name, claim.tables) or results.label_of(name, results.methods) or name


def _may_have(label: str, number: int, results: Results) -> bool:
    """Whether the method may be in this table. One that was not run is known only by its name."""
    names = {row.cell.method.name for row in results.rows if row.label == label}
    labels_in_table = {row.label for row in results.tables.get(number, [])}
    if not names or label in labels_in_table:
        return True
    left_out = {name for other_label, name in results.methods[number].items() if other_label not in labels_in_table}
    return bool(names & left_out)


def _add_verdicts(finding: Finding, deciding: Matchup, missing: Gap) -> None:
    """Add the verdicts on IT and on CPU, for one rival in one table."""
    # One problem that is lost decides on IT, whatever is missing.
    in_steps = _truth(deciding.winner_in_steps)
    gap_in_steps = replace(missing, rows=tuple(deciding.not_judged))
    if gap_in_steps.names_a_part and in_steps is Truth.HOLDS:
        in_steps = Truth.NOT_FULLY_TESTED
    finding.parts["it"].append(in_steps)

    # The CPU is a mean over the problems, so it needs them all.
    gap_in_time = replace(missing, rows=(*deciding.not_judged, *deciding.not_timed))
    if gap_in_time.names_a_part:
        finding.gaps.append(gap_in_time)
        finding.parts["cpu"].append(Truth.NOT_FULLY_TESTED)
    else:
        finding.parts["cpu"].append(_truth(deciding.winner_in_time))


def _truth(winner: Winner) -> Truth:
    if winner is Winner.METHOD:
        return Truth.HOLDS
    if winner is Winner.UNDECIDED:
        return Truth.UNDECIDED
    return Truth.FAILS


def _best_omega(claim: Claim, results: Results) -> Finding:
    """Test that no point of a sweep does better than the published parameters."""
    all_saved = steps_saved(results)
    saved = {}
    only_we_solve = 0
    parts = []
    gaps = []
    for rows, missing in _tables(claim, results):
        not_run = []
        verdicts = []
        for row, replays in _sweeps_with_replays(rows):
            if not row.is_run or not all(replay.is_run for replay in replays):
                not_run.append(row)
            elif not all(replay.is_answered for replay in replays):
                verdicts.append(Truth.UNDECIDED)
            elif all(replay.solved_count < row.solved_count for replay in replays):
                only_we_solve += 1
                verdicts.append(Truth.FAILS)
            elif row in all_saved:
                saved[row] = all_saved[row]
                verdicts.append(_truth_of_best(row, saved[row]))
            else:
                verdicts.append(Truth.UNDECIDED)
        parts += verdicts

        gap = replace(missing, rows=tuple(not_run))
        is_named_in_vain = bool(claim.tables) and not verdicts
        if gap.names_a_part or not rows or is_named_in_vain:
            parts.append(Truth.NOT_TESTED)
            gaps.append(gap)
    return Finding(claim, {"": parts}, gaps, saved=saved, only_we_solve=only_we_solve)


def _sweeps_with_replays(rows: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Yield each swept row that has published rows, with those. One that was not run may yet turn out to have some."""
    for row, *replays in grouped(rows, lambda row: row.cell.key).values():
        if row.source is Source.SWEEP and (replays or not row.is_run):
            yield row, replays


def _truth_of_best(row: Row, saved_steps: float) -> Truth:
    """Judge whether the published parameters are the best. Only a whole sweep for the least IT can confirm that."""
    if saved_steps > 0:
        return Truth.FAILS
    if row.ruled_out and row.cell.minimize == "it":
        return Truth.HOLDS
    return Truth.UNDECIDED


def _reaches_solution(claim: Claim, results: Results) -> Finding:
    """Test that every solve ends at the known solution."""
    finding = Finding(claim, parts={"": []}, gaps=[])
    for rows, missing in _tables(claim, results):
        unseen = [row for row in rows if _has_unseen_end(row)]
        gap = replace(missing, rows=tuple(unseen))
        errors = _relative_errors(rows)
        known_errors = [error for error in errors if error is not None]

        if any(not row.is_solved for row in rows if row not in unseen):
            finding.limits[gap.table] = Limit.NOT_SOLVED
            verdict = Truth.FAILS
        elif not known_errors:
            verdict = Truth.NOT_TESTED
        elif max(known_errors) >= SAME_SOLUTION:
            other_solutions = parts_at_another_solution(rows, results.run.records)
            if other_solutions:
                finding.other_solutions[gap.table] = other_solutions
            finding.limits[gap.table] = Limit.OTHER_SOLUTION if other_solutions else Limit.NOT_REACHED
            verdict = Truth.FAILS
        else:
            finding.limits[gap.table] = Limit.KNOWN_SOLUTION
            has_gap = gap.names_a_part or None in errors
            verdict = Truth.NOT_FULLY_TESTED if has_gap else Truth.HOLDS

        finding.parts[""].append(verdict)
        if verdict in (Truth.NOT_TESTED, Truth.NOT_FULLY_TESTED):
            finding.gaps.append(gap)
    return finding


def _has_unseen_end(row: Row) -> bool:
    """Whether the records do not show where each of the row's solves ends."""
    return not row.is_run or row.has_error or len(row.solved) < row.solved_count


def _relative_errors(rows: list[Row]) -> list[float | None]:
    """List ‖z − z*‖∞/‖z*‖∞ for each solved instance, or None where z* is not known."""
    errors: list[float | None] = []
    for row in rows:
        for solution in row.solved.values():
            if solution.error is None:
                errors.append(None)
            else:
                errors.append(solution.error / solution.solution_size)
    return errors
