"""What is wrong with a file in a run's folder, in words."""

from gavebench.parameters.notation import symbol
from gavebench.printed.lines import Line
from gavebench.report.document import some_of
from gavebench.results.differences import Difference
from gavebench.results.files import FileCheck, Flaw

_SENTENCES = {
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
"""The facts of a fault fill the braces, in their order."""

_WRONG_TYPEFACES = {
    Flaw.BOLD: "is bold, and is not the best",
    Flaw.NO_MARK: "differs from the paper's, and is not marked",
}
"""These are said of an entry whose number is right."""


def reasons(file: FileCheck) -> list[str]:
    """Put each fault of a file into words. A row that differs in several entries gets a reason for each."""
    texts: list[str] = []
    for flaw, *facts in file.faults:
        if flaw is Flaw.ENTRIES:
            texts += _on_difference(*facts)
        elif flaw in _WRONG_TYPEFACES:
            line, heading = facts
            texts.append(f"{_entry_text(line, heading)}, which {_WRONG_TYPEFACES[flaw]}")
        else:
            fact_texts = [_fact_text(fact) for fact in facts]
            texts.append(_SENTENCES[flaw].format(*fact_texts))
    return texts


def _fact_text(fact: object) -> str:
    """A fact that is a list holds keys of the config."""
    if not isinstance(fact, list):
        return str(fact)
    return ", ".join(_key_text(key) for key in fact)


def _key_text(key: str) -> str:
    return "the choice of cells" if key == "only" else repr(key)


def _on_difference(difference: Difference) -> list[str]:
    """Say how a row of a file differs from the records, or that only one of the two has it."""
    shown = difference.shown
    expected = difference.expected
    texts = []
    if shown is not None and expected is not None:
        for heading in difference.headings:
            recorded = expected.texts.get(heading) or "nothing"
            texts.append(f"{_entry_text(shown, heading)}; the records give {recorded}")
    elif shown is not None:
        texts.append(f"at line {shown.line_number}, [{shown.title}] is not in the records ({_values_text(shown)})")
    elif expected is not None:
        texts.append(f"[{expected.title}] is missing ({_values_text(expected)})")
    return texts


def _entry_text(line: Line, heading: str) -> str:
    """Say where an entry of a file is, and what it holds."""
    box = line.boxes.get(heading)
    line_number = line.line_number if box is None else box.line
    value = line.texts.get(heading) or "nothing"
    return f"at line {line_number}, [{line.title}] has {_equation(heading, value)}"


def _values_text(line: Line) -> str:
    equations = [_equation(heading, value) for heading, value in line.texts.items() if value]
    return some_of(equations, most=5)


def _equation(heading: str, value: str) -> str:
    """Write a value with its name, as in "IT = 12". A value with no heading stands alone."""
    if not heading:
        return value
    name = heading.upper() if heading in ("it", "res", "cpu") else symbol(heading)
    return f"{name} = {value}"
