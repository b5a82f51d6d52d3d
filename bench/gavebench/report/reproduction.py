"""The answer to the question whether a run has reproduced the published values."""

from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report.document import Block, Bullets, Paragraph
from gavebench.report.printed_values import difference, printed_measures
from gavebench.report.rounding import ROUNDING_TITLE, range_text
from gavebench.report.tables import published_symbol
from gavebench.results import Results, Row
from gavebench.results.published import Agreement, common_offset, printed_verdicts
from gavebench.results.rounding import Sensitivity

TONES = {
    Agreement.AGREES: "good",
    Agreement.ROUNDING: "good",
    Agreement.NOT_CHECKED: "mixed",
    Agreement.DIFFERS: "bad",
}


def on_published(results: Results) -> list[Block]:
    """Say how many printed rows agree with ours, and list those that do not. A run with none gets no block."""
    verdicts = printed_verdicts(results)
    single_solves = [row for row in verdicts if row.cell.problem.instances == 1]
    means = [row for row in verdicts if row.cell.problem.instances > 1]

    answers = []
    if single_solves:
        answers.append(_on_single_solves(single_solves, verdicts))
    if means:
        answers.append(_on_means(means, verdicts))
    blocks: list[Block] = [*_with_unjudged_rows(answers, list(verdicts), results.info.printed_rows)]

    differences = _on_common_offsets(single_solves)
    for row, verdict in verdicts.items():
        if verdict is Agreement.DIFFERS:
            differences.append(f"{row.name}: {difference(row)}.")
    if differences:
        blocks.append(Bullets(differences))

    on_rounding = _on_rounding(results, verdicts)
    if on_rounding:
        blocks += [Paragraph(ROUNDING_TITLE), Bullets(on_rounding)]
    return blocks


def _on_single_solves(rows: list[Row], verdicts: dict[Row, Agreement]) -> Paragraph:
    """A single solve can be replayed, so it must match the paper's."""
    row_verdicts = [verdicts[row] for row in rows]
    overall = Agreement.of_all(row_verdicts)
    agreeing = row_verdicts.count(Agreement.AGREES)
    verb = "matches" if agreeing == 1 else "match"
    answer = _short_answer(overall, "reproduced")
    text = f"{answer}: {agreeing} of {count(len(rows), 'cell')} {verb} the paper's {printed_measures(rows)}"
    parameter = published_symbol(rows)
    if parameter:
        text += f" at the published {parameter}"
    if any(row.published.it_offset for row in rows if row.published):
        text += ", with it_offset added to our IT"
    return Paragraph(text + ".", TONES[overall])


def _on_means(rows: list[Row], verdicts: dict[Row, Agreement]) -> Paragraph:
    """A mean over random instances can only be consistent with the paper's."""
    row_verdicts = [verdicts[row] for row in rows]
    overall = Agreement.of_all(row_verdicts)
    agreeing = row_verdicts.count(Agreement.AGREES)
    answer = _short_answer(overall, "consistent")
    text = (
        f"{answer}: in {agreeing} of {count(len(rows), 'cell')} the printed mean IT or number solved is consistent "
        "with the spread of ours. The paper's own instances cannot be replayed."
    )
    return Paragraph(text, TONES[overall])


def _short_answer(verdict: Agreement, success: str) -> str:
    """`success` is the word for a full agreement, such as "reproduced"."""
    if verdict is Agreement.AGREES:
        return success.capitalize()
    if verdict is Agreement.ROUNDING:
        return f"{success.capitalize()} as far as rounding allows"
    if verdict is Agreement.DIFFERS:
        return f"Not {success} in full"
    return "Not checked in full"


def _with_unjudged_rows(answers: list[Paragraph], judged: list[Row], printed_rows: int) -> list[Paragraph]:
    """Add to the last answer how many printed rows were not judged. Its tone is then no longer good."""
    identities = {row.published.identity for row in judged if row.published}
    unjudged = printed_rows - len(identities)
    if unjudged <= 0:
        return answers
    if not answers:
        return [Paragraph(f"Not judged: {unjudged} of {count(printed_rows, 'printed row')}.", "mixed")]
    *earlier, last = answers
    text = f"{last.text} Not judged: {unjudged} more of the {printed_rows} printed rows."
    tone = "mixed" if last.tone == "good" else last.tone
    return [*earlier, replace(last, text=text, tone=tone)]


def _on_common_offsets(rows: list[Row]) -> list[str]:
    """Name each method whose printed IT all differ from ours by the same number of steps."""
    sentences = []
    for label, label_rows in grouped(rows, lambda row: row.label).items():
        offset = common_offset(label_rows)
        if offset is not None:
            sentences.append(
                f"{label}: all {len(label_rows)} printed IT differ from ours by {offset:+d}. If the paper counts its "
                f"steps from another origin, set published.it_offset to {offset} for it."
            )
    return sentences


def _on_rounding(results: Results, verdicts: dict[Row, Agreement]) -> list[str]:
    sentences = []
    for row, verdict in verdicts.items():
        if verdict is not Agreement.ROUNDING:
            continue
        sensitivity = Sensitivity.at(row.cell, row.outcome.parameters, results.run.records)
        if sensitivity is not None:
            sentences.append(f"{row.name}: {difference(row)}; {range_text(sensitivity)}.")
    return sentences
