"""A comparison as text, as a figure and as files."""

from functools import partial
from itertools import groupby
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from gavebench.report.comparison.pairing import Pair, Pairing
from gavebench.report.comparison.sides import PARTS, Timed
from gavebench.report.document import Block, Bullets, Heading, Paragraph, Sheet, count
from gavebench.report.formats import csv, latex, markdown
from gavebench.report.plotting import decimal_ticks, picture, plain, series
from gavebench.report.writing import write_pictures
from gavebench.saving import write_file

_READING = (
    "Times are medians in seconds, and ranges are 95% intervals. The intervals rest on the samples within each run, "
    "so they miss any drift of a machine from one run to the next."
)


def comparison_blocks(pairings: list[Pairing]) -> list[Block]:
    sides = [pairings[0].base, *(pairing.other for pairing in pairings)]
    notes = [note for pairing in pairings for note in pairing.unfairness()]
    notes += [note for pairing in pairings for note in pairing.disagreements()]
    notes += [caveat for side in sides for caveat in side.caveats]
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
        Bullets([_overall(pairing) for pairing in pairings]),
        Paragraph(_READING),
    ]


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
    caption = f"Each cell's time over that of {pairings[0].base.name}. The lines are the geometric means."
    blocks = [*comparison_blocks(pairings), picture("ratios", caption, 3.0, partial(_draw, pairings))]
    write_pictures(blocks, folder)
    write_file(folder / "comparison.md", markdown.document(blocks))
    write_file(folder / "comparison.tex", latex.document(blocks))
    write_file(folder / "comparison.csv", csv.records([_flat(each, pair) for each in pairings for pair in each.pairs]))


def _overall(pairing: Pairing) -> str:
    mean = pairing.mean()
    assert mean is not None
    parts = "".join(f" {part.capitalize()}: {ratio}." for part in PARTS[1:] if (ratio := pairing.mean(part)))
    return (
        f"{pairing.other.name} takes {mean} times as long as {pairing.base.name}: {mean.verdict}. "
        f"This is the geometric mean of {count(len(pairing.pairs), 'cell')}.{parts}"
    )


def _cell_table(pairing: Pairing) -> Sheet:
    parts = [part for part in PARTS[1:] if pairing.mean(part)]

    def line(pair: Pair) -> list[str]:
        base, ratio = pair.base, pair.ratio()
        assert ratio is not None
        return [
            *(str(base.table), base.problem.size_label, base.method, "" if base.omega is None else str(base.omega)),
            *(f"{_median(timed, 'cpu'):.4f}" for timed in (base, pair.other)),
            f"{ratio.value:.2f}",
            *(f"{split.value:.2f}" if (split := pair.ratio(part)) else "" for part in parts),
            ratio.verdict,
        ]

    groups = [list(map(line, pairs)) for _, pairs in groupby(pairing.pairs, key=lambda pair: pair.base.table)]
    header = ["Table", "n", "Method", "ω", "A", "B", "B/A", *(f"{part[:4].capitalize()}." for part in parts), "B is"]
    split = " Fact. and Iter. are B/A for the factorization and the iteration." * bool(parts)
    return Sheet(f"A is {pairing.base.name}, and B is {pairing.other.name}.{split}", header, groups)


def _flat(pairing: Pairing, pair: Pair) -> dict[str, object]:
    base, whole = pair.base, pair.ratio()
    assert whole is not None
    row: dict[str, object] = {"a": pairing.base.name, "b": pairing.other.name, "table": base.table}
    row |= {"n": base.problem.n, "method": base.method, "omega": base.omega}
    for part in PARTS:
        row |= {f"{part}_a": _median(base, part), f"{part}_b": _median(pair.other, part)}
        row[f"{part}_ratio"] = ratio.value if (ratio := pair.ratio(part)) else None
    low, high = whole.interval or (None, None)
    return row | {
        "ratio_low": low,
        "ratio_high": high,
        "verdict": whole.verdict,
        "same_result": base.result == pair.other.result,
    }


def _median(timed: Timed, part: str) -> float | None:
    return median(timed.times[part]) if timed.times.get(part) else None


def _draw(pairings: list[Pairing], figure: Figure) -> None:
    axes = figure.subplots()
    for index, pairing in enumerate(pairings):
        mean = pairing.mean()
        assert mean is not None
        nudge = 1.04 ** (index - (len(pairings) - 1) / 2)  # keeps the sides' marks apart
        n = [pair.base.problem.n * nudge for pair in pairing.pairs]
        ratios = [ratio.value for pair in pairing.pairs if (ratio := pair.ratio())]
        axes.plot(n, ratios, **series(index, linestyle="", markerfacecolor="none"))
        axes.axhline(mean.value, **series(index, marker=""))
        axes.plot([], [], label=f"{plain(pairing.other.name)}: {mean}", **series(index, markerfacecolor="none"))
    sizes = {pair.base.problem.n: pair.base.problem.size_label for pairing in pairings for pair in pairing.pairs}
    axes.axhline(1, color="#bbbbbb", linewidth=0.6)
    axes.set(xscale="log", yscale="log", xlabel="n", ylabel=f"time / time of {plain(pairings[0].base.name)}")
    axes.set_xticks(list(sizes), list(sizes.values()))
    axes.set_ylim(min(axes.get_ylim()[0], 0.48), max(axes.get_ylim()[1], 2.1))
    axes.xaxis.set_minor_locator(NullLocator())
    decimal_ticks(axes.yaxis, LogLocator(2))
    figure.legend(loc="outside lower center", ncols=2)
