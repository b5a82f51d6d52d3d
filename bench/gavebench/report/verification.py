"""What `verify` found, in words and as the lines of a data frame."""

from collections.abc import Iterator, Sequence

from gavebench.parameters.notation import count, settings_code
from gavebench.report import cell_faults, file_faults
from gavebench.report.document import Block, Bullets, Paragraph, some_of
from gavebench.report.printed_values import printed_measures
from gavebench.report.reproduction import TONES
from gavebench.report.rounding import ROUNDING_TITLE
from gavebench.results import Results
from gavebench.results.checks import Check
from gavebench.results.exports import place_of
from gavebench.results.files import FileCheck
from gavebench.results.published import Agreement
from gavebench.results.verification import verdict_of
from gavebench.store.info import Original

_MOST_CELLS = 40
"""So many differing cells are listed, and the rest are counted."""
_MOST_OF_A_FILE = 10
"""So many differences of one file are listed, and the rest are counted."""


def conclusion(
    checks: list[Check], files: list[FileCheck], unmatched: Sequence[FileCheck] = (), unread: Sequence[FileCheck] = ()
) -> list[Block]:
    """Give the answer of `verify`, followed by all that differs or was not checked.

    `unmatched` has each published row that no cell is for. Such a row counts as a cell that was not checked.
    `unread` has each single printed value that could not be placed or read.
    """
    verdicts = [check.verdict for check in checks] + [row.verdict for row in unmatched]
    sentences = [_on_agreeing(checks, files, verdicts), *_on_the_rest(verdicts)]
    if unread:
        sentences.append(f"{count(len(unread), 'printed value')} could not be placed or read.")
    file_checks = [*files, *unmatched, *unread]
    tone = TONES[verdict_of(checks, file_checks)]
    blocks: list[Block] = [Paragraph(" ".join(sentences), tone)]

    findings = _findings(checks, file_checks)
    if findings:
        blocks.append(Bullets(findings))
    on_rounding = _on_rounding(checks)
    if on_rounding:
        blocks += [Paragraph(ROUNDING_TITLE), Bullets(on_rounding)]
    return blocks


def _on_agreeing(checks: list[Check], files: list[FileCheck], verdicts: list[Agreement]) -> str:
    """Count the cells that agree. If a file does not agree, that is said first."""
    agreeing = verdicts.count(Agreement.AGREES)
    cells = f"{agreeing} of {count(len(verdicts), 'cell')}"
    expected = _expected_values_text(checks)
    file_verdicts = {file.verdict for file in files}
    if Agreement.DIFFERS in file_verdicts:
        return f"The run's files do not agree with its records. Solving again gave {expected} in {cells}."
    if Agreement.NOT_CHECKED in file_verdicts:
        return f"The run's files could not all be checked. Solving again gave {expected} in {cells}."
    verb = "agrees" if agreeing == 1 else "agree"
    return f"{cells} {verb} with {expected}."


def _expected_values_text(checks: list[Check]) -> str:
    if any(check.expected is not None for check in checks):
        return "the stored IT and RES"
    rows = [check.row for check in checks if check.row.published]
    if not rows:
        return "the published values"
    return f"the published {printed_measures(rows)}"


def _on_the_rest(verdicts: list[Agreement]) -> Iterator[str]:
    """Count the cells that do not simply agree."""
    on_rounding = verdicts.count(Agreement.ROUNDING)
    if on_rounding:
        verb = "depends" if on_rounding == 1 else "depend"
        yield f"{on_rounding} {verb} on rounding."
    differing = verdicts.count(Agreement.DIFFERS)
    if differing:
        verb = "differs" if differing == 1 else "differ"
        yield f"{differing} {verb}."
    not_checked = verdicts.count(Agreement.NOT_CHECKED)
    if not_checked:
        yield f"Not checked: {not_checked}."


