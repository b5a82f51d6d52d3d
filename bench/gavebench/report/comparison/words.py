"""A comparison in words and tables."""

from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, outcome_text, settings_text
from gavebench.report.document import Block, Bullets, Fold, Heading, Paragraph, Sheet, joined, named, some_of, symbolic
from gavebench.report.layouts.entries import DASH, number
from gavebench.report.machines import machine_facts, machine_text, yardstick_text
from gavebench.results import Row
from gavebench.results.comparisons import PARTS, RELATIVE, Pair, Pairing, Setback, Side, shared_seconds
from gavebench.results.ratios import Speed

_READING = (
    "Ratios are geometric means over the cells. Each range is a 95% interval, widened for what samples cannot show."
)
_TONES = {Speed.FASTER: "good", Speed.SLOWER: "bad"}
_SETBACKS = {
    Setback.SLOWER: "{b} is slower",
    Setback.SLOWER_METHOD: "{methods} is slower in {b}",
    Setback.SLOWER_CELL: "{b} is slower in {named}",
    Setback.SOLVES_LESS: "{b} solves less in {cells}",
    Setback.DIFFERENT_JOB: "{b} and {a} did different jobs in {cells}",
    Setback.NOT_COMPARED: "{cells} of {a} could not be compared, or had too few samples in {b}",
}


def machines_table(pairings: list[Pairing]) -> Sheet:
    (cells, totals), base = shared_seconds(pairings), pairings[0].base
    ratios = [1.0, *(real.value if (real := pairing.mean()) else None for pairing in pairings)]
    lines = [
        [
            side.name,
            machine_text(side.results.info.machine),
            number(total, ".3f") if cells else DASH,
            number(ratio, ".2f") if ratio else DASH,
        ]
        for side, total, ratio in zip(_sides(pairings), totals, ratios, strict=True)
    ]
    caption = f"CPU of the {count(cells, 'cell')} that all sides have timed"
    remark = f"The ratio is to {base.name}, in real time, as a geometric mean over the cells that both have timed."
    if any(pairing.different_jobs for pairing in pairings):
        remark += " Cells in which the sides did different jobs are left out."
    header = ["Side", "Machine", "Total (s)", "Ratio"]
    return Sheet(caption, header, [lines], stubs=2, label="tab:machines", remarks=(remark,))


def side_by_side(pairings: list[Pairing]) -> dict[int, Sheet]:
    """Each of the first side's tables, with the CPU of every side."""
    same_jobs = [[pair for pair in pairing.common if not pair.job_differences] for pairing in pairings]
    partners = [{pair.base.cell.key: pair.other for pair in pairs} for pairs in same_jobs]
    firsts = {pair.base.cell.key: pair.base for pairing in reversed(pairings) for pair in pairing.common}
    rows = [firsts[row.cell.key] for row in pairings[0].base.results.own if row.cell.key in firsts]

    def line(row: Row) -> list[str]:
        found = [row, *(own.get(row.cell.key) for own in partners)]
        times = [each.seconds("cpu", pairings[0].statistic) if each and each.solved_count else None for each in found]
        place = symbolic(", ".join(filter(None, [row.cell.case_text, row.cell.problem.size_label])))
        return [place, named(row.cell.method), *(number(each, ".4f") if each else DASH for each in times)]

    sheets, header = {}, ["n", "Method", *(side.name for side in _sides(pairings))]
    for table, own in grouped(rows, lambda row: row.cell.table).items():
        groups = [list(map(line, beside)) for beside in grouped(own, lambda row: row.cell.place).values()]
        for later in (later for group in groups for later in group[1:]):
            later[0] = ""
        caption = f"{pairings[0].base.results.info.tables[table].caption.rstrip('.')}: CPU in seconds on each side"
        sheets[table] = Sheet(caption, header, groups, stubs=2, label=f"tab:cpu-{table}")
    return sheets


