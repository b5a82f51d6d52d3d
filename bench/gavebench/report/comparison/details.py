"""What lies behind a comparison's answer, for `--cells` and the page."""

from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, outcome_text, settings_text
from gavebench.report.document import (
    Block,
    Bullets,
    Fold,
    Heading,
    Paragraph,
    Sheet,
    cells_text,
    comma_separated,
    joined,
    some_of,
)
from gavebench.report.machines import machine_facts, yardstick_text
from gavebench.results import Row
from gavebench.results.comparisons import Pairing, Side
from gavebench.results.pairs import RELATIVE, Pair, compared_seconds

_HOW_TO_READ = (
    "Ratios are geometric means over the cells. Each range is a 95% interval, widened for what samples cannot show."
)


def sides_of(pairings: list[Pairing]) -> list[Side]:
    """List the first side, and then each side that is compared with it."""
    first = pairings[0].base
    later = [pairing.other for pairing in pairings]
    return [first, *later]


def details(pairings: list[Pairing]) -> list[Block]:
    """Return three sections: what is behind the ratios, what differs between the sides, and every cell."""
    sides = sides_of(pairings)
    comparable = [pairing for pairing in pairings if pairing.pairs]

    blocks: list[Block] = [Heading("Behind the ratios"), Paragraph(_HOW_TO_READ)]
    for pairing in comparable:
        blocks.append(Bullets(list(_behind_the_ratio(pairing))))

    notes: list[str] = []
    for pairing in pairings:
        notes += _differences(pairing)
    for side in sides:
        notes += _on_noise(side)
    blocks.append(Heading("What differs"))
    if notes:
        blocks.append(Bullets(notes))
    else:
        blocks.append(Paragraph("The settings, the cells and their IT and RES all agree."))
    blocks.append(_facts_table(sides))

    blocks.append(Heading("Cell by cell"))
    for pairing in comparable:
        blocks.append(Fold(f"{pairing.other.name} against {pairing.base.name}", [_cell_table(pairing)]))
    return blocks


def _basis_text(pairing: Pairing) -> str:
    return "relative to the yardstick" if pairing.is_relative else "in real time"


def _behind_the_ratio(pairing: Pairing) -> Iterator[str]:
    """Give the ratio that the verdict rests on, and split it by method, by cause and by the parts of a solve."""
    real = pairing.mean()
    if real is None:
        return
    judged = pairing.judged()
    cells = cells_text(pair.base for pair in pairing.pairs)
    yield (
        f"{pairing.other.name} takes {judged} times as long as {pairing.base.name}, "
        f"{_basis_text(pairing)}, over {cells}: {judged.verdict}."
    )

    method_texts = []
    for label, pairs in pairing.by_method.items():
        ratio = pairing.judged(pairs)
        method_texts.append(f"{label}: {ratio}, {ratio.verdict}")
    yield "; ".join(method_texts) + "."

    yield from _on_the_machines_part(pairing, real.value)
    for part in ("factorization", "iteration"):
        mean = pairing.mean(part)
        if mean is not None:
            yield f"The {part} alone is {mean.value:.2f} in real time."


def _on_the_machines_part(pairing: Pairing, real_ratio: float) -> list[str]:
    """Split the ratio in real time into the machine's part and the software's, or say why that cannot be done."""
    if pairing.has_paper:
        return ["The paper has one sample a cell and no split into factorization and iteration."]
    machine_part = pairing.machine_part
    if machine_part is None:
        return ["One side has no yardstick, so the ratio cannot be split into the machine's part and the software's."]

    if pairing.is_relative:
        on_the_machines = "The two machines look alike."
    else:
        differences = joined(pairing.machine_differences) or "ways that are not known"
        on_the_machines = f"The machines differ in {differences}."
    software_part = real_ratio / machine_part
    on_the_parts = (
        f"Of the ratio {real_ratio:.2f} in real time, {machine_part:.2f} is the machine's part: a fixed test job, the "
        f"yardstick, took that many times as long. The rest, {software_part:.2f}, is the software's part."
    )
    return [on_the_machines, on_the_parts]


