"""A comparison as text and as files."""

from itertools import groupby
from pathlib import Path
from statistics import median

from gavebench.report.comparison.figures import comparison_charts
from gavebench.report.comparison.pairing import SAME_MACHINE, Pair, Pairing
from gavebench.report.comparison.sides import NAME, PARTS, RELATIVE, Timed
from gavebench.report.document import Block, Bullets, Fold, Heading, Paragraph, Sheet
from gavebench.report.figures.charts import Style
from gavebench.report.figures.saving import Gallery
from gavebench.report.formats import csv, html, latex, markdown
from gavebench.store.notation import count, settings_code, settings_text
from gavebench.system.saving import write_file

_READING = (
    "Ratios are geometric means over the cells. Each range is a 95% interval, widened for what samples cannot show."
)
_TONES = {"faster": "good", "slower": "bad"}


def answer(pairings: list[Pairing]) -> list[Block]:
    """One line for each side, then one for each method, then what stands in the way of comparing them."""
    blocks: list[Block] = []
    for pairing in pairings:
        ratio, cells = pairing.judged(), count(len(pairing.pairs), "cell")
        text = (
            f"{pairing.other.name} takes {ratio} times as long as {pairing.base.name}, {_basis(pairing)}, over {cells}"
        )
        blocks.append(Paragraph(f"{text}: {ratio.verdict}.", _TONES.get(ratio.verdict, "mixed")))
    methods = []
    for label in dict.fromkeys(label for pairing in pairings for label in pairing.by_method()):
        parts = []
        for pairing in pairings:
            if own := pairing.by_method().get(label):
                ratio = pairing.judged(own)
                parts.append(f"{pairing.other.name} {ratio} {_basis(pairing)}, {ratio.verdict}")
        methods.append(f"{label}: {'; '.join(parts)}.")
    blocks.append(Bullets(methods))
    if cautions := [caution for pairing in pairings for caution in _cautions(pairing)]:
        blocks.append(Bullets(cautions))
    return blocks


def details(pairings: list[Pairing]) -> list[Block]:
    sides = [pairings[0].base, *(pairing.other for pairing in pairings)]
    notes = [note for pairing in pairings for note in (*pairing.unfairness(), *pairing.disagreements())]
    notes += [caveat.replace(NAME, side.name) for side in sides for caveat in side.caveats]
    notes += [note for pairing in pairings for note in pairing.unpaired()]
    names = dict.fromkeys(name for side in sides for name in side.facts)
    facts = []
    for name in names:
        values = [side.facts.get(name, "") for side in sides]
        if any(values):
            facts.append([name, *values])
    return [
        Heading("Behind the ratios"),
        Paragraph(_READING),
        *map(_split, pairings),
        Heading("What differs"),
        Bullets(notes) if notes else Paragraph("The settings, the cells and their IT and RES all agree."),
        Sheet("", ["", *(side.name for side in sides)], [facts], prose=True),
        Heading("Cell by cell"),
        *(Fold(f"{pairing.other.name} against {pairing.base.name}", [_cell_table(pairing)]) for pairing in pairings),
    ]


def cell_lines(pairings: list[Pairing]) -> list[dict[str, object]]:
    return [_flat(pairing, pair) for pairing in pairings for pair in pairing.pairs]


def overall_lines(pairings: list[Pairing]) -> list[dict[str, object]]:
    return list(map(_flat_overall, pairings))


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
    gallery = Gallery(folder, "", Style(), remember=False)
    pictures = [gallery.add(chart) for chart in comparison_charts(pairings)]
    blocks = [Heading("Timings compared", 1), Heading("The answer"), *answer(pairings), *pictures, *details(pairings)]
    write_file(folder / "comparison.html", html.document(blocks))
    write_file(folder / "comparison.md", markdown.document(blocks))
    write_file(folder / "comparison.tex", latex.document(blocks))
    write_file(folder / "comparison.csv", csv.records(cell_lines(pairings)))
    write_file(folder / "overall.csv", csv.records(overall_lines(pairings)))
    write_file(folder / "ratios.csv", csv.records(_plotted(pairings)))


def _basis(pairing: Pairing) -> str:
    return "relative to the yardstick" if pairing.basis == SAME_MACHINE else "in real time"


def _cautions(pairing: Pairing) -> list[str]:
    """In a line each. The details name every cell."""
    base, other, cautions = pairing.base, pairing.other, []
    if unfair := dict.fromkeys(note.partition(":")[0].removeprefix("Unfair, ") for note in pairing.unfairness()):
        cautions.append(f"Unfair to compare {other.name} with {base.name}: {', '.join(unfair)}.")
    if differing := pairing.disagreements():
        cautions.append(f"Results differ between {other.name} and {base.name} in {count(len(differing), 'cell')}.")
    if alone := [f"{len(own)} of {side.name}" for side in (base, other) if (own := pairing.alone(side))]:
        cautions.append(f"Cells with no partner between {other.name} and {base.name}, left out: {' and '.join(alone)}.")
    return cautions


def _split(pairing: Pairing) -> Bullets:
    real, base, other = pairing.mean(), pairing.base, pairing.other
    assert real is not None
    if (machine := pairing.machine_share()) is None:
        lacking = " and ".join(side.name for side in (base, other) if side.speed is None)
        items = [f"There is no yardstick in {lacking}, so the interval allows for a machine's usual drift."]
    else:
        items = [
            f"{other.name}: {real.value:.2f} in real time is {machine:.2f} from the machine's speed, "
            f"times {real.value / machine:.2f} relative to the yardstick.",
            f"The yardstick took {base.speed} in {base.name}, and {other.speed} in {other.name}.",
        ]
    for part in PARTS[1:]:
        if mean := pairing.mean(part):
            items.append(f"{other.name}: the {part} alone is {mean.value:.2f} in real time.")
    return Bullets(items)


def _cell_table(pairing: Pairing) -> Sheet:
    names = {"cpu": "B/A, real"}
    if pairing.basis == SAME_MACHINE:
        names[RELATIVE] = "B/A, relative"

    def line(pair: Pair) -> list[str]:
        cell = pair.base.cell
        return [
            str(cell.table),
            cell.problem.size_label,
            cell.method.label,
            settings_text(cell.case | pair.base.parameters),
            *(f"{_median(timed, 'cpu'):.4f}" for timed in (pair.base, pair.other)),
            *(f"{ratio.value:.2f}" if (ratio := pair.ratio(part)) else "" for part in names),
            pairing.judged([pair]).verdict,
        ]

    groups = [list(map(line, pairs)) for _, pairs in groupby(pairing.pairs, key=lambda pair: pair.base.cell.table)]
    header = ["Table", "n", "Method", "At", "A, s", "B, s", *names.values(), f"B, {_basis(pairing)}"]
    return Sheet(f"A is {pairing.base.name}, and B is {pairing.other.name}.", header, groups, stubs=4)


def _plotted(pairings: list[Pairing]) -> list[dict[str, object]]:
    lines = []
    for pairing in pairings:
        for pair in pairing.pairs:
            flat = _flat(pairing, pair)
            lines.append({name: flat[name] for name in ("a", "b", "table", "n", "method", "basis")})
            lines[-1]["ratio"] = pairing.judged([pair]).value
    return lines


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
