"""What is wrong with a file in a run's folder, in words."""

from collections.abc import Iterator

from gavebench.parameters.notation import symbol
from gavebench.printed.lines import Line
from gavebench.report.document import some_of
from gavebench.results.differences import Difference
from gavebench.results.files import FileCheck, Flaw

_FLAWS = {
    Flaw.UNREADABLE: "the file cannot be read ({})",
    Flaw.NO_TABLE: "the file cannot be read (there is no table in it)",
    Flaw.NO_HEADER: "the file cannot be read (its first row is not the header)",
    Flaw.UNKNOWN_TABLE: "its table at line {} is none that the records give",
    Flaw.NO_CELL: "it {}",
    Flaw.NOT_READ: "{}",
    Flaw.NOT_OF_THE_RUN: "the run has no such table or figure",
    Flaw.MISSING_TABLE: "Table {} is missing",
    Flaw.STRAY: "line {} has the number {}, which belongs to no result",
    Flaw.CHANGED: "it is not the file that the run was made with",
    Flaw.INVALID_CONFIG: "it is not a valid config",
    Flaw.OTHER_CONFIG: "it differs from run.json in {}",
    Flaw.OTHER_CELL: "{} differs from the config in {}",
    Flaw.OTHER_PUBLISHED: "{} has other published values than line {} of their file",
}
_TYPE = {Flaw.BOLD: "is bold, and is not the best", Flaw.NO_MARK: "differs from the paper's, and is not marked"}


def reasons(file: FileCheck) -> list[str]:
    found: list[str] = []
    for flaw, *facts in file.faults:
        if flaw is Flaw.ENTRIES:
            found += _entries(*facts)
        elif flaw in _TYPE:
            line, name = facts
            found.append(f"{_entry(line, name)}, which {_TYPE[flaw]}")
        else:
            found.append(_FLAWS[flaw].format(*(_keys(each) if isinstance(each, list) else each for each in facts)))
    return found


def _keys(keys: list[str]) -> str:
    return ", ".join("the choice of cells" if key == "only" else repr(key) for key in keys)


def _entries(difference: Difference) -> Iterator[str]:
    shown = difference.shown
    expected = difference.expected
    if shown is not None and expected is not None:
        for name in difference.headings:
            yield f"{_entry(shown, name)}; the records give {expected.texts.get(name) or 'nothing'}"
    elif shown is not None:
        yield f"at line {shown.line_number}, [{shown.title}] is not in the records ({_values(shown)})"
    elif expected is not None:
        yield f"[{expected.title}] is missing ({_values(expected)})"


def _entry(line: Line, name: str) -> str:
    number = line.boxes[name].line if name in line.boxes else line.line_number
    return f"at line {number}, [{line.title}] has {_heading(name)}{line.texts.get(name) or 'nothing'}"


def _values(line: Line) -> str:
    return some_of((f"{_heading(name)}{text}" for name, text in line.texts.items() if text), 5)


def _heading(name: str) -> str:
    return f"{name.upper() if name in ('it', 'res', 'cpu') else symbol(name)} = " if name else ""