def answer(pairings: list[Pairing]) -> list[Block]:
    """The table of the sides. Then for each later side: the verdict, its causes, and what hinders the comparison."""
    blocks: list[Block] = [machines_table(pairings)]
    for pairing in pairings:
        base, other, real = pairing.base, pairing.other, pairing.mean()
        if real is None:
            text = f"No verdict: {other.name} and {base.name} have no timed job that both solve."
            blocks += [Paragraph(text, "bad"), Bullets(list(_cautions(pairing)))]
            continue
        ratio, cells = pairing.judged(), count(len({pair.base.cell.key for pair in pairing.pairs}), "cell")
        text = f"{other.name} takes {ratio} times as long as {base.name}, {_basis(pairing)}, over {cells}"
        text += f": {ratio.verdict}."
        blocks.append(Paragraph(text, "" if base.is_paper or other.is_paper else _TONES.get(ratio.verdict, "mixed")))
        methods = [
            f"{label}: {(own := pairing.judged(pairs))}, {own.verdict}" for label, pairs in pairing.by_method.items()
        ]
        lines = [_causes(pairing, real.value), "; ".join(methods) + "."]
        if slower := pairing.setbacks().get(Setback.SLOWER_CELL):
            lines.append(f"Slower in {other.name}, beyond the noise of so many cells: {_named(slower)}.")
        blocks.append(Bullets([*lines, *_cautions(pairing)]))
    return blocks


def setbacks(pairing: Pairing) -> list[str]:
    reasons = []
    for kind, rows in pairing.setbacks().items():
        methods = joined(dict.fromkeys(row.label for row in rows))
        parts = {"methods": methods, "cells": _cells(rows), "named": _named(rows)}
        reasons.append(_SETBACKS[kind].format(a=pairing.base.name, b=pairing.other.name, **parts))
    return reasons


def details(pairings: list[Pairing]) -> list[Block]:
    sides, notes = _sides(pairings), [note for pairing in pairings for note in _differences(pairing)]
    for side in sides:
        if side.is_paper:
            notes.append("The paper has one sample a cell and no split into factorization and iteration.")
        if noisy := [row for row in side.results.rows if row.is_noisy]:
            notes.append(f"The CPU of {side.name} is unsure in {_cells(noisy)}.")
        if side.busy_load:
            notes.append(f"The machine of {side.name} was busy at the start, with a load of {side.busy_load}.")
    known = [machine_facts(side.results.info) | {"Yardstick": yardstick_text(side.yardstick)} for side in sides]
    facts = [[name, *(each[name] for each in known)] for name in known[0] if any(each[name] for each in known)]
    parts = [
        f"{pairing.other.name}: the {part} alone is {mean.value:.2f} in real time."
        for pairing in pairings
        for part in PARTS[1:]
        if (mean := pairing.mean(part))
    ]
    return [
        Heading("Behind the ratios"),
        Paragraph(_READING),
        *([Bullets(parts)] if parts else []),
        Heading("What differs"),
        Bullets(notes) if notes else Paragraph("The settings, the cells and their IT and RES all agree."),
        Sheet("", ["", *(side.name for side in sides)], [facts], prose=True),
        Heading("Cell by cell"),
        *(Fold(f"{each.other.name} against {each.base.name}", [_cell_table(each)]) for each in pairings if each.pairs),
    ]


def _sides(pairings: list[Pairing]) -> list[Side]:
    return [pairings[0].base, *(pairing.other for pairing in pairings)]


def _cells(rows: list[Row]) -> str:
    return count(len({row.cell.key for row in rows}), "cell")


def _named(rows: list[Row]) -> str:
    return some_of((row.cell.name for row in rows), 12)


def _basis(pairing: Pairing) -> str:
    return "relative to the yardstick" if pairing.is_relative else "in real time"


