"""What `verify` found, in words and flat lines."""

from collections.abc import Iterator, Sequence

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, outcome_text, settings_code, settings_text
from gavebench.report.document import Block, Bullets, Paragraph, joined, some_of
from gavebench.report.file_faults import reasons
from gavebench.report.printed_values import difference, printed_measures
from gavebench.report.rounding import ROUNDING_TITLE, range_text
from gavebench.report.summary import TONES
from gavebench.results import Results
from gavebench.results.exports import place_of
from gavebench.results.files import FileCheck
from gavebench.results.published import Agreement
from gavebench.results.verification import Check, Obstacle, verdict_of
from gavebench.store import Outcome
from gavebench.store.info import Original

_OBSTACLES = {
    Obstacle.NEEDS_CODE: "it needs the author's code, which runs only with --run-code",
    Obstacle.CODE_NOT_KEPT: "it needs the author's code, which the folder lacks or which cannot be loaded",
    Obstacle.FILES_NOT_SHARED: "it gives another result here, and may need {}, which the folder lacks",
    Obstacle.COMPUTED_VALUES: "it gives another result here, and its script computes {} anew",
    Obstacle.OUTSIDE: "it gives another result here, and depends on the author's environment or on another program",
    Obstacle.NOT_RUN: "the run has no result for it",
    Obstacle.NO_PARAMETERS: "its parameters are not printed, and only a sweep finds them",
    Obstacle.NOTHING_TO_JUDGE: "nothing is printed that can be judged",
    Obstacle.LOW_STEP_LIMIT: "the config's max_iter is below the number of steps that the paper says it exceeds",
    Obstacle.DEPENDS_ON_TIME: "the time limit was reached, which depends on the machine",
    Obstacle.ERROR: "its solve ended in an error",
    Obstacle.NOT_RUN_AGAIN: "the new run has no result for it",
    Obstacle.EARLIER_MARK: "its mark † does not follow this release's rule",
    Obstacle.OTHER_RELEASE: "version {} made the run, and this release may solve it in another way",
    Obstacle.PACKAGE_ONLY_THERE: "its method takes another path without {}, which cannot be used here",
    Obstacle.PACKAGE_ONLY_HERE: "its method takes another path with {}, which the run was made without",
}
_MOST_CELLS, _MOST_OF_A_FILE = 40, 10  # differences that are listed


def reason(check: Check) -> str:
    """Empty where it agrees."""
    text = _cause(check)
    sensitivity = check.sensitivity
    if sensitivity is None or check.obstacle is not None or check.verdict is Agreement.AGREES:
        return text
    if check.broken_rule:
        return f"{text}; the stored solve contradicts itself, since {check.broken_rule}"
    if check.verdict is Agreement.ROUNDING:
        return f"{text}; {range_text(sensitivity)}"
    return text if sensitivity.is_steady else f"{text}; {range_text(sensitivity)}, which does not explain it"


def _cause(check: Check) -> str:
    found, expected = check.found, check.expected
    if check.obstacle is Obstacle.FILES_NOT_KEPT:
        cell = check.row.cell
        names = [*cell.problem.files.values(), *(str(cell.parameters[name]) for name in cell.matrix_digests)]
        return f"it needs {joined(dict.fromkeys(names))}, and the folder lacks a file or it has changed"
    if check.obstacle is not None:
        text = _OBSTACLES[check.obstacle].format(joined(check.names))
        return f"{text} ({found.message})" if found and found.message else text
    if expected and check.better_point:
        return f"its optimum is {_at(expected)}, but its own sweep has the better {_at(check.better_point)}"
    if expected and check.is_off_the_grid:
        return f"its optimum is {_at(expected)}, which is no point of its sweep"
    if check.verdict is Agreement.AGREES or found is None:
        return ""
    if expected is None:
        return difference(check.row)
    if check.other_value:
        name, ours, theirs = check.other_value
        return (
            f"the stored run has {theirs:.6g} for {name}; we now find {'none' if ours is None else format(ours, '.6g')}"
        )
    if found.parameters != expected.parameters:
        return f"the stored run has {_at(expected)}; we now find {_at(found)}"
    text = f"the stored run has {outcome_text(expected)}; we now find {outcome_text(found)}"
    solved = [each.solved_count(check.row.cell) for each in (expected, found)]
    if found.met_test and expected.met_test and solved[0] != solved[1]:
        text += f" ({solved[1]} solved for {solved[0]})"
    elif found.met_test and expected.met_test and found.it != expected.it:
        text += f" (IT {(found.it or 0) - (expected.it or 0):+.4g})"
    elif found.met_test and expected.res and found.res is not None:
        other = [name for name, total in found.counts.items() if total != expected.counts.get(name)]
        counts = [f", {name} {found.counts[name]:.10g} for {expected.counts.get(name, 0):.10g}" for name in other]
        text += f" (RES {found.res / expected.res - 1:+.1%}{''.join(counts)})"
    return text


