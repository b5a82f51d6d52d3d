"""What a file says by a rule of opinion, such as bold type. Such rules change, so only what none allows is false."""

import re
from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.printed.lines import NUMBER, Line
from gavebench.results.differences import Rule, partners

_CLEARLY_SLOWER = 1.3
_OTHER_ESTIMATE = 1.1  # the factor by which the least, the median and the paired estimate of a ratio may differ
_LESS_IS_BETTER = ("it", "cpu", "res", "error", "inner", "solves", "factorizations", "")
_NO_CLAIM = re.compile(r"(does )?not .*|undecided|fails")


def false_bold_type(shown: list[Line], expected: list[Line]) -> Iterator[tuple[Line, str]]:
    """The bold entries that cannot be called the best. `expected` has bold type by today's rule.

    Such an entry is clearly beaten, or it is worse than the best and the best is not bold.
    """
    ours = {line: partner for line, partner in partners(shown, expected) if line is not None and partner is not None}
    namesakes = grouped(ours, lambda line: line.key)

    def contest(line: Line) -> object:
        """In a table of a parameter, one method's entries compete. Otherwise the methods on one problem do."""
        return line.key if len(namesakes[line.key]) > 1 else line.key.problem

    for rivals in grouped(ours, contest).values():
        for name in _LESS_IS_BETTER:
            values = {line: value for line in rivals if (value := _number(ours[line].texts.get(name, ""))) is not None}
            marked = [line for line in values if ours[line].is_bold(name)]
            solved = [line for line in values if "†" not in "".join(ours[line].texts.values())]
            leaders = marked or solved
            least = min((values[line] for line in leaders), default=0)
            best_is_bold = any(line.is_bold(name) for line in leaders if values[line] == least)
            for line in (line for line in values if line.is_bold(name)):
                is_worse = values[line] > least
                if name == "cpu":
                    is_beaten = line not in marked and (values[line] > _CLEARLY_SLOWER * least or values[line] < least)
                else:
                    is_beaten = line not in marked and (is_worse or bool(marked))
                if is_beaten or line not in solved or (is_worse and not best_is_bold):
                    yield line, name


def missing_marks(shown: list[Line], expected: list[Line]) -> Iterator[tuple[Line, str]]:
    """Beside a paper's values, bold type marks ours where they differ. An entry that lacks it claims to agree."""
    for line, ours in partners(shown, expected):
        if line is not None and ours is not None:
            numbers = [name for name, text in line.texts.items() if _number(text) is not None]
            yield from ((line, name) for name in numbers if ours.is_bold(name) and not line.is_bold(name))


def _number(text: str) -> float | None:
    found = NUMBER.match(text)
    return float(found[0]) if found else None


def _is_not_compared(line: Line, ours: Line, heading: str) -> bool:
    return True


def _claims_no_more(line: Line, ours: Line, heading: str) -> bool:
    return line.texts.get(heading, "") in ("", "False")


def _counts_all_that_converged(line: Line, ours: Line, heading: str) -> bool:
    """A result with the mark † has met its test."""
    return ours.texts.get("status") == Status.CONVERGED and line.texts.get(heading) == ours.texts.get("instances")


def _is_no_stronger(line: Line, ours: Line, heading: str) -> bool:
    """Of a verdict such as "IT: holds; CPU: undecided"."""
    theirs = _verdicts(line.texts.get(heading, ""))
    found = _verdicts(ours.texts.get(heading, ""))
    weakest = min(found.values())
    return all(strength <= found.get(name, weakest) for name, strength in theirs.items())


def _verdicts(text: str) -> dict[str, int]:
    """A word that we do not use may be the strongest."""
    strengths = {}
    for part in text.split(";"):
        name, _, words = map(str.strip, part.rpartition(":"))
        strengths[name] = 0 if _NO_CLAIM.fullmatch(words) else 1 if words == "holds in part" else 2
    return strengths


def _names_no_loser(line: Line, ours: Line, heading: str) -> bool:
    """Where the noise leaves it open, the one with the lesser time may be called the winner."""
    shown = line.texts.get(heading, "")
    ratio = _number(ours.texts.get("CPU ratio", ""))
    if shown in ("undecided", "neither"):
        return True
    if ours.texts.get(heading) != "undecided" or ratio is None:
        return False
    return ratio >= 1 if shown == ours.texts.get("Rival") else ratio <= 1


def _is_a_fair_ratio(line: Line, ours: Line, heading: str) -> bool:
    """Of a text such as 0.76 (0.71–0.80). Another estimate from the same samples lies in or near our interval."""
    shown = _number(line.texts.get(heading, ""))
    expected = list(map(float, NUMBER.findall(ours.texts.get(heading, ""))))
    if shown is None or not expected:
        return shown is None
    return min(*expected, expected[0] / _OTHER_ESTIMATE) <= shown <= max(*expected, expected[0] * _OTHER_ESTIMATE)


def _names_no_other_limit(line: Line, ours: Line, heading: str) -> bool:
    """How sure one must be to speak of another solution is a matter of opinion."""
    return {line.texts.get(heading), ours.texts.get(heading)}.isdisjoint(["z*", "not always solved"])


OF_RESULTS: dict[str, Rule] = {
    "noisy": _is_not_compared,
    "solved": _counts_all_that_converged,
    **dict.fromkeys(["reproduces", "consistent", "ruled_out"], _claims_no_more),
}
"""For the columns of results.csv."""
OF_CLAIMS: dict[str, Rule] = {
    "Verdict": _is_no_stronger,
    "Less time": _names_no_loser,
    "Limit": _names_no_other_limit,
    "CPU ratio": _is_a_fair_ratio,
}
"""For the columns of a report's tables."""
