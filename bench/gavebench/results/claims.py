"""The config's claims. Each is cut into parts, and holds only if every part was tested and holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from gavebench.config.schema import Claim
from gavebench.grouping import grouped
from gavebench.results import Results, Row, Source
from gavebench.results.accuracy import Accuracy
from gavebench.results.gaps import Gap, missing_from
from gavebench.results.limits import SAME_SOLUTION, Part, parts_at_another_solution
from gavebench.results.matchups import Matchup, Winner
from gavebench.results.published import steps_saved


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
    NOT_REACHED = auto()
    """It stops far from the known solution, and nothing shows that it has reached another."""
    NOT_SOLVED = auto()


@dataclass(frozen=True)
class Finding:
    claim: Claim
    parts: dict[str, list[Truth]]
    """By what is measured: "it" and "cpu" for a claim to win, and else the empty name."""
    gaps: list[Gap]
    matchups: list[Matchup] = field(default_factory=list)
    saved: dict[Row, float] = field(default_factory=dict)
    only_we_solve: int = 0
    limits: dict[int, Limit] = field(default_factory=dict)
    other_solutions: dict[int, list[Part]] = field(default_factory=dict)
    """By table, where another solution is reached."""

    @property
    def verdicts(self) -> dict[str, Truth]:
        return {name: _combined(parts) for name, parts in self.parts.items()}

    @property
    def holds(self) -> bool:
        return all(verdict is Truth.HOLDS for verdict in self.verdicts.values())


def findings_of(results: Results) -> list[Finding]:
    tests = {"wins": _wins, "best-omega": _best_omega, "reaches-solution": _reaches_solution}
    return [tests[claim.test](claim, results) for claim in results.info.config.claims]


def _combined(parts: list[Truth]) -> Truth:
    if Truth.FAILS in parts:
        return Truth.HOLDS_IN_PART if Truth.HOLDS in parts else Truth.FAILS
    if set(parts) <= {Truth.NOT_TESTED}:
        return Truth.NOT_TESTED
    if Truth.NOT_TESTED in parts or Truth.NOT_FULLY_TESTED in parts:
        return Truth.NOT_FULLY_TESTED
    return Truth.UNDECIDED if Truth.UNDECIDED in parts else Truth.HOLDS


def _tables(claim: Claim, results: Results) -> Iterator[tuple[list[Row], Gap]]:
    """Each table that the claim is about: its rows, and what it lacks of the config."""
    for number in claim.tables or sorted(results.methods):
        yield results.tables.get(number, []), missing_from(number, results)


def _wins(claim: Claim, results: Results) -> Finding:
    finding, names = Finding(claim, {"it": [], "cpu": []}, []), [claim.method or "", *claim.against]
    labels = [results.label_of(name, claim.tables) or results.label_of(name, results.methods) or name for name in names]
    for rival in labels[1:]:
        for rows, missing in _tables(claim, results):
            if not claim.tables and not _may_have(labels[0], missing.table, results):
                continue
            if not (matchups := _matchups(rows, labels[0], rival, results.accuracy)):
                finding.gaps.append(Gap(missing.table, rival))
                in_steps = in_time = Truth.NOT_TESTED
            else:
                finding.matchups.extend(matchups)
                deciding = matchups[0]
                gap = replace(missing, rival=rival, methods=(), rows=tuple(deciding.not_judged))
                in_steps, in_time = _truth(deciding.winner_in_steps), _truth(deciding.winner_in_time)
                # One problem that is lost decides on IT. The CPU is a mean over all of them.
                if gap.names_a_part and in_steps is Truth.HOLDS:
                    in_steps = Truth.NOT_FULLY_TESTED
                if (gap := replace(gap, rows=(*gap.rows, *deciding.not_timed))).names_a_part:
                    finding.gaps.append(gap)
                    in_time = Truth.NOT_FULLY_TESTED
            finding.parts["it"].append(in_steps)
            finding.parts["cpu"].append(in_time)
    return finding


def _truth(winner: Winner) -> Truth:
    return {Winner.METHOD: Truth.HOLDS, Winner.UNDECIDED: Truth.UNDECIDED}.get(winner, Truth.FAILS)


def _may_have(label: str, number: int, results: Results) -> bool:
    """Whether the method may be in this table. One that was not run is known only by its name."""
    if not (names := {row.cell.method.name for row in results.rows if row.label == label}):
        return True
    run = {row.label for row in results.tables.get(number, [])}
    return label in run or any(name in names for other, name in results.methods[number].items() if other not in run)


def _matchups(rows: list[Row], method: str, rival: str, accuracy: Accuracy) -> list[Matchup]:
    """The first decides. It is at the published parameters if each problem has one set of them, and else at our own."""
    own, published = [], []
    for beside in grouped(rows, lambda row: row.cell.place).values():
        ours, theirs = ([row for row in beside if row.label == label] for label in (method, rival))
        if not ours or not theirs:
            return []
        own.append((ours[0], theirs[0]))  # a cell's own row comes before its published ones
        if len(ours) == len(theirs) == 2:
            published.append((ours[1], theirs[1]))
        elif not ours[0].is_run or not theirs[0].is_run:
            published.append(own[-1])  # it may have published values, which are not known yet
    has_published = any(pair not in own for pair in published) and len(published) == len(own)
    found = [Matchup(own, accuracy, is_published=False, decides=not has_published)]
    if has_published:
        found.insert(0, Matchup(published, accuracy, is_published=True, decides=True))
    # Our own parameters do not stand in for published ones that were not run.
    return [each for each in found if each.pairs] if found[0].pairs else []


def _best_omega(claim: Claim, results: Results) -> Finding:
    all_saved, saved, parts, gaps, only_we_solve = steps_saved(results), {}, list[Truth](), [], 0
    for rows, missing in _tables(claim, results):
        not_run, judged_before = [], len(parts)
        for row, *replays in grouped(rows, lambda row: row.cell.key).values():
            if row.source is not Source.SWEEP or (row.is_run and not replays):
                continue
            if not all(each.is_run for each in [row, *replays]):
                not_run.append(row)
            elif not all(each.is_answered for each in replays):
                parts.append(Truth.UNDECIDED)
            elif all(each.solved_count < row.solved_count for each in replays):
                only_we_solve += 1
                parts.append(Truth.FAILS)
            elif row in all_saved:
                saved[row] = all_saved[row]
                is_best = Truth.HOLDS if row.ruled_out and row.cell.minimize == "it" else Truth.UNDECIDED
                parts.append(Truth.FAILS if saved[row] > 0 else is_best)
            else:
                parts.append(Truth.UNDECIDED)
        gap = replace(missing, rows=tuple(not_run))
        if gap.names_a_part or not rows or (claim.tables and len(parts) == judged_before):
            parts.append(Truth.NOT_TESTED)
            gaps.append(gap)
    return Finding(claim, {"": parts}, gaps, saved=saved, only_we_solve=only_we_solve)


def _reaches_solution(claim: Claim, results: Results) -> Finding:
    finding = Finding(claim, {"": []}, [])
    for rows, missing in _tables(claim, results):
        solutions = [solution for row in rows for solution in row.solved.values()]
        known = [each.error / each.solution_size for each in solutions if each.error is not None]
        unseen = [row for row in rows if not row.is_run or row.has_error or len(row.solved) < row.solved_count]
        gap = replace(missing, rows=tuple(unseen))
        if any(not row.is_solved for row in rows if row not in unseen):
            finding.limits[gap.table], part = Limit.NOT_SOLVED, Truth.FAILS
        elif not known:
            part = Truth.NOT_TESTED
        elif max(known) >= SAME_SOLUTION:
            if others := parts_at_another_solution(rows, results.run.records):
                finding.other_solutions[gap.table] = others
            finding.limits[gap.table] = Limit.OTHER_SOLUTION if others else Limit.NOT_REACHED
            part = Truth.FAILS
        else:
            finding.limits[gap.table] = Limit.KNOWN_SOLUTION
            part = Truth.NOT_FULLY_TESTED if gap.names_a_part or len(known) < len(solutions) else Truth.HOLDS
        finding.parts[""].append(part)
        if part in (Truth.NOT_TESTED, Truth.NOT_FULLY_TESTED):
            finding.gaps.append(gap)
    return finding
