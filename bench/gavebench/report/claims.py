"""The config's claims, each with a verdict computed from the records."""

from collections.abc import Callable
from dataclasses import dataclass, fields

from gavebench.report.document import Marked, Sheet, count, tables_text
from gavebench.report.ratios import geometric_mean, ratio_of
from gavebench.store.folder import Run
from gavebench.store.rows import NOT_RUN, Row, by_table, own_rows, published_rows, steps_saved

_SAME_SOLUTION = 1e-3  # ‖z − z*‖∞ below this is the stopping error, not another solution
_WITHIN_NOISE, _MIXED = "within noise", "neither"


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
    chosen = [
        row for row in rows if row.outcome.status != NOT_RUN and row.cell.table in (claim.tables or [row.cell.table])
    ]
    return _TESTS[claim.test](claim, chosen) or Finding(
        claim.text, "not tested", "This run has no cells to test it on."
    )


def _verdict(outcomes: list[bool | None]) -> str:
    """From a list of: holds here, fails here, or (None) too close to call."""
    if False in outcomes:
        return "holds in part" if True in outcomes else "does not hold"
    return "holds" if all(outcomes) else "holds in part" if True in outcomes else "undecided"


def _best_omega(claim: Claim, rows: list[Row]) -> Finding | None:
    if not (saved := steps_saved(rows)):
        return None
    beaten = [steps for _, steps in saved if steps > 0]
    evidence = f"Another ω on the grid takes fewer steps in {len(beaten)} of {count(len(saved), 'cell')}"
    lines = []
    for table, own in by_table([row for row, _ in saved]).items():
        steps = [steps for row, steps in saved if row.cell.table == table]
        lines.append([str(table), str(len(own)), str(sum(step > 0 for step in steps)), str(max(steps))])
    return Finding(
        claim.text,
        _verdict([steps <= 0 for _, steps in saved]),
        evidence + (f", by at most {count(max(beaten), 'step')}." if beaten else "."),
        Sheet("", ["Table", "Cells", "With a better ω", "Most steps saved"], [lines]),
    )


def _reaches_solution(claim: Claim, rows: list[Row]) -> Finding | None:
    reached: dict[int, bool] = {}
    lines = []
    for table, own in by_table(rows).items():
        solutions = [row.solution for row in own if row.solution]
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


@dataclass(frozen=True)
class _Duel:
    """Two methods in one table, size by size."""

    pairs: list[tuple[Row, Row]]

    @property
    def labels(self) -> tuple[str, str]:
        return self.pairs[0][0].cell.method.label, self.pairs[0][1].cell.method.label

    def winner_in_steps(self) -> str:
        """A method wins if it takes fewer steps at every size. One that fails takes infinitely many."""
        steps = [[row.outcome.it or 0 if row.converged else float("inf") for row in pair] for pair in self.pairs]
        return next((self.labels[side] for side in (0, 1) if all(s[side] < s[1 - side] for s in steps)), _MIXED)

    def winner_in_time(self) -> tuple[str, str]:
        """The winner, and the geometric mean of the time ratios where both converge."""
        ratios = [
            ratio_of(ours.times(), theirs.times()) for ours, theirs in self.pairs if ours.times() and theirs.times()
        ]
        winners = {self.labels[theirs.converged] for ours, theirs in self.pairs if ours.converged != theirs.converged}
        if ratios:
            mean = geometric_mean(ratios)
            winners.add({"faster": self.labels[0], "slower": self.labels[1]}.get(mean.verdict, _WITHIN_NOISE))
        return winners.pop() if len(winners) == 1 else _MIXED, str(mean) if ratios else "–"

    def printed_exceptions(self) -> list[str]:
        """The sizes at which the paper's own CPU times have the first method slower."""
        return [
            ours.cell.problem.size_label
            for ours, theirs in self.pairs
            if ours.cell.published and theirs.cell.published and ours.cell.published.cpu > theirs.cell.published.cpu
        ]


def _duel(rows: list[Row], method: str, rival: str) -> _Duel:
    def named(name: str) -> dict[int, Row]:
        labelled = [row for row in rows if row.cell.method.label.lower() == name.lower()]
        return {
            row.cell.problem.n: row for row in labelled or [row for row in rows if row.cell.method.name == name.lower()]
        }

    ours, theirs = named(method), named(rival)
    return _Duel([(ours[n], theirs[n]) for n in ours if n in theirs])


def _wins(claim: Claim, rows: list[Row]) -> Finding | None:
    outcomes: dict[str, dict[str, bool | None]] = {"IT": {}, "CPU": {}}
    lines, exceptions = [], []
    for rival in claim.against:
        for table, own in by_table(rows).items():
            sources = {"published": published_rows(own), "own": own_rows(own)}
            duels = {
                name: duel
                for name, chosen in sources.items()
                if (duel := _duel(chosen, claim.method or "", rival)).pairs
            }
            for position, (source, duel) in enumerate(duels.items()):
                in_time, ratio = duel.winner_in_time()
                winners = {"IT": duel.winner_in_steps(), "CPU": in_time}
                shown = [winner if winner == duel.labels[0] else Marked(winner) for winner in winners.values()]
                lines.append([str(table), duel.labels[1], source, *shown, ratio])
                if position == 0:  # a published claim is judged at the published ω, where there is one
                    where = f"Table {table}" + f" against {duel.labels[1]}" * (len(claim.against) > 1)
                    for measure, winner in winners.items():
                        outcomes[measure][where] = None if winner == _WITHIN_NOISE else winner == duel.labels[0]
                    if sizes := duel.printed_exceptions():
                        exceptions.append(
                            f"The paper's own Table {table} has {duel.labels[0]} slower at {', '.join(sizes)}."
                        )
    if not lines:
        return None
    unit = "table" if len(claim.against) == 1 else "comparison"
    evidence = " ".join([*(_tally(measure, results, unit) for measure, results in outcomes.items()), *exceptions])
    verdict = "; ".join(f"{measure}: {_verdict(list(results.values()))}" for measure, results in outcomes.items())
    caption = (
        f"The ratio is {claim.method}'s time over its rival's: a geometric mean over the sizes, with 95% interval."
    )
    header = ["Table", "Rival", "ω", "Fewer steps", "Less time", "CPU ratio"]
    return Finding(claim.text, verdict, evidence, Sheet(caption, header, [lines]))


def _tally(measure: str, results: dict[str, bool | None], unit: str) -> str:
    text = f"{measure}: it wins in {sum(map(bool, results.values()))} of {count(len(results), unit)}"
    for outcome, words in ((False, "not in"), (None, "within noise in")):
        if 0 < len(places := [where for where, result in results.items() if result is outcome]) <= 4:
            text += f"; {words} {', '.join(places)}"
    return text + "."


_TESTS: dict[str, Callable[[Claim, list[Row]], Finding | None]] = {
    "wins": _wins,
    "best-omega": _best_omega,
    "reaches-solution": _reaches_solution,
}
