"""The findings on a config's claims, in words."""

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report.document import Sheet, Text, bold, joined, some_of, tables_text
from gavebench.report.other_solutions import parts_text
from gavebench.report.whole_solvers import on_own_starts, on_undecided
from gavebench.results import Results
from gavebench.results.claims import Finding, Limit, Truth
from gavebench.results.gaps import Gap
from gavebench.results.matchups import Matchup, Winner

_TRUTHS = {
    Truth.HOLDS: ("holds", "good"),
    Truth.HOLDS_IN_PART: ("holds in part", "mixed"),
    Truth.FAILS: ("does not hold", "bad"),
    Truth.UNDECIDED: ("undecided", "open"),
    Truth.NOT_FULLY_TESTED: ("not fully tested", "open"),
    Truth.NOT_TESTED: ("not tested", "open"),
}
_LIMITS = {
    Limit.KNOWN_SOLUTION: ("z*", "The limit is z* in {}."),
    Limit.OTHER_SOLUTION: ("another solution", "It reaches another solution in {}, as a much tighter solve shows."),
    Limit.NOT_REACHED: ("far from z*", "It stops far from z* in {}."),
    Limit.NOT_SOLVED: ("not always solved", "Not every cell is solved in {}."),
}


def verdict(finding: Finding) -> Text:
    verdicts = finding.verdicts
    if set(verdicts.values()) == {Truth.NOT_TESTED}:
        verdicts = {"": Truth.NOT_TESTED}
    parts = []
    for name, truth in verdicts.items():
        words, tone = _TRUTHS[truth]
        parts.append((f"{name.upper()}: {words}" if name else words, tone))
    return Text("; ".join(text for text, _ in parts), verdicts=parts)


def evidence(finding: Finding) -> str:
    sentences = _on_winning(finding) + _on_best_point(finding)
    for limit, (_, sentence) in _LIMITS.items():
        if tables := [table for table, found in finding.limits.items() if found is limit]:
            where = parts_text(finding.other_solutions) if limit is Limit.OTHER_SOLUTION else tables_text(tables)
            sentences.append(sentence.format(where))
    if finding.gaps:
        sentences.append(f"Not tested: {'; '.join(_on_gaps(finding.gaps))}.")
    return " ".join(sentences) or "This run has no cells to test it on."


def details(finding: Finding, results: Results) -> Sheet | None:
    if finding.matchups:
        lines = [_matchup_line(matchup) for matchup in finding.matchups]
        caption = (
            f"The ratio is {finding.claim.method}'s CPU over its rival's: "
            "a geometric mean over the sizes, with 95% interval."
        )
        return Sheet(caption, ["Table", "Rival", "Parameters", "Fewer steps", "Less time", "CPU ratio"], [lines])
    if finding.saved:
        lines = []
        for table, own in grouped(finding.saved, lambda row: row.cell.table).items():
            steps = [finding.saved[row] for row in own]
            lines.append([str(table), str(len(own)), str(sum(step > 0 for step in steps)), f"{max(steps):.4g}"])
        return Sheet("", ["Table", "Cells", "With a better point", "Most steps saved"], [lines])
    lines = []
    for table, limit in finding.limits.items():
        solutions = [each for row in results.tables[table] for each in row.solved.values()]
        errors = [each.error for each in solutions if each.error is not None]
        residuals = [each.complementarity for each in solutions if each.complementarity is not None]
        numbers = [
            f"{pick(values):.1e}" if values else "" for pick, values in ((min, errors), (max, errors), (max, residuals))
        ]
        lines.append([str(table), *numbers, bold(_LIMITS[limit][0], limit is not Limit.KNOWN_SOLUTION)])
    header = ["Table", "Least ‖z − z*‖∞", "Greatest", "Greatest ‖min(z, w)‖/‖q‖", "Limit"]
    return Sheet("", header, [lines]) if lines else None


def _matchup_line(matchup: Matchup) -> list[str]:
    ours, theirs = matchup.pairs[0]
    names = {Winner.METHOD: ours.label, Winner.RIVAL: theirs.label, Winner.NEITHER: "neither"}
    winners = matchup.winner_in_steps, matchup.winner_in_time
    texts = [bold(names.get(each, "undecided"), each is not Winner.METHOD) for each in winners]
    source = "published" if matchup.is_published else "own"
    return [str(ours.cell.table), theirs.label, source, *texts, str(matchup.time_ratio or "–")]


def _on_winning(finding: Finding) -> list[str]:
    deciding, has_one_rival = [each for each in finding.matchups if each.decides], len(finding.claim.against) == 1
    rivals = [each.pairs[0][1] for each in deciding]
    places = [f"Table {row.cell.table}" + ("" if has_one_rival else f" against {row.label}") for row in rivals]
    winners = {"IT": [each.winner_in_steps for each in deciding], "CPU": [each.winner_in_time for each in deciding]}
    sentences = []
    for measure, found in winners.items() if deciding else ():
        total = count(len(found), "table" if has_one_rival else "comparison")
        text = f"{measure}: {'so far ' if finding.gaps else ''}it wins in {found.count(Winner.METHOD)} of {total}"
        for words, kinds in (("not in", (Winner.RIVAL, Winner.NEITHER)), ("undecided in", (Winner.UNDECIDED,))):
            if where := [place for place, winner in zip(places, found, strict=True) if winner in kinds]:
                text += f"; {words} {', '.join(where) if len(where) <= 4 else len(where)}"
        sentences.append(text + ".")
    rows_met = [row for each in deciding for pair in each.pairs for row in pair]
    if any(Winner.UNDECIDED in found for found in winners.values()):
        sentences += on_undecided(rows_met)
    sentences += on_own_starts(rows_met)
    for matchup in deciding:
        if rows := matchup.slower_in_the_paper:
            sizes = ", ".join(row.cell.problem.size_label for row in rows)
            sentences.append(f"The paper's own Table {rows[0].cell.table} has {rows[0].label} slower at {sizes}.")
    return sentences


def _on_best_point(finding: Finding) -> list[str]:
    sentences, beaten = [], [steps for steps in finding.saved.values() if steps > 0]
    if finding.saved:
        most = f", by at most {count(max(beaten), 'step')}" if beaten else ""
        cells = count(len(finding.saved), "cell")
        sentences.append(f"Another point of the grid takes fewer steps in {len(beaten)} of {cells}{most}.")
    if finding.only_we_solve:
        sentences.append(f"Another point solves more than the published one in {count(finding.only_we_solve, 'cell')}.")
    if finding.claim.test == "best-omega" and (doubtful := finding.parts[""].count(Truth.UNDECIDED)):
        sentences.append(f"It is undecided in {doubtful}, where the sweep or the published solve cannot tell.")
    return sentences


def _on_gaps(gaps: list[Gap]) -> list[str]:
    def what(gap: Gap) -> str:
        parts = [f"against {gap.rival}"] if gap.rival else []
        if gap.methods:
            parts.append(f"for {joined(gap.methods)}")
        if gap.cases:
            parts.append(f"in {count(gap.cases, 'case')}")
        if gap.sizes:
            parts.append(f"at {'size' if len(gap.sizes) == 1 else 'sizes'} {', '.join(map(str, gap.sizes))}")
        if gap.rows:
            parts.append(f"where a result is missing or was not judged ({some_of(row.cell.name for row in gap.rows)})")
        return " ".join(parts)

    return [f"{tables_text(gap.table for gap in own)} {text}".strip() for text, own in grouped(gaps, what).items()]
