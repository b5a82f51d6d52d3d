"""The short answer of a comparison: a table of the sides, and what it means for each."""

import math
from collections.abc import Iterator

from gavebench.parameters.notation import count
from gavebench.report.comparison.details import sides_of
from gavebench.report.document import Block, Bullets, Paragraph, Sheet, cells_text, joined, some_of
from gavebench.report.layouts.entries import DASH, number
from gavebench.report.machines import machine_text
from gavebench.report.timings import invalid_times
from gavebench.results import Row, Source
from gavebench.results.comparisons import Pairing, Setback, Side, shared_seconds
from gavebench.results.ratios import Ratio, Speed

_REFERENCE = "reference"
"""This is the label of the run that comes with gavebench."""
_LEAST_CHANGE = 0.055
"""If the logarithm of a ratio is nearer to 0 than this, the two sides take "about as long"."""
_CORRECTED = ", after a correction for the machine's speed"
_TONES = {Speed.FASTER: "good", Speed.SLOWER: "bad"}
_SETBACKS = {
    Setback.SLOWER: "{other} is slower{corrected}",
    Setback.SLOWER_METHOD: "{methods_are} slower in {other}{corrected}",
    Setback.SLOWER_CELL: "{other} is slower in {cell_names}{corrected}",
    Setback.SOLVES_LESS: "{other} solves less in {cells}",
    Setback.DIFFERENT_JOB: "{other} and {base} did different jobs in {cells}",
    Setback.NOT_COMPARED: "{cells} of {base} could not be compared, or had too few samples in {other}",
    Setback.NOTHING_SOLVED: "{base} has no solved cell, so there is no time to compare {other} with",
}


def answer(pairings: list[Pairing]) -> list[Block]:
    """Return the table of the sides, and for each later side a sentence and its cautions."""
    users_sides = [side for side in sides_of(pairings) if _is_users(side)]
    blocks: list[Block] = [machines_table(pairings)]
    for pairing in pairings:
        blocks.append(_in_a_sentence(pairing, user_has_one_side=len(users_sides) == 1))
        cautions = [*_on_single_methods(pairing), *_on_fairness(pairing), *_on_cells(pairing)]
        if cautions:
            blocks.append(Bullets(cautions))
    return blocks


def setbacks(pairing: Pairing, kinds: tuple[Setback, ...] = tuple(Setback)) -> list[str]:
    """Say why the later side cannot pass as no slower than the first. Only setbacks of these kinds are named."""
    corrected = _CORRECTED if pairing.is_relative else ""
    reasons = []
    for kind, rows in pairing.setbacks().items():
        if kind not in kinds:
            continue
        labels = list(dict.fromkeys(row.label for row in rows))
        reason = _SETBACKS[kind].format(
            base=pairing.base.name,
            other=pairing.other.name,
            methods_are=_with_is_or_are(labels),
            cells=cells_text(rows),
            cell_names=some_of([row.cell.name for row in rows], most=12),
            corrected=corrected,
        )
        reasons.append(reason)
    return reasons


def _with_is_or_are(labels: list[str]) -> str:
    """Begin a sentence, as in "MN is" or "MN and SSMN are"."""
    verb = "is" if len(labels) == 1 else "are"
    return f"{joined(labels)} {verb}"


def machines_table(pairings: list[Pairing]) -> Sheet:
    """Show each side's machine, its total seconds, and its ratio to the first side in real time."""
    shared = shared_seconds(pairings)
    first_ratio = Ratio(1.0, noise=None)
    ratios = [first_ratio, *(pairing.mean() for pairing in pairings)]
    lines = []
    for side, total, ratio in zip(sides_of(pairings), shared.totals, ratios, strict=True):
        total_text = number(total, ".3f") if shared.cells else DASH
        lines.append([side.name, machine_text(side.results.info.machine), total_text, _ratio_text(ratio)])

    remark = f"Each ratio is a geometric mean over the cells shared with {pairings[0].base.name}."
    if any(_is_at_the_papers_parameters(pairing) for pairing in pairings):
        remark += " The paper is compared at its own ω."
    if any(pairing.different_jobs for pairing in pairings):
        remark += " Cells in which the sides did different jobs are left out."
    caption = f"CPU of the {count(shared.cells, 'cell')} that all sides have timed"
    header = ["Side", "Machine", "Total (s)", "Ratio"]
    return Sheet(caption, header, [lines], stubs=2, label="tab:machines", remarks=(remark,))


def _ratio_text(ratio: Ratio | None) -> str:
    if ratio is None:
        return DASH
    form = ".2f" if ratio.value < 10 else ".0f"
    return number(ratio.value, form)


def _is_at_the_papers_parameters(pairing: Pairing) -> bool:
    return pairing.has_paper and any(pair.base.source is Source.PUBLISHED for pair in pairing.pairs)


def _is_users(side: Side) -> bool:
    """Every side is the user's own, except for the paper and the reference run."""
    return not side.is_paper and side.name != _REFERENCE


