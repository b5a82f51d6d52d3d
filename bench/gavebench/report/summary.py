"""The short verdict on a run, for the page and the terminal."""

from dataclasses import replace

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.report import claims
from gavebench.report.document import Block, Bullets, Heading, Paragraph, some_of
from gavebench.report.reproduction import on_published
from gavebench.report.tables import published_symbol, table_sets
from gavebench.report.timings import accuracy_line
from gavebench.report.warnings import warnings
from gavebench.results import Results, Row, State
from gavebench.results.claims import Finding, findings_of
from gavebench.results.faults import Faults, faults_of
from gavebench.results.published import replayed, steps_saved
from gavebench.store.info import Original

_MOST_PUBLISHED_TABLES = 2
"""With more, the user wants to know whether they reproduce, and the terminal leaves out the tables themselves."""


def terminal_tables(results: Results, always: bool) -> list[Block]:
    """Return the tables to print. A table at the published parameters is left out if it repeats one at ours."""
    published_tables = {row.cell.table for row in results.published}
    if len(published_tables) > _MOST_PUBLISHED_TABLES and not always:
        return []
    blocks: list[Block] = []
    earlier_contents: list[list[list[str]]] = []
    for table_set in table_sets(results):
        for number, sheet in table_set.sheets.items():
            if sheet.rows not in earlier_contents:
                blocks.append(Paragraph(""))
                blocks.append(replace(sheet, caption=f"Table {number}. {sheet.caption}"))
        earlier_contents += [sheet.rows for sheet in table_set.sheets.values()]
    return blocks


def conclusion(results: Results) -> list[Block]:
    """Return what the terminal shows after the tables: warnings, verdict, claims, and how good the times are."""
    blocks: list[Block] = []
    sentences = warnings(results)
    if sentences:
        blocks += [Heading("Warnings"), Bullets(sentences)]
    blocks += [Heading("Verdict"), *verdict(results)]
    claim_texts = [_claim_text(finding) for finding in findings_of(results)]
    if claim_texts:
        blocks += [Heading("Claims"), Bullets(claim_texts), Paragraph("")]
    blocks += accuracy_line(results.accuracy)
    return blocks


def _claim_text(finding: Finding) -> str:
    text = f"{finding.claim.text}: {claims.verdict(finding)}."
    if finding.holds:
        return text
    return f"{text} {claims.evidence(finding)}"


def reasons(faults: Faults) -> list[str]:
    """Say why a run has not succeeded, in phrases for `status_line`."""
    phrases = []
    if faults.differing:
        phrases.append(f"we differ from {count(len(faults.differing), 'printed row')}")
    unsolved = [row.cell.name for row in faults.failed if not row.is_solved]
    if unsolved:
        phrases.append(f"not solved: {some_of(unsolved)}")
    unmeasured = [row.cell.name for row in faults.failed if row.is_solved]
    if unmeasured:
        phrases.append(f"a measure failed: {some_of(unmeasured)}")
    not_run = [row.cell.name for row in faults.not_run]
    if not_run:
        phrases.append(f"not run or not timed: {some_of(not_run)}")
    if faults.unchecked:
        phrases.append(f"{count(faults.unchecked, 'printed row')} could not be checked, as said above")
    if faults.unlike_the_original:
        phrases.append("it does not agree with the original run, as said above")
    return phrases


def status_line(causes: list[str]) -> list[Block]:
    """Say why the exit status is 1. With no cause there is no such line."""
    if not causes:
        return []
    return [Paragraph(f"The exit status is 1: {'; '.join(causes)}.", "bad")]