def conclusion(
    checks: list[Check], files: list[FileCheck], unmatched: Sequence[FileCheck] = (), unread: Sequence[FileCheck] = ()
) -> list[Block]:
    """`unmatched` has each published row that no cell is for, which counts as a cell. `unread` has single entries."""
    verdicts = [check.verdict for check in checks] + [row.verdict for row in unmatched]
    agreeing, differing = verdicts.count(Agreement.AGREES), verdicts.count(Agreement.DIFFERS)
    cells = f"{agreeing} of {count(len(verdicts), 'cell')}"
    source = "the stored IT and RES"
    if not any(check.expected for check in checks):
        rows = [check.row for check in checks if check.row.published]
        source = f"the published {printed_measures(rows) if rows else 'values'}"
    if faulty := [file for file in files if file.verdict is not Agreement.AGREES]:
        is_wrong = any(file.verdict is Agreement.DIFFERS for file in faulty)
        text = f"The run's files {'do not agree with its records' if is_wrong else 'could not all be checked'}. "
        text += f"Solving again gave {source} in {cells}."
    else:
        text = f"{cells} {'agrees' if agreeing == 1 else 'agree'} with {source}."
    if on_rounding := verdicts.count(Agreement.ROUNDING):
        text += f" {on_rounding} {'depends' if on_rounding == 1 else 'depend'} on rounding."
    text += f" {differing} {'differs' if differing == 1 else 'differ'}." if differing else ""
    text += f" Not checked: {verdicts.count(Agreement.NOT_CHECKED)}." if Agreement.NOT_CHECKED in verdicts else ""
    text += f" {count(len(unread), 'printed value')} could not be placed or read." if unread else ""
    findings = list(_findings(checks, [*files, *unmatched, *unread]))
    answer = Paragraph(text, TONES[verdict_of(checks, [*files, *unmatched, *unread])])
    blocks: list[Block] = [answer, Bullets(findings)] if findings else [answer]
    return [*blocks, Paragraph(ROUNDING_TITLE), Bullets(_on_rounding(checks))] if on_rounding else blocks


def against_original(checks: list[Check], inputs: list[FileCheck]) -> Original:
    agreeing = sum(check.verdict is Agreement.AGREES for check in checks)
    return Original(compared=len(checks), agreeing=agreeing, findings=list(_findings(checks, inputs)))


def notes_on_rounding(checks: list[Check]) -> list[str]:
    """For the verdict of a run that was made from another run's folder."""
    return [f"Depends on rounding: {finding}" for finding in _on_rounding(checks)]