def _in_a_sentence(pairing: Pairing, user_has_one_side: bool) -> Paragraph:
    """Say how long the user's run took against the other side. If both are the user's, speak of the later one."""
    real = pairing.mean()
    if real is None:
        text = f"No verdict: {pairing.other.name} and {pairing.base.name} have no timed job that both solve."
        return Paragraph(text, "bad")

    judged = pairing.judged()
    if _is_users(pairing.base) and not _is_users(pairing.other):
        subject = pairing.base
        against = pairing.other
        ratio = 1 / real.value
        verdict = judged.inverse.verdict
    else:
        subject = pairing.other
        against = pairing.base
        ratio = real.value
        verdict = judged.verdict

    subject_name = "Your run" if user_has_one_side and _is_users(subject) else subject.name
    against_name = against.name if _is_users(against) else f"the {against.name}"
    cause = _cause_text(pairing, verdict, real.value)
    text = f"{subject_name} {_speed_text(ratio, judged)} {against_name}. {cause}"
    tone = "mixed" if pairing.has_paper else _TONES.get(verdict, "mixed")
    return Paragraph(text.strip(), tone)


def _speed_text(ratio: float, judged: Ratio) -> str:
    """Put a ratio into words, with no more digits than the interval of `judged` allows."""
    if ratio < 0.5:
        return f"was about {judged.known_digits(1 / ratio)} times as fast as"
    if _is_about_one(ratio):
        return "took about as long as"
    if ratio < 1.5:
        return f"took {ratio:.1f} times as long as"
    return f"took about {judged.known_digits(ratio)} times as long as"


def _is_about_one(ratio: float) -> bool:
    return abs(math.log(ratio)) < _LEAST_CHANGE


def _cause_text(pairing: Pairing, verdict: Speed, real_ratio: float) -> str:
    """Say whether the machine, the code or noise explains a ratio. The text is empty if there is nothing to say."""
    if pairing.has_paper:
        return "The paper used another program and another machine."
    is_within_noise = verdict is Speed.WITHIN_NOISE
    if pairing.is_relative and not is_within_noise:
        return f"The code is {verdict}{_CORRECTED}."
    if _is_about_one(real_ratio) or pairing.unequal_settings():
        return ""
    if is_within_noise and (pairing.methods_that_are(Speed.SLOWER) or pairing.methods_that_are(Speed.FASTER)):
        return "The methods did not change alike."
    if pairing.is_mostly_the_machine:
        return "Most of that is the machine."
    if is_within_noise:
        return "That is within noise."
    if pairing.has_yardsticks:
        return "Less than half of that is the machine."
    return "The machine's part is not known."


def _on_single_methods(pairing: Pairing) -> Iterator[str]:
    """Name the methods and cells that are slower or faster, where the side as a whole is not."""
    if pairing.has_paper:
        return
    for reason in setbacks(pairing, (Setback.SLOWER_METHOD, Setback.SLOWER_CELL)):
        yield f"{reason}."
    if pairing.judged().verdict is Speed.FASTER:
        return
    faster = pairing.methods_that_are(Speed.FASTER)
    if faster:
        corrected = _CORRECTED if pairing.is_relative else ""
        yield f"{_with_is_or_are(faster)} faster in {pairing.other.name}{corrected}."


def _on_fairness(pairing: Pairing) -> Iterator[str]:
    """Say whether the sides ran other code or had other settings, and whose times are not valid."""
    base = pairing.base
    other = pairing.other
    base_version = base.results.info.code.version
    other_version = other.results.info.code.version
    if base_version and other_version and base_version != other_version:
        yield f"{other.name} used gavebench {other_version}, and {base.name} used {base_version}."
    else:
        changed_labels = dict.fromkeys(pair.base.label for pair in pairing.with_other_code())
        if changed_labels:
            yield f"The numerical code behind {joined(changed_labels)} has changed."

    rows: list[Row] = []
    for pair in pairing.common:
        rows += [pair.base, pair.other]
    yield from invalid_times(rows)

    settings = dict.fromkeys(f"other {setting.name}" for setting in pairing.unequal_settings())
    if settings:
        yield f"Unfair to compare {other.name} with {base.name}: {', '.join(settings)}."


def _on_cells(pairing: Pairing) -> Iterator[str]:
    """Count the cells that differ between the sides, in a line for each kind. The details name every cell."""
    if pairing.different_jobs:
        causes = []
        for pair in pairing.different_jobs:
            causes += [f"other {name}" for name in pair.job_differences]
        cells = cells_text(pair.base for pair in pairing.different_jobs)
        yield f"No verdict in {cells}, where the sides did different jobs: {', '.join(dict.fromkeys(causes))}."

    moved = [pair.base for pair in pairing.pairs if pair.has_moved]
    if moved:
        yield f"The optimum has moved in {cells_text(moved)}. Each side is timed at its own."
    differing = [pair.base for pair in pairing.different_results]
    if differing:
        yield f"Results differ between {pairing.other.name} and {pairing.base.name} in {cells_text(differing)}."
    for side in (pairing.base, pairing.other):
        unpaired = pairing.without_partner(side)
        if unpaired:
            yield f"Left out: {cells_text(unpaired)} that only {side.name} has."
