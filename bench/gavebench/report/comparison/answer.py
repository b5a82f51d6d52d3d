"""The short answer of a comparison: a table of the sides, and what it means for each."""

import math
from collections.abc import Iterator

from gavebench.parameters.notation import count
from gavebench.report.comparison.details import cell_count, sides_of
from gavebench.report.document import Block, Bullets, Paragraph, Sheet, joined, some_of
from gavebench.report.layouts.entries import DASH, number
from gavebench.report.machines import machine_text
from gavebench.report.timings import invalid_times
from gavebench.results import Source
from gavebench.results.comparisons import Pairing, Setback, Side, shared_seconds
from gavebench.results.ratios import Speed

_REFERENCE = "reference"  # the label of the run that comes with gavebench
_TONES = {Speed.FASTER: "good", Speed.SLOWER: "bad"}
_CORRECTED = ", after a correction for the machine's speed"
_SLOWER = Setback.SLOWER, Setback.SLOWER_METHOD, Setback.SLOWER_CELL
_SAME = 0.055  # on the logarithm. A smaller change is "about as long"
_SETBACKS = {
    Setback.SLOWER: "{b} is slower",
    Setback.SLOWER_METHOD: "{methods} {are} slower in {b}",
    Setback.SLOWER_CELL: "{b} is slower in {named}",
    Setback.SOLVES_LESS: "{b} solves less in {cells}",
    Setback.DIFFERENT_JOB: "{b} and {a} did different jobs in {cells}",
    Setback.NOT_COMPARED: "{cells} of {a} could not be compared, or had too few samples in {b}",
    Setback.NOTHING_SOLVED: "{a} has no solved cell, so there is no time to compare {b} with",
}


def answer(pairings: list[Pairing]) -> list[Block]:
    own_sides = list(filter(_is_users, sides_of(pairings)))
    blocks: list[Block] = [machines_table(pairings)]
    for pairing in pairings:
        blocks.append(_in_a_sentence(pairing, has_one_own=len(own_sides) == 1))
        if cautions := list(_cautions(pairing)):
            blocks.append(Bullets(cautions))
    return blocks


def setbacks(pairing: Pairing, kinds: tuple[Setback, ...] = tuple(Setback)) -> list[str]:
    reasons = []
    for kind, rows in pairing.setbacks().items():
        labels = list(dict.fromkeys(row.label for row in rows))
        parts = {"methods": joined(labels), "are": _are(labels), "cells": cell_count(rows)}
        parts["named"] = some_of((row.cell.name for row in rows), 12)
        if kind in kinds:
            basis = _CORRECTED if pairing.is_relative and kind in _SLOWER else ""
            reasons.append(_SETBACKS[kind].format(a=pairing.base.name, b=pairing.other.name, **parts) + basis)
    return reasons


def _are(labels: list[str]) -> str:
    return "is" if len(labels) == 1 else "are"


def machines_table(pairings: list[Pairing]) -> Sheet:
    (cells, totals), base = shared_seconds(pairings), pairings[0].base
    ratios = [1.0, *(real.value if (real := pairing.mean()) else None for pairing in pairings)]
    lines = [
        [
            side.name,
            machine_text(side.results.info.machine),
            number(total, ".3f") if cells else DASH,
            number(ratio, ".2f" if ratio < 10 else ".0f") if ratio else DASH,
        ]
        for side, total, ratio in zip(sides_of(pairings), totals, ratios, strict=True)
    ]
    caption = f"CPU of the {count(cells, 'cell')} that all sides have timed"
    remark = f"Each ratio is a geometric mean over the cells shared with {base.name}."
    if any(pair.base.source is Source.PUBLISHED for pairing in pairings if pairing.has_paper for pair in pairing.pairs):
        remark += " The paper is compared at its own ω."
    if any(pairing.different_jobs for pairing in pairings):
        remark += " Cells in which the sides did different jobs are left out."
    header = ["Side", "Machine", "Total (s)", "Ratio"]
    return Sheet(caption, header, [lines], stubs=2, label="tab:machines", remarks=(remark,))


def _is_users(side: Side) -> bool:
    return not side.is_paper and side.name != _REFERENCE


