"""The findings on a config's claims, in words."""

from collections.abc import Callable

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report.document import Sheet, Text, VerdictPart, bold, joined, some_of, tables_text
from gavebench.report.other_solutions import parts_text
from gavebench.report.whole_solvers import on_own_starts, on_undecided
from gavebench.results import Results, Row
from gavebench.results.claims import Finding, Limit, Truth
from gavebench.results.gaps import Gap
from gavebench.results.matchups import Matchup, Winner
from gavebench.store.records import Solution

_VERDICTS = {
    Truth.HOLDS: VerdictPart("holds", "good"),
    Truth.HOLDS_IN_PART: VerdictPart("holds in part", "mixed"),
    Truth.FAILS: VerdictPart("does not hold", "bad"),
    Truth.UNDECIDED: VerdictPart("undecided", "open"),
    Truth.NOT_FULLY_TESTED: VerdictPart("not fully tested", "open"),
    Truth.NOT_TESTED: VerdictPart("not tested", "open"),
}
_LIMIT_NAMES = {
    Limit.KNOWN_SOLUTION: "z*",
    Limit.OTHER_SOLUTION: "another solution",
    Limit.NOT_REACHED: "far from z*",
    Limit.NOT_SOLVED: "not always solved",
}
_LIMIT_SENTENCES = {
    Limit.KNOWN_SOLUTION: "The limit is z* in {where}.",
    Limit.OTHER_SOLUTION: "It reaches another solution in {where}, as a much tighter solve shows.",
    Limit.NOT_REACHED: "It stops far from z* in {where}.",
    Limit.NOT_SOLVED: "Not every cell is solved in {where}.",
}
_MOST_PLACES = 4
"""If a method does not win in more places than this, they are counted and not named."""


def verdict(finding: Finding) -> Text:
    """Give a claim's verdict in a few words, as in "holds" or "IT: holds; CPU: undecided"."""
    truths = finding.verdicts
    parts = []
    if set(truths.values()) == {Truth.NOT_TESTED}:
        parts.append(_VERDICTS[Truth.NOT_TESTED])
    else:
        for measure, truth in truths.items():
            part = _VERDICTS[truth]
            if measure:
                part = VerdictPart(f"{measure.upper()}: {part.text}", part.tone)
            parts.append(part)
    return Text("; ".join(part.text for part in parts), verdicts=parts)


def evidence(finding: Finding) -> str:
    """Say in a few sentences what a claim's verdict rests on, and what was not tested."""
    sentences = [*_on_winning(finding), *_on_best_point(finding), *_on_limits(finding)]
    if finding.gaps:
        sentences.append(_on_gaps(finding.gaps))
    return " ".join(sentences) or "This run has no cells to test it on."


def _on_winning(finding: Finding) -> list[str]:
    """Give the evidence on a claim that a method wins."""
    matchups = [matchup for matchup in finding.matchups if matchup.decides]
    if not matchups:
        return []
    winners_in_steps = [matchup.winner_in_steps for matchup in matchups]
    winners_in_time = [matchup.winner_in_time for matchup in matchups]
    sentences = [
        f"IT: {_score_text(finding, matchups, winners_in_steps)}.",
        f"CPU: {_score_text(finding, matchups, winners_in_time)}.",
    ]

    compared_rows: list[Row] = []
    for matchup in matchups:
        for pair in matchup.pairs:
            compared_rows += [pair.ours, pair.theirs]
    if Winner.UNDECIDED in winners_in_steps + winners_in_time:
        sentences += on_undecided(compared_rows)
    sentences += on_own_starts(compared_rows)

    for matchup in matchups:
        slower = matchup.slower_in_the_paper
        if slower:
            sizes = ", ".join(row.cell.problem.size_label for row in slower)
            sentences.append(f"The paper's own Table {slower[0].cell.table} has {slower[0].label} slower at {sizes}.")
    return sentences


def _score_text(finding: Finding, matchups: list[Matchup], winners: list[Winner]) -> str:
    """Count the wins in one measure, as in "it wins in 2 of 3 tables; not in Table 3"."""
    has_one_rival = len(finding.claim.against) == 1
    not_won = []
    undecided = []
    for matchup, winner in zip(matchups, winners, strict=True):
        rival = matchup.pairs[0].theirs
        place = f"Table {rival.cell.table}"
        if not has_one_rival:
            place += f" against {rival.label}"
        if winner is Winner.UNDECIDED:
            undecided.append(place)
        elif winner is not Winner.METHOD:
            not_won.append(place)

    noun = "table" if has_one_rival else "comparison"
    text = f"it wins in {winners.count(Winner.METHOD)} of {count(len(winners), noun)}"
    if finding.gaps:
        text = f"so far {text}"
    if not_won:
        text += f"; not in {_named_or_counted(not_won)}"
    if undecided:
        text += f"; undecided in {_named_or_counted(undecided)}"
    return text


def _named_or_counted(places: list[str]) -> str:
    if len(places) > _MOST_PLACES:
        return str(len(places))
    return ", ".join(places)


