"""Compare the entries of a table, as a file shows them, with those that the records give."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

from gavebench.grouping import grouped
from gavebench.results.published import rounds_to

Line = dict[str, str]
"""A row's texts, by their headings."""
_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?)")
_FEWEST_DIGITS = 3  # a spreadsheet saves 9.7443e-08 as 9.74E-08


@dataclass(frozen=True)
class Mismatch:
    """One of the two lines is empty if the whole row is missing, or has been added."""

    shown: Line
    expected: Line
    stubs: list[str]
    headings: list[str]
    """Of the entries that differ."""


def mismatches(shown: list[Line], expected: list[Line], stubs: list[str], is_older: bool) -> Iterator[Mismatch]:
    """The rows may be in any order. The columns `stubs` name a row, though several rows may have one name.

    `is_older` says that an earlier release may have written the file.
    """

    def name(line: Line) -> tuple[str, ...]:
        return tuple(_NUMBER.sub(lambda found: f"{float(found[0]):.3g}", _bare(line.get(each, ""))) for each in stubs)

    def differing(line: Line, ours: Line) -> Iterator[str]:
        return (each for each in ours | line if not is_same_entry(line.get(each, ""), ours.get(each, ""), is_older))

    all_shown, all_expected = grouped(shown, name), grouped(expected, name)
    for key in all_expected | all_shown:
        waiting, unmatched = all_expected.get(key, []), []
        for line in all_shown.get(key, []):
            partner = next((ours for ours in waiting if next(differing(line, ours), None) is None), None)
            if partner is None:
                unmatched.append(line)
            else:
                waiting.remove(partner)
        for line, ours in zip_longest(unmatched, waiting, fillvalue=Line()):
            yield Mismatch(line, ours, stubs, list(differing(line, ours)))


def is_same_entry(shown: str, expected: str, is_older: bool) -> bool:
    """The same words and the same numbers. Spacing does not count, nor how a number is written."""
    if shown == expected:
        return True
    parts, our_parts = _NUMBER.split(shown), _NUMBER.split(expected)  # words and numbers in turn
    if list(map(_bare, parts[::2])) != list(map(_bare, our_parts[::2])):
        return False
    return all(_is_same_number(*pair, is_older) for pair in zip(parts[1::2], our_parts[1::2], strict=True))


def _is_same_number(shown: str, expected: str, is_older: bool) -> bool:
    value, our_value = float(shown), float(expected)
    if value == our_value or expected.isdigit():
        return value == our_value
    if math.isinf(value) or math.isinf(our_value):
        return False
    # The last digits of a mean or a root depend on the machine.
    if math.isclose(value, our_value, rel_tol=1e-12) or _is_rounded(our_value, shown, _FEWEST_DIGITS):
        return True
    # Versions 1.0 and 1.1 gave every time four decimals, and every parameter all its digits.
    is_time = len(shown.partition(".")[2]) == 4 and "e" not in expected
    return is_older and ((is_time and rounds_to(our_value, shown)) or _is_rounded(value, expected, 5))


def _is_rounded(value: float, text: str, fewest_digits: int) -> bool:
    """A text with fewer digits has lost its last zeros."""
    has_enough = len(Decimal(text).as_tuple().digits) >= fewest_digits
    return rounds_to(value, text if has_enough else f"{float(text):.{fewest_digits - 1}e}")


def _bare(text: str) -> str:
    return "".join(text.split())
