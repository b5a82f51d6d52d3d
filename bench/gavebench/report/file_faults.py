"""What is wrong with a file in a run's folder, in words."""

from collections.abc import Iterator

from gavebench.report.document import some_of
from gavebench.results.files import FileCheck, Flaw
from gavebench.results.mismatches import Mismatch

_FLAWS = {
    Flaw.UNREADABLE: "the file cannot be read ({})",
    Flaw.NO_TABLE: "the file cannot be read (there is no table in it)",
    Flaw.NO_HEADER: "the file cannot be read (its first row is not the header)",
    Flaw.NO_CELL: "it {}",
    Flaw.NOT_OF_THE_RUN: "the run has no such table or figure",
    Flaw.NUMBER_OF_TABLES: "it has {} tables, and the records give {}",
    Flaw.CHANGED: "it is not the file that the run was made with",
    Flaw.INVALID_CONFIG: "it is not a valid config",
    Flaw.OTHER_CONFIG: "it differs from run.json in {}",
    Flaw.OTHER_CELL: "{} differs from the config in {}",
    Flaw.OTHER_PUBLISHED: "{} has other published values than line {} of their file",
}


def reasons(file: FileCheck) -> list[str]:
    found: list[str] = []
    for flaw, *facts in file.faults:
        if flaw is Flaw.ENTRIES:
            mismatch, position = facts
            found += [f"in its table no. {position}, {text}" if position else text for text in _entries(mismatch)]
        else:
            found.append(_FLAWS[flaw].format(*(_keys(each) if isinstance(each, list) else each for each in facts)))
    return found


def _keys(keys: list[str]) -> str:
    return ", ".join("the choice of cells" if key == "only" else repr(key) for key in keys)


def _entries(mismatch: Mismatch) -> Iterator[str]:
    line = mismatch.expected or mismatch.shown
    row = ", ".join(_named(heading, line[heading]) for heading in mismatch.stubs if line.get(heading))
    if not mismatch.shown or not mismatch.expected:
        entries = [f"{text} under {name}" for name, text in line.items() if text and name not in mismatch.stubs]
        yield f"the row [{row}] is {'not in the records' if mismatch.shown else 'missing'} ({some_of(entries, 5)})"
        return
    for heading in mismatch.headings:
        shown, expected = (each.get(heading) or "nothing" for each in (mismatch.shown, mismatch.expected))
        yield f"the row [{row}] has {shown} under {heading or 'no heading'}; the records give {expected}"


def _named(heading: str, text: str) -> str:
    """A word speaks for itself, and a number needs its heading."""
    return f"{heading} = {text}" if text.lstrip("-")[:1].isdigit() else text