def _on_best_point(finding: Finding) -> list[str]:
    """Give the evidence on a claim that the published parameters are the best."""
    sentences = []
    if finding.saved:
        savings = [steps for steps in finding.saved.values() if steps > 0]
        cells = count(len(finding.saved), "cell")
        text = f"Another point of the grid takes fewer steps in {len(savings)} of {cells}"
        if savings:
            text += f", by at most {count(max(savings), 'step')}"
        sentences.append(text + ".")
    if finding.only_we_solve:
        sentences.append(f"Another point solves more than the published one in {count(finding.only_we_solve, 'cell')}.")
    if finding.claim.test == "best-omega":
        undecided = finding.parts[""].count(Truth.UNDECIDED)
        if undecided:
            sentences.append(f"It is undecided in {undecided}, where the sweep or the published solve cannot tell.")
    return sentences


def _on_limits(finding: Finding) -> list[str]:
    """Give the evidence on a claim that the iterates reach the known solution."""
    sentences = []
    for limit, sentence in _LIMIT_SENTENCES.items():
        tables = [table for table, table_limit in finding.limits.items() if table_limit is limit]
        if not tables:
            continue
        if limit is Limit.OTHER_SOLUTION:
            sentences.append(sentence.format(where=parts_text(finding.other_solutions)))
        else:
            sentences.append(sentence.format(where=tables_text(tables)))
    return sentences


def _on_gaps(gaps: list[Gap]) -> str:
    """Say what was not tested. Tables that lack the same are named together."""
    places = []
    for lacking, like_gaps in grouped(gaps, _gap_text).items():
        tables = tables_text(gap.table for gap in like_gaps)
        places.append(f"{tables} {lacking}".strip())
    return f"Not tested: {'; '.join(places)}."


def _gap_text(gap: Gap) -> str:
    """Say which part of a table was not tested. The text is empty for the whole table."""
    parts = []
    if gap.rival:
        parts.append(f"against {gap.rival}")
    if gap.methods:
        parts.append(f"for {joined(gap.methods)}")
    if gap.cases:
        parts.append(f"in {count(gap.cases, 'case')}")
    if gap.sizes:
        noun = "size" if len(gap.sizes) == 1 else "sizes"
        parts.append(f"at {noun} {', '.join(map(str, gap.sizes))}")
    if gap.rows:
        cells = some_of(row.cell.name for row in gap.rows)
        parts.append(f"where a result is missing or was not judged ({cells})")
    return " ".join(parts)


def details(finding: Finding, results: Results) -> Sheet | None:
    """Make the table of the numbers behind a claim's verdict, if there are any."""
    if finding.matchups:
        return _matchups_table(finding)
    if finding.saved:
        return _savings_table(finding.saved)
    if finding.limits:
        return _limits_table(finding.limits, results)
    return None


def _matchups_table(finding: Finding) -> Sheet:
    caption = (
        f"The ratio is {finding.claim.method}'s CPU over its rival's: "
        "a geometric mean over the sizes, with 95% interval."
    )
    header = ["Table", "Rival", "Parameters", "Fewer steps", "Less time", "CPU ratio"]
    lines = [_matchup_line(matchup) for matchup in finding.matchups]
    return Sheet(caption, header, [lines])


def _matchup_line(matchup: Matchup) -> list[str]:
    method = matchup.pairs[0].ours
    rival = matchup.pairs[0].theirs
    names = {
        Winner.METHOD: method.label,
        Winner.RIVAL: rival.label,
        Winner.NEITHER: "neither",
        Winner.UNDECIDED: "undecided",
    }

    def winner_text(winner: Winner) -> Text:
        """Bold type marks what does not support the claim."""
        return bold(names[winner], winner is not Winner.METHOD)

    parameters = "published" if matchup.is_published else "own"
    in_steps = winner_text(matchup.winner_in_steps)
    in_time = winner_text(matchup.winner_in_time)
    ratio = "–" if matchup.time_ratio is None else str(matchup.time_ratio)
    return [str(method.cell.table), rival.label, parameters, in_steps, in_time, ratio]


def _savings_table(steps_saved: dict[Row, float]) -> Sheet:
    lines = []
    for table, rows in grouped(steps_saved, lambda row: row.cell.table).items():
        improved = [row for row in rows if steps_saved[row] > 0]
        most_saved = max(steps_saved[row] for row in rows)
        lines.append([str(table), str(len(rows)), str(len(improved)), f"{most_saved:.4g}"])
    return Sheet("", ["Table", "Cells", "With a better point", "Most steps saved"], [lines])


def _limits_table(limits: dict[int, Limit], results: Results) -> Sheet:
    lines = []
    for table, limit in limits.items():
        solutions: list[Solution] = []
        for row in results.tables[table]:
            solutions.extend(row.solved.values())
        errors = [solution.error for solution in solutions if solution.error is not None]
        residuals = [solution.complementarity for solution in solutions if solution.complementarity is not None]

        least_error = _extreme_text(min, errors)
        greatest_error = _extreme_text(max, errors)
        greatest_residual = _extreme_text(max, residuals)
        limit_name = bold(_LIMIT_NAMES[limit], limit is not Limit.KNOWN_SOLUTION)
        lines.append([str(table), least_error, greatest_error, greatest_residual, limit_name])
    header = ["Table", "Least ‖z − z*‖∞", "Greatest", "Greatest ‖min(z, w)‖/‖q‖", "Limit"]
    return Sheet("", header, [lines])


def _extreme_text(extreme: Callable[[list[float]], float], values: list[float]) -> str:
    if not values:
        return ""
    return f"{extreme(values):.1e}"
