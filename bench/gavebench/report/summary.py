"""The short verdict on a run, for the page and the terminal."""

from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report import claims
from gavebench.report.document import Block, Bullets, Heading, Paragraph, some_of
from gavebench.report.printed_values import difference, printed_measures
from gavebench.report.rounding import ROUNDING_TITLE, range_text
from gavebench.report.tables import published_symbol, table_sets
from gavebench.report.timings import accuracy_line
from gavebench.report.warnings import warnings
from gavebench.results import Results, Row, State
from gavebench.results.claims import findings_of
from gavebench.results.faults import Faults, faults_of
from gavebench.results.published import (
    Agreement,
    common_offset,
    printed_verdicts,
    replayed,
    steps_saved,
)
from gavebench.results.rounding import Sensitivity

_MOST_PUBLISHED_TABLES = 2  # with more, what is asked is whether they reproduce
TONES = {Agreement.AGREES: "good", Agreement.NOT_CHECKED: "mixed", Agreement.ROUNDING: "good", Agreement.DIFFERS: "bad"}


def terminal_tables(results: Results, always: bool) -> list[Block]:
    if len({row.cell.table for row in results.published}) > _MOST_PUBLISHED_TABLES and not always:
        return []
    blocks: list[Block] = []
    shown: list[list[list[str]]] = []
    for _, _, sheets in table_sets(results):
        new = {number: sheet for number, sheet in sheets.items() if sheet.rows not in shown}
        for number, sheet in new.items():
            blocks += [Paragraph(""), replace(sheet, caption=f"Table {number}. {sheet.caption}")]
        shown += [sheet.rows for sheet in new.values()]
    return blocks


def conclusion(results: Results) -> list[Block]:
    blocks: list[Block] = []
    if found := warnings(results):
        blocks += [Heading("Warnings"), Bullets(found)]
    blocks += [Heading("Verdict"), *verdict(results)]
    lines = [
        f"{each.claim.text}: {claims.verdict(each)}.{'' if each.holds else ' ' + claims.evidence(each)}"
        for each in findings_of(results)
    ]
    blocks += [Heading("Claims"), Bullets(lines), Paragraph("")] if lines else []
    return blocks + accuracy_line(results.accuracy)


def reasons(faults: Faults) -> list[str]:
    found = [f"we differ from {count(len(faults.differing), 'printed row')}"] if faults.differing else []
    kinds = {
        "not solved": [row for row in faults.failed if not row.is_solved],
        "a measure failed": [row for row in faults.failed if row.is_solved],
        "not run or not timed": faults.not_run,
    }
    for words, rows in kinds.items():
        if rows:
            found.append(f"{words}: {some_of(row.cell.name for row in rows)}")
    if faults.unchecked:
        found.append(f"{count(faults.unchecked, 'printed row')} could not be checked, as said above")
    if faults.unlike_the_original:
        found.append("it does not agree with the original run, as said above")
    return found


def status_line(causes: list[str]) -> list[Block]:
    return [Paragraph(f"The exit status is 1: {'; '.join(causes)}.", "bad")] if causes else []


def verdict(results: Results) -> list[Block]:
    blocks = _on_published(results)
    if not replayed(results.published) or not all(row.is_solved for row in results.own):
        blocks.append(_on_solving(results))
    if saved := list(steps_saved(results).values()):
        better, what = sum(steps > 0 for steps in saved), published_symbol(results.rows)
        most = f", saving up to {count(max(saved), 'step')}" if better else ""
        found = "better parameters" if what == "parameters" else f"a better {what}"
        blocks.append(Paragraph(f"The sweep found {found} in {better} of {count(len(saved), 'cell')}{most}."))
    blocks += [Paragraph(note, "mixed") for note in results.info.notes]
    if swept := [row for row in results.own if row.ruled_out is not None]:
        blocks.append(Paragraph(_on_ruling_out(swept)))
    if original := results.info.original:
        text = f"The result is that of the original run in {original.agreeing} of {count(original.compared, 'cell')}."
        text = text if original.compared else "Nothing was compared: the original run has no result for these cells."
        if not original.findings and original.agreeing < original.compared:
            text += " The rest depend on rounding, as said above."
        blocks.append(Paragraph(text, "bad" if original.findings else "good" if original.compared else "mixed"))
        blocks += [Bullets(original.findings)] if original.findings else []
    return blocks