def _in_a_sentence(pairing: Pairing, has_one_own: bool) -> Paragraph:
    """About the user's own run. If both are the user's, it is about the later one."""
    subject, against, judged = pairing.other, pairing.base, pairing.judged()
    if (real := pairing.mean()) is None:
        return Paragraph(f"No verdict: {subject.name} and {against.name} have no timed job that both solve.", "bad")
    ratio, verdict = real.value, judged.verdict
    if _is_users(against) and not _is_users(subject):
        subject, against, ratio, verdict = against, subject, 1 / ratio, judged.inverse.verdict
    name = "Your run" if has_one_own and _is_users(subject) else subject.name
    other = against.name if _is_users(against) else f"the {against.name}"
    if ratio < 0.5:
        text = f"{name} was about {judged.known_digits(1 / ratio)} times as fast as {other}."
    elif abs(math.log(ratio)) < _SAME:
        text = f"{name} took about as long as {other}."
    elif ratio < 1.5:
        text = f"{name} took {ratio:.1f} times as long as {other}."
    else:
        text = f"{name} took about {judged.known_digits(ratio)} times as long as {other}."
    tone = "mixed" if pairing.has_paper else _TONES.get(verdict, "mixed")
    return Paragraph(f"{text} {_cause(pairing, verdict, math.log(real.value))}".strip(), tone)


def _cause(pairing: Pairing, verdict: Speed, change: float) -> str:
    """`change` is the logarithm of the ratio in real time."""
    if pairing.has_paper:
        return "The paper used another program and another machine."
    if pairing.is_relative and verdict is not Speed.WITHIN_NOISE:
        return f"The code is {verdict}{_CORRECTED}."
    if abs(change) < _SAME or pairing.unequal_settings():
        return ""
    if verdict is Speed.WITHIN_NOISE and (
        pairing.methods_that_are(Speed.SLOWER) or pairing.methods_that_are(Speed.FASTER)
    ):
        return "The methods did not change alike."
    if pairing.is_mostly_the_machine:
        return "Most of that is the machine."
    if verdict is Speed.WITHIN_NOISE:
        return "That is within noise."
    return "Less than half of that is the machine." if pairing.has_yardsticks else "The machine's part is not known."


def _cautions(pairing: Pairing) -> Iterator[str]:
    """In a line each. The details name every cell."""
    base, other = pairing.base, pairing.other
    if not pairing.has_paper:
        yield from (f"{text}." for text in setbacks(pairing, (Setback.SLOWER_METHOD, Setback.SLOWER_CELL)))
        if pairing.judged().verdict is not Speed.FASTER and (faster := pairing.methods_that_are(Speed.FASTER)):
            yield f"{joined(faster)} {_are(faster)} faster in {other.name}{_CORRECTED if pairing.is_relative else ''}."
    versions = [side.results.info.code.version for side in (base, other)]
    if all(versions) and versions[0] != versions[1]:
        yield f"{other.name} used gavebench {versions[1]}, and {base.name} used {versions[0]}."
    elif changed := pairing.with_other_code():
        yield f"The numerical code behind {joined(dict.fromkeys(pair.base.label for pair in changed))} has changed."
    yield from dict.fromkeys(invalid_times([row for pair in pairing.common for row in (pair.base, pair.other)]))
    if unfair := dict.fromkeys(f"other {name}" for name, *_ in pairing.unequal_settings()):
        yield f"Unfair to compare {other.name} with {base.name}: {', '.join(unfair)}."
    if different := pairing.different_jobs:
        causes = ", ".join(dict.fromkeys(f"other {name}" for pair in different for name in pair.job_differences))
        cells = cell_count([pair.base for pair in different])
        yield f"No verdict in {cells}, where the sides did different jobs: {causes}."
    if moved := [pair.base for pair in pairing.pairs if pair.has_moved]:
        yield f"The optimum has moved in {cell_count(moved)}. Each side is timed at its own."
    if differing := [pair.base for pair in pairing.different_results]:
        yield f"Results differ between {other.name} and {base.name} in {cell_count(differing)}."
    for side in (base, other):
        if alone := pairing.without_partner(side):
            yield f"Left out: {cell_count(alone)} that only {side.name} has."