def against_original(checks: list[Check], inputs: list[FileCheck]) -> Original:
    """Sum up how a run compares with the run from whose folder it was made."""
    agreeing = [check for check in checks if check.verdict is Agreement.AGREES]
    return Original(compared=len(checks), agreeing=len(agreeing), findings=_findings(checks, inputs))


def notes_on_rounding(checks: list[Check]) -> list[str]:
    """Name the cells that depend on rounding, for the verdict of a run that was made from another run's folder."""
    return [f"Depends on rounding: {finding}" for finding in _on_rounding(checks)]


def _findings(checks: list[Check], files: list[FileCheck]) -> list[str]:
    return [*_on_differing_cells(checks), *_on_differing_files(files), *_on_unchecked(checks, files)]


def _on_differing_cells(checks: list[Check]) -> Iterator[str]:
    differing = [check for check in checks if check.verdict is Agreement.DIFFERS]
    for check in differing[:_MOST_CELLS]:
        yield _finding(check)
    if len(differing) > _MOST_CELLS:
        yield f"{len(differing) - _MOST_CELLS} more differ. --tables and --sizes show them."


def _on_differing_files(files: list[FileCheck]) -> Iterator[str]:
    for file in files:
        if file.verdict is not Agreement.DIFFERS:
            continue
        reasons = file_faults.reasons(file)
        for reason in reasons[:_MOST_OF_A_FILE]:
            yield f"{file.name}: {reason}."
        if len(reasons) > _MOST_OF_A_FILE:
            yield f"{file.name}: and {count(len(reasons) - _MOST_OF_A_FILE, 'more difference')}."


def _on_unchecked(checks: list[Check], files: list[FileCheck]) -> Iterator[str]:
    """Yield a sentence for each reason, with the cells and files that were not checked because of it."""
    names_by_reason: dict[str, list[str]] = {}
    for check in checks:
        if check.verdict is Agreement.NOT_CHECKED:
            reason = cell_faults.reason(check)
            names_by_reason.setdefault(reason, []).append(_name_with_place(check))
    for file in files:
        if file.verdict is Agreement.NOT_CHECKED:
            reason = file_faults.reasons(file)[0]
            names_by_reason.setdefault(reason, []).append(file.name)
    for reason, names in names_by_reason.items():
        yield f"Not checked, since {reason}: {some_of(names, most=6)}."


def _name_with_place(check: Check) -> str:
    """Name a cell. If it is checked against published values, add where the first of them is printed."""
    name = check.row.cell.name
    published = check.row.published
    if published is None or check.expected is not None:
        return name
    for source in published.sources.values():
        if not source.is_label:
            return f"{name} ({source.place})"
    return name


def _on_rounding(checks: list[Check]) -> list[str]:
    return [_finding(check) for check in checks if check.verdict is Agreement.ROUNDING]


def _finding(check: Check) -> str:
    """Name a cell and give its reason. The name has the parameters, unless the two results are at different ones."""
    found = check.found
    stored = check.expected
    parameters = None
    if found is not None and (stored is None or stored.parameters == found.parameters):
        parameters = found.parameters
    return f"{check.row.cell.name_at(parameters)}: {cell_faults.reason(check)}."