def _on_solving(results: Results) -> Paragraph:
    states = [row.state for row in results.own]
    text = f"{states.count(State.SOLVED)} of {count(len(states), 'cell')} converged."
    sentences = {
        State.PARTLY_SOLVED: " In {} only some instances were solved.",
        State.FAR: " In {} the stopping test was met far from a solution, which does not count.",
        State.NOT_RUN: " Not run: {}.",
    }
    text += "".join(sentence.format(states.count(state)) for state, sentence in sentences.items() if state in states)
    if faults_of(results).failed:
        return Paragraph(text, "bad")
    return Paragraph(text, "good" if set(states) == {State.SOLVED} else "mixed")


def _on_published(results: Results) -> list[Block]:
    judged, total = printed_verdicts(results), results.info.printed_rows
    exact = [row for row in judged if row.cell.problem.instances == 1]
    means = [row for row in judged if row.cell.problem.instances > 1]
    unjudged = total - len({row.published.identity for row in judged if row.published})
    answers = [_on_replay(rows, [judged[row] for row in rows]) for rows in (exact, means) if rows]
    if unjudged > 0 and answers:
        last = answers.pop()
        text = f"{last.text} Not judged: {unjudged} more of the {total} printed rows."
        answers.append(Paragraph(text, "mixed" if last.tone == "good" else last.tone))
    elif unjudged > 0:
        answers.append(Paragraph(f"Not judged: {unjudged} of {count(total, 'printed row')}.", "mixed"))
    details = [
        f"{label}: all {len(own)} printed IT differ from ours by {gap:+d}. If the paper counts its steps "
        f"from another origin, set published.it_offset to {gap} for it."
        for label, own in grouped(exact, lambda row: row.label).items()
        if (gap := common_offset(own)) is not None
    ]
    details += [f"{row.name}: {difference(row)}." for row in judged if judged[row] is Agreement.DIFFERS]
    blocks: list[Block] = [*answers, Bullets(details)] if details else [*answers]

    on_rounding = []
    for row, verdict in judged.items():
        sensitivity = Sensitivity.at(row.cell, row.outcome.parameters, results.run.records)
        if verdict is Agreement.ROUNDING and sensitivity is not None:
            on_rounding.append(f"{row.name}: {difference(row)}; {range_text(sensitivity)}.")
    return [*blocks, Paragraph(ROUNDING_TITLE), Bullets(on_rounding)] if on_rounding else blocks


def _on_replay(rows: list[Row], verdicts: list[Agreement]) -> Paragraph:
    verdict, agreeing = Agreement.of_all(verdicts), verdicts.count(Agreement.AGREES)
    cells, is_mean = f"{agreeing} of {count(len(rows), 'cell')}", rows[0].cell.problem.instances > 1
    word = "consistent" if is_mean else "reproduced"
    answers = {Agreement.AGREES: word.capitalize(), Agreement.DIFFERS: f"Not {word} in full"}
    answers[Agreement.ROUNDING] = f"{word.capitalize()} as far as rounding allows"
    answer = answers.get(verdict, "Not checked in full")
    if is_mean:
        text = f"{answer}: in {cells} the printed mean IT or number solved is consistent with the spread of ours."
        return Paragraph(f"{text} The paper's own instances cannot be replayed.", TONES[verdict])
    verb = "matches" if agreeing == 1 else "match"
    text = f"{answer}: {cells} {verb} the paper's {printed_measures(rows)}"
    if what := published_symbol(rows):
        text += f" at the published {what}"
    if any(row.published and row.published.it_offset for row in rows):
        text += ", with it_offset added to our IT"
    return Paragraph(text + ".", TONES[verdict])


def _on_ruling_out(swept: list[Row]) -> str:
    if not (doubtful := [row for row in swept if not row.ruled_out]):
        cells = count(len(swept), "swept cell")
        shown = sum(row.outcome.parameters is not None for row in swept)
        sentences = []
        if shown:
            sentences.append(f"In {shown} of {cells}, no point of the grid is better than the one shown.")
        if shown < len(swept):
            sentences.append(f"In {len(swept) - shown} of {cells}, every point failed.")
        return " ".join(sentences)
    by_size = grouped(swept, lambda row: row.cell.problem.size_label)
    whole_sizes = [size for size, own in by_size.items() if not any(row.ruled_out for row in own) and len(own) > 1]
    places = [f"all with n = {', '.join(whole_sizes)}"] if whole_sizes else []
    places += [row.cell.name for row in doubtful if row.cell.problem.size_label not in whole_sizes]
    has_untried = any(len(row.points) < len(row.cell.choices()) and not row.has_error for row in doubtful)
    advice = "To confirm, run again with --search exhaustive" if has_untried else "The warnings say why"
    return (
        f"In {len(doubtful)} of {count(len(swept), 'swept cell')} the optimum may not be the best on the grid, since "
        f"not every point was ruled out ({some_of(places, 12)}). {advice}."
    )