def _causes(pairing: Pairing, real: float) -> str:
    if pairing.base.is_paper or pairing.other.is_paper:
        return "The paper's times are from another program too. A large ratio to them is mostly software, not machine."
    if (machine := pairing.machine_part) is None:
        return "One side has no yardstick, so the ratio cannot be split into the machine's part and the software's."
    where = "One machine ran both"
    if not pairing.is_relative:
        where = f"The machines differ in {joined(pairing.machine_differences) or 'ways that are not known'}"
    return (
        f"{where}. Of the ratio {real:.2f} in real time, {machine:.2f} is the machine's part: a fixed test job, the "
        f"yardstick, took that many times as long. The rest, {real / machine:.2f}, is the software's part."
    )


def _cautions(pairing: Pairing) -> Iterator[str]:
    """In a line each. The details name every cell."""
    base, other = pairing.base, pairing.other
    if unfair := dict.fromkeys(f"other {name}" for name, *_ in pairing.unequal_settings()):
        yield f"Unfair to compare {other.name} with {base.name}: {', '.join(unfair)}."
    if different := pairing.different_jobs:
        causes = ", ".join(dict.fromkeys(f"other {name}" for pair in different for name in pair.job_differences))
        cells = _cells([pair.base for pair in different])
        yield f"No verdict in {cells}, where the sides did different jobs: {causes}."
    if moved := [pair.base for pair in pairing.pairs if pair.has_moved]:
        yield f"The optimum has moved in {_cells(moved)}. Each side is timed at its own."
    if differing := [pair.base for pair in pairing.different_results]:
        yield f"Results differ between {other.name} and {base.name} in {_cells(differing)}."
    if alone := [f"{len(own)} of {side.name}" for side in (base, other) if (own := pairing.without_partner(side))]:
        yield f"Cells that the other side lacks, left out: {' and '.join(alone)}."


def _differences(pairing: Pairing) -> Iterator[str]:
    base, other = pairing.base.name, pairing.other.name
    for (name, ours, theirs), cells in pairing.unequal_settings().items():
        yield f"Unfair, other {name}: {ours} in {base} and {theirs} in {other} ({count(cells, 'cell')})."
    for pair in (pair for pair in pairing.common if pair.job_differences or pair.has_moved or not pair.is_same_result):
        what = "The optimum has moved" if pair.has_moved else "Results differ"
        if pair.job_differences:
            what = f"The jobs differ ({', '.join(pair.job_differences)})"
        yield f"{what} in {pair.base.cell.name}: {_result(pair.base)} in {base}; {_result(pair.other)} in {other}."
    for side, against in ((pairing.base, other), (pairing.other, base)):
        if alone := pairing.without_partner(side):
            yield f"Only in {side.name}, not in {against} ({_cells(alone)}): {some_of(row.cell.name for row in alone)}."


def _result(row: Row) -> str:
    text = ", ".join(filter(None, [settings_text(row.parameters), outcome_text(row.outcome)]))
    is_part = row.outcome.met_test and not row.is_solved
    return f"{text}, {row.solved_count} of {row.cell.problem.instances} solved" if is_part else text


def _cell_table(pairing: Pairing) -> Sheet:
    names = {"cpu": "B/A, real"} | ({RELATIVE: "B/A, relative"} if pairing.is_relative else {})

    def line(pair: Pair) -> list[str]:
        cell = pair.base.cell
        at = ", ".join(filter(None, [cell.case_text, settings_text(pair.base.parameters)]))
        return [
            *(str(cell.table), cell.problem.size_label, cell.method.label),
            f"{at}; B: {settings_text(pair.other.parameters)}" if pair.has_moved else at,
            *(f"{row.seconds('cpu', pair.statistic):.4f}" for row in (pair.base, pair.other)),
            *(f"{ratio.value:.2f}" if (ratio := pair.ratio(part)) else "" for part in names),
            pairing.judged([pair]).verdict,
        ]

    groups = [list(map(line, pairs)) for pairs in grouped(pairing.pairs, lambda pair: pair.base.cell.table).values()]
    header = ["Table", "n", "Method", "At", "A, s", "B, s", *names.values(), f"B, {_basis(pairing)}"]
    return Sheet(f"A is {pairing.base.name}, and B is {pairing.other.name}.", header, groups, stubs=4)