def scope_of_run(
    results: Results, checks: list[Check], outputs: list[FileCheck], inputs: list[FileCheck], absent: list[str]
) -> list[Block]:
    """Say what `verify` has checked of a run's folder, and what it has not. `absent` names the inputs that it lacks."""
    solved = [check for check in checks if check.found and check.verdict is not Agreement.NOT_CHECKED]
    read = [file.name for file in outputs if file.verdict is not Agreement.NOT_CHECKED]

    checked = []
    if solved:
        checked.append(f"{count(len(solved), 'cell')}, by solving again at the parameters shown")
    checked_keys = {check.row.cell.key for check in checks}
    sweeps = [row for row in results.own if row.cell.key in checked_keys and row.optimum and row.points]
    if sweeps:
        checked.append(f"the optimum of {count(len(sweeps), 'sweep')}, against the stored points")
    if read:
        places = dict.fromkeys(_top_of(name) for name in read)
        checked.append(f"the entries in {count(len(read), 'file')}, against the records ({', '.join(places)})")
    if inputs:
        names = some_of([file.name for file in inputs], most=6)
        checked.append(f"that the inputs and the cells are the run's own ({names})")

    not_checked = list(_not_checked_in_records(results, checked_keys, solved))
    not_checked.append("captions, sentences, pictures, all LaTeX outside of tabular, setup.tex and any other file")
    if read:
        not_checked.append("columns of results.csv or of a report that only one release writes, and the column noisy")
    if not any(file.name.startswith("tables/") for file in outputs):
        not_checked.append("the tables, because the folder has none")
    if absent:
        not_checked.append(f"inputs that the folder lacks ({some_of(absent, most=6)})")
    return [Paragraph("Checked:"), Bullets(checked or ["nothing"]), Paragraph("Not checked:"), Bullets(not_checked)]


def _top_of(name: str) -> str:
    """A file in a subfolder is named by that folder, as in "tables/"."""
    top, slash, _ = name.partition("/")
    return top + slash


def _not_checked_in_records(results: Results, checked_keys: set[str], solved: list[Check]) -> Iterator[str]:
    """Yield each kind of stored value that this run has and that `verify` has to believe."""
    left_out = {row.cell.key for row in results.rows} - checked_keys
    if left_out:
        yield f"{count(len(left_out), 'cell')} that the flags left out, except in the files"
    yield "whether the stored CPU times, machine and back ends are true (--out NEW times the cells here)"

    if any(row.cell.swept for row in results.own):
        yield "whether the other points of a sweep are true (gavebench run DIR --out NEW sweeps again)"
    partial_sweeps = [row for row in results.own if row.optimum and len(row.points) < len(row.cell.choices())]
    if partial_sweeps:
        yield f"the points that {count(len(partial_sweeps), 'sweep')} did not try, or did not store"

    records = results.run.records
    if any(records.measured.values()):
        yield "the stored values of the author's measures"
    if any(records.quantities.values()):
        yield "the stored norms and eigenvalues in formulas"
    if any(records.conditions.values()):
        yield "the stored convergence conditions"

    if any(not check.found.met_test for check in solved if check.found):
        yield "the steps and RES of a failure, which only had to end in the same way"
    if any(check.verdict is Agreement.ROUNDING for check in solved):
        yield "the later steps of a cell that depends on rounding, which only had to be possible"
    if results.published:
        yield "whether the published values are those of the paper"


def lines(checks: list[Check], files: list[FileCheck]) -> list[dict[str, object]]:
    """Make a line for each cell. Unless a stored cell differs, each fault of a file gets a line too."""
    all_lines = [_cell_line(check) for check in checks]
    if any(check.verdict is Agreement.DIFFERS for check in checks if check.expected is not None):
        return all_lines
    for file in files:
        for reason in file_faults.reasons(file):
            all_lines.append({"verdict": file.verdict.value, "reason": f"{file.name}: {reason}"})
    return all_lines


def _cell_line(check: Check) -> dict[str, object]:
    row = check.row
    found = check.found
    expected = check.expected or row.published
    parameters = row.parameters if found is None else found.parameters
    line = place_of(row.cell) | {
        "case": row.cell.case_label,
        "parameters": settings_code(parameters),
        "verdict": check.verdict.value,
        "it": None,
        "res": None,
        "expected_it": None,
        "expected_res": None,
        "reason": cell_faults.reason(check),
    }
    if found is not None:
        line["it"] = found.it
        line["res"] = found.res
    if expected is not None:
        line["expected_it"] = _as_number(expected.it)
        line["expected_res"] = _as_number(expected.res)
    return line


def _as_number(value: float | str | None) -> float | None:
    """A paper's values are kept as text."""
    return float(value) if isinstance(value, str) else value
