"""Judge the tables in a run's files against those that its records give. The release that wrote them does not count."""

from gavebench.grouping import grouped
from gavebench.printed.lines import Key, Line
from gavebench.results import opinions
from gavebench.results.differences import Difference, Rule, differences, is_same_entry
from gavebench.results.files import Fault, Flaw

_ESSENTIAL = ("n", "method", "it", "res", "cpu", "status")  # of results.csv


def faults_of_results(shown: list[Line], expected: list[Line], further: list[Line]) -> list[Fault]:
    """Of a table of results. It may also show values of the lines `further`, such as a failure's parameters."""
    by_key = grouped(further, lambda line: line.key)

    def is_in_the_records(line: Line, ours: Line, heading: str) -> bool:
        others = [each.texts.get(heading, "") for each in by_key.get(line.key, [])]
        return heading not in ours.texts and any(is_same_entry(line.texts[heading], text) for text in others)

    faults = _faults(differences(shown, expected, {"": is_in_the_records}))
    if any("paper" in name for line in expected for name in [*line.key.tags, *line.texts]):
        return faults + [(Flaw.NO_MARK, *entry) for entry in opinions.missing_marks(shown, expected)]
    return faults + [(Flaw.BOLD, *entry) for entry in opinions.false_bold_type(shown, expected)]


def is_mixed(shown: list[Line], expected: list[Line]) -> bool:
    """Whether a table has labels that extend ours, as "ours, own ω" does."""
    known = {"".join(line.key.tags) for line in expected} - {""}
    others = {"".join(line.key.tags) for line in shown} - known - {""}
    return bool(others) and all(label.startswith(tuple(known)) for label in others)


def faults_of_mixed_results(shown: list[Line], expected: list[Line]) -> list[Fault]:
    """Of a table that mixes several of ours, under labels of its own. Each value must be one that they have.

    A row with the label "ours, own ω" may have a value of the row "ours", or of a row with no such label.
    """
    by_cell = grouped(expected, lambda line: line.key._replace(tags=()))
    found = []
    for line in shown:
        cell = by_cell.get(line.key._replace(tags=()), [])
        label = "".join(line.key.tags)
        for heading, text in line.texts.items():
            candidates = [each for each in cell if heading in each.texts and label.startswith("".join(each.key.tags))]
            candidates = [each for each in candidates if label and each.key == line.key] or candidates
            texts = [each.texts[heading] for each in candidates] or [""]
            if not any(is_same_entry(text, ours) for ours in texts):
                found.append(Difference(line, candidates[0] if candidates else None, [heading]))
    return _faults(found)


def faults_of_stored_results(shown: list[Line], expected: list[Line]) -> list[Fault]:
    """Of results.csv. It may lack a column that is not essential, since columns are added from time to time."""
    headings = {*_ESSENTIAL, *(heading for line in shown for heading in line.texts)}

    def is_absent(line: Line, ours: Line, heading: str) -> bool:
        return heading not in headings

    rules: dict[str, Rule] = {name: rule for name, rule in opinions.OF_RESULTS.items() if name in headings}
    return _faults(differences(shown, expected, rules | {"": is_absent}))


def faults_of_figure(shown: list[Line], expected: list[Line]) -> list[Fault]:
    return _faults(differences(shown, expected))


def has_whole_curves(shown: list[Line], curves: list[list[Line]]) -> bool:
    """Whether a figure's data are made of these curves, each in full. Which of them share a figure does not count."""
    by_key = grouped(shown, lambda line: line.key)
    covered: dict[Key, dict[str, Line]] = {}
    for curve in curves:
        near = [line for key in {line.key for line in curve} for line in by_key.get(key, [])]
        if not any(each.expected for each in differences(near, curve)):
            for line in curve:
                covered.setdefault(line.key, {})[repr({k: text for k, text in line.texts.items() if text})] = line
    known = [line for own in covered.values() for line in own.values()]
    return bool(shown) and not any(each.shown for each in differences(shown, known))


def faults_of_findings(shown: list[Line], expected: list[Line], may_have_other_rows: bool) -> list[Fault]:
    """Of a report's table of claims, conditions or facts. A column that only one of the two has is not compared."""

    def is_in_one_only(line: Line, ours: Line, heading: str) -> bool:
        return heading not in line.texts or heading not in ours.texts

    shared = {heading for line in shown for heading in line.texts}
    rules: dict[str, Rule] = {name: rule for name, rule in opinions.OF_CLAIMS.items() if name in shared}
    found = differences(shown, expected, rules | {"": is_in_one_only})
    if may_have_other_rows:
        known = {line.key for line in expected}
        found = [each for each in found if each.shown is not None and each.shown.key in known]
    return _faults(found)


def _faults(found: list[Difference]) -> list[Fault]:
    return [(Flaw.ENTRIES, difference) for difference in found]
