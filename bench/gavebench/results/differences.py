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

Rule = Callable[[Line, Line, str], bool]
"""Whether a shown line may have its text under a heading, given the line that the records give."""


@dataclass(frozen=True)
class Difference:
    """One of the two lines is None if the whole row is missing, or has been added."""

    shown: Line | None
    expected: Line | None
    headings: list[str]
    """Of the entries that differ."""


def differences(shown: list[Line], expected: list[Line], rules: Mapping[str, Rule] | None = None) -> list[Difference]:
    """The lines may be in any order. `rules` are for the headings whose texts need not be the same."""
    found = []
    for line, ours in partners(shown, expected, rules):
        if line is not None and ours is not None:
            if headings := list(_differing(line, ours, rules or {})):
                found.append(Difference(line, ours, headings))
        elif not says_nothing(line or ours):
            found.append(Difference(line, ours, []))
    return found


def partners(
    shown: list[Line], expected: list[Line], rules: Mapping[str, Rule] | None = None
) -> Iterator[tuple[Line | None, Line | None]]:
    """Each shown line with the expected one that it stands for. Among lines with one key, equal ones come first."""
    all_shown = grouped(shown, lambda line: line.key)
    all_expected = grouped(expected, lambda line: line.key)
    for key in all_expected | all_shown:
        waiting = all_expected.get(key, [])
        unmatched = []
        for line in all_shown.get(key, []):
            equal = (ours for ours in waiting if next(_differing(line, ours, rules or {}), None) is None)
            if (partner := next(equal, None)) is None:
                unmatched.append(line)
            else:
                waiting.remove(partner)
                yield line, partner
        yield from zip_longest(unmatched, sorted(waiting, key=says_nothing))


def says_nothing(line: Line | None) -> bool:
    """A row for a cell that was not run may be there or not."""
    texts = line.texts.values() if line else []
    return any(text in (NOT_RUN, f"{DASH} ({NOT_RUN})") for text in texts) or set(texts) <= {"", DASH}


def _differing(line: Line, ours: Line, rules: Mapping[str, Rule]) -> Iterator[str]:
    for heading in ours.texts | line.texts:
        if not is_same_entry(line.texts.get(heading, ""), ours.texts.get(heading, "")):
            rule = rules.get(heading) or rules.get("")
            if rule is None or not rule(line, ours, heading):
                yield heading


def is_same_entry(shown: str, expected: str) -> bool:
    """The same words and the same numbers. Spacing does not count, nor how a number is written."""
    if shown == expected or {shown, expected} == {"", DASH}:
        return True
    if shown == DASH and re.fullmatch(rf"{DASH} \(.*\)", expected):  # a failure need not give its reason
        return True
    parts = NUMBER.split(shown)  # words and numbers in turn
    our_parts = NUMBER.split(expected)
    if list(map(_bare, parts[::2])) != list(map(_bare, our_parts[::2])):
        return False
    return all(_is_same_number(*pair) for pair in zip(parts[1::2], our_parts[1::2], strict=True))


def _is_same_number(shown: str, expected: str) -> bool:
    value = float(shown)
    our_value = float(expected)
    if value == our_value or expected.isdigit():
        return value == our_value
    if math.isinf(value) or math.isinf(our_value):
        return False
    # The last digits of a mean or a root depend on the machine.
    if math.isclose(value, our_value, rel_tol=1e-12) or _is_rounded(our_value, shown, _FEWEST_DIGITS):
        return True
    has_usual_decimals = len(shown.partition(".")[2]) == _USUAL_DECIMALS and "e" not in (shown + expected).lower()
    return (has_usual_decimals and rounds_to(our_value, shown)) or _is_rounded(value, expected, _SHOWN_DIGITS)


def _is_rounded(value: float, text: str, fewest_digits: int) -> bool:
    """A text with fewer digits has lost its last zeros."""
    has_enough = len(Decimal(text).as_tuple().digits) >= fewest_digits
    return rounds_to(value, text if has_enough else f"{float(text):.{fewest_digits - 1}e}")


def _bare(text: str) -> str:
    return "".join(text.split())
