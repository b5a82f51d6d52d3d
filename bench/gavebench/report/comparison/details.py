"""What lies behind a comparison's answer, for `--cells` and the page."""

from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, outcome_text, settings_text
from gavebench.report.document import Block, Bullets, Fold, Heading, Paragraph, Sheet, joined, named, some_of, symbolic
from gavebench.report.layouts.entries import DASH, number
from gavebench.report.machines import machine_facts, yardstick_text
from gavebench.results import Row
from gavebench.results.comparisons import PARTS, RELATIVE, Pair, Pairing, Side, compared_seconds

_READING = (
    "Ratios are geometric means over the cells. Each range is a 95% interval, widened for what samples cannot show."
)


def side_by_side(pairings: list[Pairing]) -> dict[int, Sheet]:
    """Each of the first side's tables, with the CPU of every side."""
    same_jobs = [[pair for pair in pairing.common if not pair.job_differences] for pairing in pairings]
    partners = [{pair.base.cell.key: pair.other for pair in pairs} for pairs in same_jobs]
    firsts = {pair.base.cell.key: pair.base for pairing in reversed(pairings) for pair in pairing.common}
    rows = [firsts[row.cell.key] for row in pairings[0].base.results.own if row.cell.key in firsts]

    def line(row: Row) -> list[str]:
        found = [row, *(own.get(row.cell.key) for own in partners)]
        times = [compared_seconds(each) if each and each.solved_count and each.repeats else None for each in found]
        place = symbolic(", ".join(filter(None, [row.cell.case_text, row.cell.problem.size_label])))
        return [place, named(row.cell.method), *(number(each, ".4f") if each else DASH for each in times)]

    sheets, header = {}, ["n", "Method", *(side.name for side in sides_of(pairings))]
    for table, own in grouped(rows, lambda row: row.cell.table).items():
        groups = [list(map(line, beside)) for beside in grouped(own, lambda row: row.cell.place).values()]
        for later in (later for group in groups for later in group[1:]):
            later[0] = ""
        caption = f"{pairings[0].base.results.info.tables[table].caption.rstrip('.')}: CPU in seconds on each side"
        sheets[table] = Sheet(caption, header, groups, stubs=2, label=f"tab:cpu-{table}")
    return sheets


def details(pairings: list[Pairing]) -> list[Block]:
    sides, notes = sides_of(pairings), [note for pairing in pairings for note in _differences(pairing)]
    for side in sides:
        if noisy := list(filter(side.results.accuracy.is_noisy, side.results.rows)):
            notes.append(f"The CPU of {side.name} is unsure in {cell_count(noisy)}.")
        if side.busy_load:
            notes.append(f"The machine of {side.name} was busy at the start, with a load of {side.busy_load}.")
    known = [machine_facts(side.results.info) | {"Yardstick": yardstick_text(side.yardstick)} for side in sides]
    facts = [[name, *(each[name] for each in known)] for name in known[0] if any(each[name] for each in known)]
    return [
        Heading("Behind the ratios"),
        Paragraph(_READING),
        *(Bullets(list(_behind(pairing))) for pairing in pairings if pairing.pairs),
        Heading("What differs"),
        Bullets(notes) if notes else Paragraph("The settings, the cells and their IT and RES all agree."),
        Sheet("", ["", *(side.name for side in sides)], [facts], prose=True),
        Heading("Cell by cell"),
        *(Fold(f"{each.other.name} against {each.base.name}", [_cell_table(each)]) for each in pairings if each.pairs),
    ]


def sides_of(pairings: list[Pairing]) -> list[Side]:
    return [pairings[0].base, *(pairing.other for pairing in pairings)]


def cell_count(rows: list[Row]) -> str:
    return count(len({row.cell.key for row in rows}), "cell")


def _basis(pairing: Pairing) -> str:
    return "relative to the yardstick" if pairing.is_relative else "in real time"


def _behind(pairing: Pairing) -> Iterator[str]:
    """The ratio that the verdict rests on, and its parts."""
    if (real := pairing.mean()) is None:
        return
    ratio, cells = pairing.judged(), cell_count([pair.base for pair in pairing.pairs])
    sides = f"{pairing.other.name} takes {ratio} times as long as {pairing.base.name}"
    yield f"{sides}, {_basis(pairing)}, over {cells}: {ratio.verdict}."
    methods = {label: pairing.judged(pairs) for label, pairs in pairing.by_method.items()}
    yield "; ".join(f"{label}: {own}, {own.verdict}" for label, own in methods.items()) + "."
    if pairing.has_paper:
        yield "The paper has one sample a cell and no split into factorization and iteration."
    elif (machine := pairing.machine_part) is None:
        yield "One side has no yardstick, so the ratio cannot be split into the machine's part and the software's."
    else:
        differences = joined(pairing.machine_differences) or "ways that are not known"
        yield "The two machines look alike." if pairing.is_relative else f"The machines differ in {differences}."
        yield (
            f"Of the ratio {real.value:.2f} in real time, {machine:.2f} is the machine's part: a fixed test job, the "
            f"yardstick, took that many times as long. The rest, {real.value / machine:.2f}, is the software's part."
        )
    for part in PARTS[1:]:
        if mean := pairing.mean(part):
            yield f"The {part} alone is {mean.value:.2f} in real time."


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
            names = some_of(row.cell.name for row in alone)
            yield f"Only in {side.name}, not in {against} ({cell_count(alone)}): {names}."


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
            *(f"{compared_seconds(row):.4f}" for row in (pair.base, pair.other)),
            *(f"{ratio.value:.2f}" if (ratio := pair.ratio(part)) else "" for part in names),
            pairing.judged([pair]).verdict,
        ]

    groups = [list(map(line, pairs)) for pairs in grouped(pairing.pairs, lambda pair: pair.base.cell.table).values()]
    header = ["Table", "n", "Method", "At", "A, s", "B, s", *names.values(), f"B, {_basis(pairing)}"]
    return Sheet(f"A is {pairing.base.name}, and B is {pairing.other.name}.", header, groups, stubs=4)
