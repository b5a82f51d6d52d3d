"""What a file says by a rule of opinion, such as bold type. Such rules change, so only what none allows is false.

In each rule below, `shown` is a line of the file, and `expected` is the line that the records give today.
"""

import re
from collections.abc import Iterator
from enum import IntEnum

from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.printed.lines import NUMBER, Line
from gavebench.results.differences import Rule, partners

_CLEARLY_SLOWER = 1.3  # no rule makes a time bold that is so many times the best
_OTHER_ESTIMATE = 1.1  # the factor by which the least, the median and the paired estimate of a ratio may differ
_LESS_IS_BETTER = ("it", "cpu", "res", "error", "inner", "solves", "factorizations", "")
_NO_CLAIM = re.compile(r"(does )?not .*|undecided|fails")


class _Strength(IntEnum):
    """How much a verdict says in favour of a claim."""

    NOTHING = 0
    PART = 1
    ALL = 2


def false_bold_type(shown: list[Line], expected: list[Line]) -> Iterator[tuple[Line, str]]:
    """Yield the line and the heading of each bold entry that cannot be called the best."""
    expected_of = dict(_paired_lines(shown, expected))
    namesakes = grouped(expected_of, lambda line: line.key)

    def contest(line: Line) -> object:
        """In a table of a parameter, one method's entries compete. Otherwise the methods on one problem do."""
        return line.key if len(namesakes[line.key]) > 1 else line.key.problem

    for rivals in grouped(expected_of, contest).values():
        for heading in _LESS_IS_BETTER:
            for line in _falsely_bold(rivals, expected_of, heading):
                yield line, heading


def _falsely_bold(rivals: list[Line], expected_of: dict[Line, Line], heading: str) -> Iterator[Line]:
    """Yield the rivals whose bold entry is clearly beaten, or is worse than the best while the best is not bold."""
    values = {}
    for line in rivals:
        value = _number(expected_of[line].texts.get(heading, ""))
        if value is not None:
            values[line] = value
    bold_today = [line for line in values if expected_of[line].is_bold(heading)]
    solved = [line for line in values if not _has_dagger(expected_of[line])]
    leaders = bold_today or solved
    best = min((values[line] for line in leaders), default=0)
    best_is_bold = any(line.is_bold(heading) for line in leaders if values[line] == best)

    for line, value in values.items():
        if not line.is_bold(heading):
            continue
        is_worse = value > best
        if line in bold_today:
            is_beaten = False
        elif heading == "cpu":
            # A time that is below the best one, and is not bold today, may not be compared at all.
            is_beaten = value > _CLEARLY_SLOWER * best or value < best
        else:
            is_beaten = is_worse or bool(bold_today)
        if is_beaten or line not in solved or (is_worse and not best_is_bold):
            yield line


def missing_marks(shown: list[Line], expected: list[Line]) -> Iterator[tuple[Line, str]]:
    """Yield the line and the heading of each number that lacks its mark.

    Beside a paper's values, bold type marks ours where they differ. An entry that lacks it claims to agree.
    """
    for line, partner in _paired_lines(shown, expected):
        for heading, text in line.texts.items():
            if _number(text) is not None and partner.is_bold(heading) and not line.is_bold(heading):
                yield line, heading


def _paired_lines(shown: list[Line], expected: list[Line]) -> Iterator[tuple[Line, Line]]:
    for line, partner in partners(shown, expected):
        if line is not None and partner is not None:
            yield line, partner


def _has_dagger(line: Line) -> bool:
    return any("†" in text for text in line.texts.values())


def _number(text: str) -> float | None:
    """Read the number with which a text begins, if there is one."""
    match = NUMBER.match(text)
    return float(match.group()) if match else None


def _is_not_compared(shown: Line, expected: Line, heading: str) -> bool:
    return True


def _claims_no_more(shown: Line, expected: Line, heading: str) -> bool:
    return shown.texts.get(heading, "") in ("", "False")


def _counts_all_that_converged(shown: Line, expected: Line, heading: str) -> bool:
    """Allow that all instances count as solved if all converged. A result with the mark † has met its test too."""
    all_converged = expected.texts.get("status") == Status.CONVERGED
    return all_converged and shown.texts.get(heading) == expected.texts.get("instances")


def _is_no_stronger(shown: Line, expected: Line, heading: str) -> bool:
    """Allow a verdict such as "IT: holds; CPU: undecided", if no part of it says more than ours."""
    shown_strengths = _strengths(shown.texts.get(heading, ""))
    our_strengths = _strengths(expected.texts.get(heading, ""))
    our_weakest = min(our_strengths.values())
    return all(strength <= our_strengths.get(name, our_weakest) for name, strength in shown_strengths.items())


def _strengths(verdict: str) -> dict[str, _Strength]:
    """Rate each part of a verdict, by the name before its colon."""
    strengths = {}
    for part in verdict.split(";"):
        name, _, words = part.rpartition(":")
        strengths[name.strip()] = _strength(words.strip())
    return strengths


def _strength(words: str) -> _Strength:
    if _NO_CLAIM.fullmatch(words):
        return _Strength.NOTHING
    if words == "holds in part":
        return _Strength.PART
    return _Strength.ALL  # words that we do not use may be the strongest


def _names_no_loser(shown: Line, expected: Line, heading: str) -> bool:
    """Allow that no winner is named. Where the noise leaves it open, the one with the lesser time may be named."""
    winner = shown.texts.get(heading, "")
    if winner in ("undecided", "neither"):
        return True
    ratio = _number(expected.texts.get("CPU ratio", ""))
    if expected.texts.get(heading) != "undecided" or ratio is None:
        return False
    if winner == expected.texts.get("Rival"):
        return ratio >= 1
    return ratio <= 1


def _is_a_fair_ratio(shown: Line, expected: Line, heading: str) -> bool:
    """Allow a ratio that lies in our interval, or near our ratio. Our text has the form 0.76 (0.71–0.80)."""
    shown_ratio = _number(shown.texts.get(heading, ""))
    if shown_ratio is None:
        return True
    our_numbers = [float(number) for number in NUMBER.findall(expected.texts.get(heading, ""))]
    if not our_numbers:
        return False
    our_ratio = our_numbers[0]
    low = min(*our_numbers, our_ratio / _OTHER_ESTIMATE)
    high = max(*our_numbers, our_ratio * _OTHER_ESTIMATE)
    return low <= shown_ratio <= high


def _names_no_other_limit(shown: Line, expected: Line, heading: str) -> bool:
    """Allow any words for a limit that is not z*. How sure one must be to speak of another solution is an opinion."""
    facts = ("z*", "not always solved")
    return shown.texts.get(heading) not in facts and expected.texts.get(heading) not in facts


OF_RESULTS: dict[str, Rule] = {
    "noisy": _is_not_compared,
    "solved": _counts_all_that_converged,
    "reproduces": _claims_no_more,
    "consistent": _claims_no_more,
    "ruled_out": _claims_no_more,
}
"""The rules for the columns of results.csv."""

OF_CLAIMS: dict[str, Rule] = {
    "Verdict": _is_no_stronger,
    "Less time": _names_no_loser,
    "Limit": _names_no_other_limit,
    "CPU ratio": _is_a_fair_ratio,
}
"""The rules for the columns of a report's tables."""