def verdict(results: Results) -> list[Block]:
    """Say whether the run reproduced the paper, whether it converged, and how sure its optima are."""
    blocks = on_published(results)
    is_all_solved = all(row.is_solved for row in results.own)
    if not replayed(results.published) or not is_all_solved:
        blocks.append(_on_solving(results))

    savings = list(steps_saved(results).values())
    if savings:
        blocks.append(_on_better_points(savings, published_symbol(results.rows)))
    blocks += [Paragraph(note, "mixed") for note in results.info.notes]

    swept = [row for row in results.own if row.ruled_out is not None]
    doubtful = [row for row in swept if not row.ruled_out]
    if doubtful:
        blocks.append(_on_doubtful_optima(swept, doubtful))
    elif swept:
        blocks.append(_on_sure_optima(swept))

    if results.info.original is not None:
        blocks += _on_the_original(results.info.original)
    return blocks


def _on_solving(results: Results) -> Paragraph:
    states = [row.state for row in results.own]
    text = f"{states.count(State.SOLVED)} of {count(len(states), 'cell')} converged."
    if State.PARTLY_SOLVED in states:
        text += f" In {states.count(State.PARTLY_SOLVED)} only some instances were solved."
    if State.FAR in states:
        text += f" In {states.count(State.FAR)} the stopping test was met far from a solution, which does not count."
    if State.NOT_RUN in states:
        text += f" Not run: {states.count(State.NOT_RUN)}."

    if faults_of(results).failed:
        return Paragraph(text, "bad")
    if set(states) == {State.SOLVED}:
        return Paragraph(text, "good")
    return Paragraph(text, "mixed")


def _on_better_points(savings: list[float], parameter: str) -> Paragraph:
    """`savings` has, for each cell, how many steps fewer our optimum takes than the published `parameter`."""
    improvement = "better parameters" if parameter == "parameters" else f"a better {parameter}"
    gains = [steps for steps in savings if steps > 0]
    text = f"The sweep found {improvement} in {len(gains)} of {count(len(savings), 'cell')}"
    if gains:
        text += f", saving up to {count(max(gains), 'step')}"
    return Paragraph(text + ".")


def _on_sure_optima(swept: list[Row]) -> Paragraph:
    """Say that each sweep has ruled out every other point of its grid."""
    cells = count(len(swept), "swept cell")
    failed = len([row for row in swept if row.outcome.parameters is None])
    with_an_optimum = len(swept) - failed
    sentences = []
    if with_an_optimum:
        sentences.append(f"In {with_an_optimum} of {cells}, no point of the grid is better than the one shown.")
    if failed:
        sentences.append(f"In {failed} of {cells}, every point failed.")
    return Paragraph(" ".join(sentences))


def _on_doubtful_optima(swept: list[Row], doubtful: list[Row]) -> Paragraph:
    """Name the sweeps that have not ruled out every other point. A size at which none has is named only once."""
    doubtful_sizes = []
    for size, rows in grouped(swept, lambda row: row.cell.problem.size_label).items():
        if len(rows) > 1 and not any(row.ruled_out for row in rows):
            doubtful_sizes.append(size)
    places = []
    if doubtful_sizes:
        places.append(f"all with n = {', '.join(doubtful_sizes)}")
    places += [row.cell.name for row in doubtful if row.cell.problem.size_label not in doubtful_sizes]

    has_untried_points = any(len(row.points) < len(row.cell.choices()) for row in doubtful if not row.has_error)
    advice = "To confirm, run again with --search exhaustive" if has_untried_points else "The warnings say why"
    return Paragraph(
        f"In {len(doubtful)} of {count(len(swept), 'swept cell')} the optimum may not be the best on the grid, since "
        f"not every point was ruled out ({some_of(places, most=12)}). {advice}."
    )


def _on_the_original(original: Original) -> list[Block]:
    """Say how a run compares with the run from whose folder it was made."""
    if original.compared:
        text = f"The result is that of the original run in {original.agreeing} of {count(original.compared, 'cell')}."
    else:
        text = "Nothing was compared: the original run has no result for these cells."
    if original.findings:
        return [Paragraph(text, "bad"), Bullets(original.findings)]
    if original.agreeing < original.compared:
        text += " The rest depend on rounding, as said above."
    tone = "good" if original.compared else "mixed"
    return [Paragraph(text, tone)]