def _differences(pairing: Pairing) -> Iterator[str]:
    """Name each setting and each cell in which the two sides differ."""
    base = pairing.base.name
    other = pairing.other.name
    for setting, cells in pairing.unequal_settings().items():
        both_values = f"{setting.base} in {base} and {setting.other} in {other}"
        yield f"Unfair, other {setting.name}: {both_values} ({count(cells, 'cell')})."

    for pair in pairing.common:
        if pair.job_differences:
            difference = f"The jobs differ ({', '.join(pair.job_differences)})"
        elif pair.has_moved:
            difference = "The optimum has moved"
        elif not pair.is_same_result:
            difference = "Results differ"
        else:
            continue
        both_results = f"{_result_text(pair.base)} in {base}; {_result_text(pair.other)} in {other}"
        yield f"{difference} in {pair.base.cell.name}: {both_results}."

    yield from _on_unpaired(pairing, pairing.base, lacking=pairing.other)
    yield from _on_unpaired(pairing, pairing.other, lacking=pairing.base)


def _on_unpaired(pairing: Pairing, side: Side, lacking: Side) -> Iterator[str]:
    rows = pairing.without_partner(side)
    if rows:
        names = some_of(row.cell.name for row in rows)
        yield f"Only in {side.name}, not in {lacking.name} ({cells_text(rows)}): {names}."


def _result_text(row: Row) -> str:
    text = comma_separated(settings_text(row.parameters), outcome_text(row.outcome))
    is_partly_solved = row.outcome.met_test and not row.is_solved
    if is_partly_solved:
        text += f", {row.solved_count} of {row.cell.problem.instances} solved"
    return text


def _on_noise(side: Side) -> Iterator[str]:
    noisy = [row for row in side.results.rows if side.results.accuracy.is_noisy(row)]
    if noisy:
        yield f"The CPU of {side.name} is unsure in {cells_text(noisy)}."
    if side.busy_load:
        yield f"The machine of {side.name} was busy at the start, with a load of {side.busy_load}."


def _facts_table(sides: list[Side]) -> Sheet:
    """Show the machines side by side. A fact that is known of none is left out."""
    values_by_fact: dict[str, list[str]] = {}
    for side in sides:
        facts = machine_facts(side.results.info)
        facts["Yardstick"] = yardstick_text(side.yardstick)
        for fact, value in facts.items():
            values_by_fact.setdefault(fact, []).append(value)
    lines = [[fact, *values] for fact, values in values_by_fact.items() if any(values)]
    names = [side.name for side in sides]
    return Sheet("", ["", *names], [lines], prose=True)


def _cell_table(pairing: Pairing) -> Sheet:
    """Show the two times of each cell, with their ratio and its verdict."""
    header = ["Table", "n", "Method", "At", "A, s", "B, s", "B/A, real"]
    if pairing.is_relative:
        header.append("B/A, relative")
    header.append(f"B, {_basis_text(pairing)}")

    groups = []
    for pairs in grouped(pairing.pairs, lambda pair: pair.base.cell.table).values():
        groups.append([_cell_line(pairing, pair) for pair in pairs])
    return Sheet(f"A is {pairing.base.name}, and B is {pairing.other.name}.", header, groups, stubs=4)


def _cell_line(pairing: Pairing, pair: Pair) -> list[str]:
    cell = pair.base.cell
    point = comma_separated(cell.case_text, settings_text(pair.base.parameters))
    if pair.has_moved:
        point += f"; B: {settings_text(pair.other.parameters)}"
    line = [str(cell.table), cell.problem.size_label, cell.method.label, point]
    line.append(f"{compared_seconds(pair.base):.4f}")
    line.append(f"{compared_seconds(pair.other):.4f}")
    line.append(_ratio_text(pair, "cpu"))
    if pairing.is_relative:
        line.append(_ratio_text(pair, RELATIVE))
    line.append(pairing.judged([pair]).verdict)
    return line


def _ratio_text(pair: Pair, part: str) -> str:
    ratio = pair.ratio(part)
    return "" if ratio is None else f"{ratio.value:.2f}"