def scope_of_run(
    results: Results, checks: list[Check], outputs: list[FileCheck], inputs: list[FileCheck], absent: list[str]
) -> list[Block]:
    """The last lines: what was checked, and what was not."""
    solved = [check for check in checks if check.found and check.verdict is not Agreement.NOT_CHECKED]
    keys, all_keys = {check.row.cell.key for check in checks}, {row.cell.key for row in results.rows}
    sweeps = [row for row in results.own if row.cell.key in keys and row.optimum and row.points]
    gapped = [row for row in results.own if row.optimum and len(row.points) < len(row.cell.choices())]
    read = [file.name for file in outputs if file.verdict is not Agreement.NOT_CHECKED]
    places = dict.fromkeys("".join(name.partition("/")[:2]) for name in read)
    checked = {
        f"{count(len(solved), 'cell')}, by solving again at the parameters shown": solved,
        f"the optimum of {count(len(sweeps), 'sweep')}, against the stored points": sweeps,
        f"the entries in {count(len(read), 'file')}, against the records ({', '.join(places)})": read,
        f"that the inputs and the cells are the run's own ({some_of((file.name for file in inputs), 6)})": inputs,
    }
    records = results.run.records
    not_checked = {
        f"{count(len(all_keys - keys), 'cell')} that the flags left out, except in the files": all_keys - keys,
        "whether the stored CPU times, machine and back ends are true (--out NEW times the cells here)": True,
        "whether the other points of a sweep are true (gavebench run DIR --out NEW sweeps again)": any(
            row.cell.swept for row in results.own
        ),
        f"the points that {count(len(gapped), 'sweep')} did not try, or did not store": gapped,
        "the stored values of the author's measures": any(records.measured.values()),
        "the stored norms and eigenvalues in formulas": any(records.quantities.values()),
        "the stored convergence conditions": any(records.conditions.values()),
        "the steps and RES of a failure, which only had to end in the same way": any(
            check.found and not check.found.met_test for check in solved
        ),
        "the later steps of a cell that depends on rounding, which only had to be possible": any(
            check.verdict is Agreement.ROUNDING for check in solved
        ),
        "whether the published values are those of the paper": results.published,
        "captions, sentences, pictures, all LaTeX outside of tabular, setup.tex and any other file": True,
        "columns of results.csv or of a report that only one release writes, and the column noisy": read,
        "the tables, because the folder has none": not any(file.name.startswith("tables/") for file in outputs),
        f"inputs that the folder lacks ({some_of(absent, 6)})": absent,
    }
    blocks: list[Block] = []
    for title, parts in (("Checked:", checked), ("Not checked:", not_checked)):
        blocks += [Paragraph(title), Bullets([text for text, applies in parts.items() if applies] or ["nothing"])]
    return blocks


def lines(checks: list[Check], files: list[FileCheck]) -> list[dict[str, object]]:
    found: list[dict[str, object]] = []
    for check in checks:
        row, ours, theirs = check.row, check.found, check.expected or check.row.published
        line = place_of(row.cell) | {"case": row.cell.case_label}
        line |= {
            "parameters": settings_code(ours.parameters if ours else row.parameters),
            "verdict": check.verdict.value,
        }
        line |= {"it": ours and ours.it, "res": ours and ours.res}
        for name in ("it", "res"):
            value = theirs and vars(theirs)[name]
            line[f"expected_{name}"] = float(value) if isinstance(value, str) else value  # a paper's is text
        found.append(line | {"reason": reason(check)})
    for file in [] if any(check.expected and check.verdict is Agreement.DIFFERS for check in checks) else files:
        found += [{"verdict": file.verdict.value, "reason": f"{file.name}: {cause}"} for cause in reasons(file)]
    return found


def _findings(checks: list[Check], files: list[FileCheck]) -> Iterator[str]:
    differing = [check for check in checks if check.verdict is Agreement.DIFFERS]
    yield from map(_finding, differing[:_MOST_CELLS])
    if len(differing) > _MOST_CELLS:
        yield f"{len(differing) - _MOST_CELLS} more differ. --tables and --sizes show them."
    for file in (file for file in files if file.verdict is Agreement.DIFFERS):
        yield from (f"{file.name}: {cause}." for cause in reasons(file)[:_MOST_OF_A_FILE])
        if (more := len(reasons(file)) - _MOST_OF_A_FILE) > 0:
            yield f"{file.name}: and {count(more, 'more difference')}."
    causes = [(_name_with_place(check), reason(check)) for check in checks if check.verdict is Agreement.NOT_CHECKED]
    causes += [(file.name, reasons(file)[0]) for file in files if file.verdict is Agreement.NOT_CHECKED]
    for cause, own in grouped(causes, lambda pair: pair[1]).items():
        yield f"Not checked, since {cause}: {some_of((name for name, _ in own), 6)}."


def _name_with_place(check: Check) -> str:
    printed = check.row.published if check.expected is None else None
    place = next((source.place for source in printed.sources.values() if not source.is_label), "") if printed else ""
    return f"{check.row.cell.name} ({place})" if place else check.row.cell.name


def _on_rounding(checks: list[Check]) -> list[str]:
    return [_finding(check) for check in checks if check.verdict is Agreement.ROUNDING]


def _finding(check: Check) -> str:
    found = check.found
    expected = check.expected or found
    point = found.parameters if found and expected and found.parameters == expected.parameters else None
    return f"{check.row.cell.name_at(point)}: {reason(check)}."


def _at(outcome: Outcome) -> str:
    point = settings_text(outcome.parameters)
    return f"{point} with {outcome_text(outcome)}" if point else f"no point ({outcome.status})"
