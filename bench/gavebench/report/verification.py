"""What `verify` found, in words and flat lines."""

from collections.abc import Sequence

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, it_text, outcome_text, settings_code
from gavebench.report.document import Block, Bullets, Paragraph, some_of
from gavebench.report.summary import TONES, difference
from gavebench.results.exports import place_of
from gavebench.results.published import Agreement
from gavebench.results.verification import Check, Obstacle, verdict_of

_OBSTACLES = {
    Obstacle.NEEDS_CODE: "it needs the author's code, which runs only with --run-code",
    Obstacle.CODE_NOT_KEPT: "it needs the author's code, which the folder does not hold",
    Obstacle.FILES_NOT_KEPT: "it needs a file that the folder lacks, or that has changed",
    Obstacle.NOT_RUN: "the run has no result for it",
    Obstacle.NO_PARAMETERS: "its parameters are not printed, and only a sweep finds them",
    Obstacle.NOTHING_TO_JUDGE: "nothing is printed that can be judged",
    Obstacle.DEPENDS_ON_TIME: "the time limit was reached, which depends on the machine",
    Obstacle.ERROR: "its solve ended in an error",
    Obstacle.UNREADABLE_CSV: "results.csv cannot be read, or has other rows than the run",
}
_MOST_LISTED = 40


def reason(check: Check) -> str:
    """Empty where it agrees."""
    found, expected = check.found, check.expected
    if check.obstacle is not None:
        return _OBSTACLES[check.obstacle] + (f" ({found.message})" if found and found.message else "")
    if check.verdict is Agreement.AGREES or found is None:
        return ""
    if expected is None:
        return difference(check.row)
    text = (
        f"{'results.csv' if check.is_edited else 'the run'} has {outcome_text(expected)}; we find {outcome_text(found)}"
    )
    solved = [each.solved_count(check.row.cell) for each in (expected, found)]
    if found.met_test and expected.met_test and solved[0] != solved[1]:
        text += f" ({solved[1]} solved for {solved[0]})"
    elif found.met_test and expected.met_test and found.it != expected.it:
        text += f" (IT {(found.it or 0) - (expected.it or 0):+.4g})"
    elif found.met_test and expected.res and found.res is not None:
        other = [name for name, total in found.counts.items() if total != expected.counts.get(name)]
        counts = [f", {name} {it_text(found.counts[name])} for {it_text(expected.counts.get(name))}" for name in other]
        text += f" (RES {found.res / expected.res - 1:+.1%}{''.join(counts)})"
    return text


def conclusion(checks: list[Check], unmatched: Sequence[tuple[str, str]], notes: Sequence[str]) -> list[Block]:
    """`unmatched` has each published row that no cell is for, with the cause."""
    by_verdict, total = grouped(checks, lambda check: check.verdict), len(checks) + len(unmatched)
    agreeing, differing, unchecked = (
        by_verdict.get(each, []) for each in (Agreement.AGREES, Agreement.DIFFERS, Agreement.NOT_CHECKED)
    )
    source = "the stored" if any(check.expected for check in checks) else "the published"
    verb = "agrees" if len(agreeing) == 1 else "agree"
    text = f"{len(agreeing)} of {count(total, 'cell')} {verb} with {source} IT and RES."
    text += f" {len(differing)} {'differs' if len(differing) == 1 else 'differ'}." if differing else ""
    text += f" Not checked: {len(unchecked) + len(unmatched)}." if unchecked or unmatched else ""
    lines = [
        f"{check.row.cell.name_at(check.found.parameters if check.found else None)}: {reason(check)}."
        for check in differing
    ]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"{len(lines) - _MOST_LISTED} more differ. --tables and --sizes show them."]
    causes = [(check.row.cell.name, reason(check)) for check in unchecked] + list(unmatched)
    for cause, own in grouped(causes, lambda pair: pair[1]).items():
        lines.append(f"Not checked, since {cause}: {some_of((name for name, _ in own), 6)}.")
    blocks: list[Block] = [Paragraph(text, TONES[verdict_of(checks, len(unmatched))])]
    scope = "Each was solved again at its parameters. The sweeps and the CPU times were not checked."
    return [*blocks, *([Bullets(lines)] if lines else []), *map(Paragraph, [*notes, scope])]


def lines(checks: list[Check], unmatched: Sequence[tuple[str, str]]) -> list[dict[str, object]]:
    found: list[dict[str, object]] = []
    for check in checks:
        row, ours, theirs = check.row, check.found, check.expected or check.row.published
        line = place_of(row.cell) | {"case": row.cell.case_label}
        line |= {
            "parameters": settings_code(ours.parameters if ours else row.parameters),
            "verdict": check.verdict.value,
        }
        line |= {"it": ours and ours.it, "res": ours and ours.res}
        for name in ("it", "res"):
            value = theirs and vars(theirs)[name]
            line[f"expected_{name}"] = float(value) if isinstance(value, str) else value  # a paper's is text
        found.append(line | {"reason": reason(check)})
    return found + [{"verdict": Agreement.NOT_CHECKED.value, "reason": f"{name}: {cause}"} for name, cause in unmatched]
