"""A comparison as text and as files."""

from itertools import groupby
from pathlib import Path
from statistics import median

from gavebench.report.comparison.figures import comparison_figures
from gavebench.report.comparison.pairing import SAME_MACHINE, Pair, Pairing
from gavebench.report.comparison.sides import NAME, PARTS, RELATIVE, Timed
from gavebench.report.document import Block, Bullets, Heading, Paragraph, Sheet, count
from gavebench.report.formats import csv, latex, markdown
from gavebench.report.writing import write_pictures
from gavebench.saving import write_file
from gavebench.store.notation import settings_code, settings_text

_READING = "Times are medians in seconds. Each range is a 95% interval, widened for what the samples cannot show."


def comparison_blocks(pairings: list[Pairing]) -> list[Block]:
    sides = [pairings[0].base, *(pairing.other for pairing in pairings)]
    notes = [note for pairing in pairings for note in pairing.unfairness()]
    notes += [note for pairing in pairings for note in pairing.disagreements()]
    notes += [caveat.replace(NAME, side.name) for side in sides for caveat in side.caveats]
    notes += [note for pairing in pairings for note in pairing.unpaired()]
    facts = [
        [name, *(side.facts.get(name, "") for side in sides)] for name in {k: 0 for side in sides for k in side.facts}
    ]
    return [
        Heading("Timings compared", 1),
        Bullets(notes) if notes else Paragraph("The settings, the cells and their IT and RES all agree."),
        Sheet("", ["", *(side.name for side in sides)], [[row for row in facts if any(row[1:])]], prose=True),
        *map(_cell_table, pairings),
        Heading("Overall"),
        *(block for pairing in pairings for block in _overall(pairing)),
        Paragraph(_READING),
    ]


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
    blocks = [*comparison_blocks(pairings), *comparison_figures(pairings)]
    write_pictures(blocks, folder)
    write_file(folder / "comparison.md", markdown.document(blocks))
    write_file(folder / "comparison.tex", latex.document(blocks))
    write_file(folder / "comparison.csv", csv.records([_flat(each, pair) for each in pairings for pair in each.pairs]))
    write_file(folder / "overall.csv", csv.records(list(map(_flat_overall, pairings))))


def _overall(pairing: Pairing) -> list[Block]:
    ratio, real, base, other = pairing.judged(), pairing.mean(), pairing.base, pairing.other
    assert real is not None
    relative = ", relative to the yardstick" * (pairing.basis == SAME_MACHINE)
    details = [f"This is the geometric mean of {count(len(pairing.pairs), 'cell')}."]
    if (machine := pairing.machine_share()) is None:
        lacking = " and ".join(side.name for side in (base, other) if side.speed is None)
        details.append(f"There is no yardstick in {lacking}, so the interval allows for a machine's usual drift.")
    else:
        details += [
            f"The real ratio is {real.value:.2f}: {machine:.2f} from the machine's speed, "
            f"times {real.value / machine:.2f} from the solves relative to it.",
            f"The yardstick took {base.speed} in {base.name}, and {other.speed} in {other.name}.",
        ]
    details += [
        f"{part.capitalize()}, in real time: {mean.value:.2f}." for part in PARTS[1:] if (mean := pairing.mean(part))
    ]
    labels = dict.fromkeys(pair.base.cell.method.label for pair in pairing.pairs)
    for label in labels if len(labels) > 1 else ():
        own = pairing.judged([pair for pair in pairing.pairs if pair.base.cell.method.label == label])
        details.append(f"{label} alone is {own}, {own.verdict}.")
    answer = f"{other.name} takes {ratio} times as long as {base.name}{relative}: {ratio.verdict}."
    return [Paragraph(answer, "mixed"), Bullets(details)]


def _cell_table(pairing: Pairing) -> Sheet:
    names = {"cpu": "B/A", "factorization": "Fact.", "iteration": "Iter.", RELATIVE: "Rel."}
    parts = [part for part in names if pairing.mean(part)]

    def line(pair: Pair) -> list[str]:
        cell = pair.base.cell
        return [
            *(
                str(cell.table),
                cell.problem.size_label,
                cell.method.label,
                settings_text(cell.case | pair.base.parameters),
            ),
            *(f"{_median(timed, 'cpu'):.4f}" for timed in (pair.base, pair.other)),
            *(f"{split.value:.2f}" if (split := pair.ratio(part)) else "" for part in parts),
            pairing.judged([pair]).verdict,
        ]

    groups = [list(map(line, pairs)) for _, pairs in groupby(pairing.pairs, key=lambda pair: pair.base.cell.table)]
    header = ["Table", "n", "Method", "At", "A", "B", *(names[part] for part in parts), "B is"]
    caption = f"A is {pairing.base.name}, and B is {pairing.other.name}."
    caption += " Fact. and Iter. are B/A for the factorization and the iteration." * ("iteration" in parts)
    return Sheet(caption + " Rel. is B/A relative to the yardstick." * (RELATIVE in parts), header, groups)


def _flat(pairing: Pairing, pair: Pair) -> dict[str, object]:
    base, cell, judged = pair.base, pair.base.cell, pairing.judged([pair])
    row: dict[str, object] = {"a": pairing.base.name, "b": pairing.other.name, "table": cell.table}
    row |= {"n": cell.problem.n, "method": cell.method.label, "omega": base.parameters.get("omega")}
    for part in PARTS:
        row |= {f"{part}_a": _median(base, part), f"{part}_b": _median(pair.other, part)}
        row[f"{part}_ratio"] = ratio.value if (ratio := pair.ratio(part)) else None
    low, high = judged.interval or (None, None)
    return row | {
        "ratio_low": low,
        "ratio_high": high,
        "verdict": judged.verdict,
        "same_result": base.result == pair.other.result,
        "relative_ratio": ratio.value if (ratio := pair.ratio(RELATIVE)) else None,
        "basis": pairing.basis,
        "problem_parameters": settings_code(cell.problem.parameters),
        "parameters": settings_code(base.parameters),
    }


def _flat_overall(pairing: Pairing) -> dict[str, object]:
    ratio, real = pairing.judged(), pairing.mean()
    low, high = ratio.interval or (None, None)
    row = {"a": pairing.base.name, "b": pairing.other.name, "ratio": ratio.value, "low": low, "high": high}
    return row | {
        "verdict": ratio.verdict,
        "basis": pairing.basis,
        "real_ratio": real and real.value,
        "machine_ratio": pairing.machine_share(),
    }


def _median(timed: Timed, part: str) -> float | None:
    return median(timed.times[part]) if timed.times.get(part) else None
