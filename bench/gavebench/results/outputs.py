"""Judge the tables in a run's files against those that its records give. The release that wrote them does not count.

Throughout, `shown` are the lines of a file, and `expected` are the lines that the records give.
"""

from gavebench.grouping import grouped
from gavebench.printed.lines import Key, Line
from gavebench.results import opinions
from gavebench.results.differences import OTHER_HEADINGS, Difference, Rule, differences, is_same_entry
from gavebench.results.files import Fault, Flaw

_ESSENTIAL = {"n", "method", "it", "res", "cpu", "status"}  # the columns that results.csv must have


def faults_of_results(shown: list[Line], expected: list[Line], further: list[Line]) -> list[Fault]:
    """Judge a table of results. It may also show values of the lines `further`, such as a failure's parameters."""
    further_by_key = grouped(further, lambda line: line.key)

    def is_a_further_value(line: Line, partner: Line, heading: str) -> bool:
        if heading in partner.texts:
            return False
        texts = [further_line.texts.get(heading, "") for further_line in further_by_key.get(line.key, [])]
        return any(is_same_entry(line.texts[heading], text) for text in texts)

    faults = _as_faults(differences(shown, expected, {OTHER_HEADINGS: is_a_further_value}))
    if any(_mentions_the_paper(line) for line in expected):
        for line, heading in opinions.missing_marks(shown, expected):
            faults.append((Flaw.NO_MARK, line, heading))
    else:
        for line, heading in opinions.false_bold_type(shown, expected):
            faults.append((Flaw.BOLD, line, heading))
    return faults


def _mentions_the_paper(line: Line) -> bool:
    return any("paper" in name for name in [*line.key.tags, *line.texts])


def is_mixed(shown: list[Line], expected: list[Line]) -> bool:
    """Whether a table has labels that extend ours, as "ours, own ω" does."""
    our_labels = {_label(line) for line in expected} - {""}
    other_labels = {_label(line) for line in shown} - our_labels - {""}
    return bool(other_labels) and all(label.startswith(tuple(our_labels)) for label in other_labels)


def faults_of_mixed_results(shown: list[Line], expected: list[Line]) -> list[Fault]:
    """Judge a table that mixes several of ours, under labels of its own. Each value must be one that they have."""
    expected_by_cell = grouped(expected, _key_without_label)
    false_entries = []
    for line in shown:
        lines_of_cell = expected_by_cell.get(_key_without_label(line), [])
        for heading, text in line.texts.items():
            sources = _possible_sources(line, heading, lines_of_cell)
            if not sources:
                if not is_same_entry(text, ""):
                    false_entries.append(Difference(line, None, [heading]))
            elif not any(is_same_entry(text, source.texts[heading]) for source in sources):
                false_entries.append(Difference(line, sources[0], [heading]))
    return _as_faults(false_entries)


def _possible_sources(line: Line, heading: str, lines_of_cell: list[Line]) -> list[Line]:
    """List the expected lines from which an entry may come. One with the very same label rules out the others.

    A row with the label "ours, own ω" may have a value of the row "ours", or of a row with no such label.
    """
    label = _label(line)
    sources = [source for source in lines_of_cell if heading in source.texts and label.startswith(_label(source))]
    namesakes = [source for source in sources if source.key == line.key]
    if label and namesakes:
        return namesakes
    return sources


def _label(line: Line) -> str:
    return "".join(line.key.tags)


def _key_without_label(line: Line) -> Key:
    return line.key._replace(tags=())


def faults_of_stored_results(shown: list[Line], expected: list[Line]) -> list[Fault]:
    """Judge results.csv. It may lack a column that is not essential, since columns are added from time to time."""
    compared_headings = _ESSENTIAL | _headings_of(shown)

    def is_absent(line: Line, partner: Line, heading: str) -> bool:
        return heading not in compared_headings

    rules: dict[str, Rule] = {name: rule for name, rule in opinions.OF_RESULTS.items() if name in compared_headings}
    rules[OTHER_HEADINGS] = is_absent
    return _as_faults(differences(shown, expected, rules))


def faults_of_figure(shown: list[Line], expected: list[Line]) -> list[Fault]:
    return _as_faults(differences(shown, expected))


def has_whole_curves(shown: list[Line], curves: list[list[Line]]) -> bool:
    """Whether a figure's data are made of these curves, each in full. Which of them share a figure does not count."""
    if not shown:
        return False
    shown_by_key = grouped(shown, lambda line: line.key)
    points: dict[tuple[Key, str], Line] = {}  # a point that lies on several curves is here once
    for curve in curves:
        if _shows_whole_curve(shown_by_key, curve):
            for line in curve:
                entries = {heading: text for heading, text in line.texts.items() if text}
                points[line.key, repr(entries)] = line
    unexplained = differences(shown, list(points.values()))
    return all(difference.shown is None for difference in unexplained)


def _shows_whole_curve(shown_by_key: dict[Key, list[Line]], curve: list[Line]) -> bool:
    candidates = []
    for key in {line.key for line in curve}:
        candidates += shown_by_key.get(key, [])
    return all(difference.expected is None for difference in differences(candidates, curve))


def faults_of_findings(shown: list[Line], expected: list[Line], may_have_other_rows: bool) -> list[Fault]:
    """Judge a report's table of claims, conditions or facts. A column that only one of the two has is not compared."""

    def is_in_one_only(line: Line, partner: Line, heading: str) -> bool:
        return heading not in line.texts or heading not in partner.texts

    shown_headings = _headings_of(shown)
    rules: dict[str, Rule] = {name: rule for name, rule in opinions.OF_CLAIMS.items() if name in shown_headings}
    rules[OTHER_HEADINGS] = is_in_one_only
    all_differences = differences(shown, expected, rules)
    if not may_have_other_rows:
        return _as_faults(all_differences)

    expected_keys = {line.key for line in expected}
    in_shared_rows = []
    for difference in all_differences:
        if difference.shown is not None and difference.shown.key in expected_keys:
            in_shared_rows.append(difference)
    return _as_faults(in_shared_rows)


def _headings_of(lines: list[Line]) -> set[str]:
    headings: set[str] = set()
    for line in lines:
        headings.update(line.texts)
    return headings


def _as_faults(false_entries: list[Difference]) -> list[Fault]:
    return [(Flaw.ENTRIES, difference) for difference in false_entries]
