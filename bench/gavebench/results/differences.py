"""Compare the lines of a table, as a file shows them, with those that the records give."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

from gavebench.grouping import grouped
from gavebench.methods.statuses import NOT_RUN
from gavebench.printed.lines import DASH, NUMBER, Line
from gavebench.printed.values import rounds_to

_FEWEST_DIGITS = 3  # a spreadsheet saves 9.7443e-08 as 9.74E-08
_USUAL_DECIMALS = 4  # of a time, as papers print it
_SHOWN_DIGITS = 5  # of a long parameter
_LAST_DIGITS = 1e-12  # relative. The last digits of a mean or a root depend on the machine

Rule = Callable[[Line, Line, str], bool]
"""Given a shown line, the expected line and a heading, a rule says whether the shown text may stand."""
OTHER_HEADINGS = ""
"""The key of the rule for all headings that have no rule of their own."""


@dataclass(frozen=True)
class Difference:
    """A shown line that is not as expected. One of the two is None if the whole row is missing, or has been added."""

    shown: Line | None
    expected: Line | None
    headings: list[str]
    """The headings of the entries that differ."""


def differences(shown: list[Line], expected: list[Line], rules: Mapping[str, Rule] | None = None) -> list[Difference]:
    """Compare two tables, whose lines may be in any order. `rules` are for the texts that need not be the same."""
    rules = rules or {}
    all_differences = []
    for line, partner in partners(shown, expected, rules):
        if line is not None and partner is not None:
            headings = list(_differing_headings(line, partner, rules))
            if headings:
                all_differences.append(Difference(line, partner, headings))
        elif not (says_nothing(line) and says_nothing(partner)):
            all_differences.append(Difference(line, partner, []))
    return all_differences


def partners(
    shown: list[Line], expected: list[Line], rules: Mapping[str, Rule] | None = None
) -> Iterator[tuple[Line | None, Line | None]]:
    """Yield each shown line with the expected one that it stands for. A line that is left over comes with None.

    Among the lines with one key, those that are equal pair up first.
    """
    shown_by_key = grouped(shown, lambda line: line.key)
    expected_by_key = grouped(expected, lambda line: line.key)
    for key in expected_by_key | shown_by_key:
        waiting = expected_by_key.get(key, [])
        unmatched = []
        for line in shown_by_key.get(key, []):
            partner = _first_equal(line, waiting, rules or {})
            if partner is None:
                unmatched.append(line)
            else:
                waiting.remove(partner)
                yield line, partner
        waiting.sort(key=says_nothing)  # a line that may be absent is the last to get a partner
        yield from zip_longest(unmatched, waiting)


def _first_equal(line: Line, candidates: list[Line], rules: Mapping[str, Rule]) -> Line | None:
    for candidate in candidates:
        first_difference = next(_differing_headings(line, candidate, rules), None)
        if first_difference is None:
            return candidate
    return None


def says_nothing(line: Line | None) -> bool:
    """Whether a line is empty, or is about a cell that was not run. Such a line may be there or not."""
    if line is None:
        return True
    texts = set(line.texts.values())
    is_not_run = NOT_RUN in texts or f"{DASH} ({NOT_RUN})" in texts
    return is_not_run or texts <= {"", DASH}


def _differing_headings(shown: Line, expected: Line, rules: Mapping[str, Rule]) -> Iterator[str]:
    for heading in expected.texts | shown.texts:
        if is_same_entry(shown.texts.get(heading, ""), expected.texts.get(heading, "")):
            continue
        rule = rules.get(heading) or rules.get(OTHER_HEADINGS)
        if rule is None or not rule(shown, expected, heading):
            yield heading


def is_same_entry(shown: str, expected: str) -> bool:
    """Whether two entries have the same words and numbers. Spacing does not count, nor how a number is written."""
    if shown == expected or {shown, expected} == {"", DASH}:
        return True
    if shown == DASH and re.fullmatch(rf"{DASH} \(.*\)", expected):  # a failure need not give its reason
        return True
    if _words_round_numbers(shown) != _words_round_numbers(expected):
        return False
    number_pairs = zip(NUMBER.findall(shown), NUMBER.findall(expected), strict=True)
    return all(_is_same_number(shown_number, expected_number) for shown_number, expected_number in number_pairs)


def _words_round_numbers(entry: str) -> list[str]:
    """List the texts before, between and after the numbers of an entry, without their spaces."""
    texts = NUMBER.split(entry)[::2]  # the split gives texts and numbers in turn
    return ["".join(text.split()) for text in texts]


def _is_same_number(shown: str, expected: str) -> bool:
    """Whether two numbers are equal, or one is the other with the digits that a table or a spreadsheet keeps."""
    shown_value = float(shown)
    expected_value = float(expected)
    if shown_value == expected_value:
        return True
    if expected.isdigit() or math.isinf(shown_value) or math.isinf(expected_value):
        return False
    if math.isclose(shown_value, expected_value, rel_tol=_LAST_DIGITS):
        return True
    if _is_rounded(expected_value, shown, _FEWEST_DIGITS):
        return True

    _, _, decimals = shown.partition(".")
    has_exponent = "e" in shown.lower() or "e" in expected.lower()
    if len(decimals) == _USUAL_DECIMALS and not has_exponent and rounds_to(expected_value, shown):
        return True
    return _is_rounded(shown_value, expected, _SHOWN_DIGITS)


def _is_rounded(value: float, text: str, fewest_digits: int) -> bool:
    """Whether the value rounds to the text. A text with too few digits is taken to have lost its last zeros."""
    if significant_digits(text) < fewest_digits:
        text = f"{float(text):.{fewest_digits - 1}e}"
    return rounds_to(value, text)


def significant_digits(number: str) -> int:
    return len(Decimal(number).as_tuple().digits)
