"""What a caption, or a note in its float, says of its table's entries."""

import re
from decimal import Decimal

from gavebench.parameters.notation import in_ascii
from gavebench.printed.grid import Box, Grid, plain
from gavebench.printed.headings import Fact, Quantity, Role, parameter_of, quantities_of, settings_in
from gavebench.printed.latex_text import HIDDEN_EQUATION
from gavebench.printed.values import SECONDS, digits_of

_WORDS = {
    "it": r"\bIT\b|(?i:(?<!max )(?<!maximum )(?<![0-9] )\b(?:iterations|steps|iteration (?:counts?|numbers?))\b)",
    "cpu": r"\bCPU\b|(?i:\b(?:run ?)?tim(?:es?|ings?)\b(?! steps?))",
    "res": r"\bRES\b|\bRSE\b|(?i:\bresiduals?\b)",
    "inner": r"(?i:\binner\b)",
    "error": r"(?i:\berrors?\b)",
}
_SEVERAL = re.compile(r"\b(?:IT|RES|CPU)(?: ?/ ?\w+)+|\bIT ?\((?:CPU|RES|inner)\)")
_TIME_UNIT = re.compile(r"(?:\bin |[(\[])(ms|μs|milliseconds|microseconds|minutes|hours)\b")
_POWER = r"10\^-[0-9]{1,3}|1[eE]-[0-9]{1,3}"
_RES_UNIT = re.compile(rf"(?:{_WORDS['res']})(?: is| are)?(?: given)?,? \(?(?:in units of |× ?)(?P<power>{_POWER})")
_START = re.compile(r"(?P<name>\b[a-z]\^\(0\)) ?=")  # a name with brackets is no usual setting
_PARAMETER = re.compile(r"(?<![\w=] )(?<!\w)[α-ω][\w^*]*+(?! ?=)|(?<=[a-z] )[α-ω][\w^*]*+(?! ?=)")


def stated_facts(grid: Grid) -> list[Fact]:
    """The example, the size and the settings that the caption gives. A name may come with several values."""
    return _facts_in(Box(plain(grid.caption), grid.file, grid.line))


def noted_settings(grid: Grid) -> list[Fact]:
    """A note may mention an example or a size for any reason, so only its parameters count."""
    facts = _facts_in(Box(plain(grid.note), grid.file, grid.line))
    return [fact for fact in facts if fact.role is Role.SETTING and fact.name != "example"]


def has_unread_equation(grid: Grid) -> bool:
    """Whether the caption or the note may give a parameter in LaTeX that we cannot read."""
    return any(HIDDEN_EQUATION in text or re.search(r"\$[^$=]*=", text) for text in (grid.caption, grid.note))


def _facts_in(box: Box) -> list[Fact]:
    facts = settings_in(box.text, box)
    for found in re.finditer(r"([^\W\d]\w{0,40}) ?= ?-?[0-9.^]+(?:,| and| or) (-?[0-9][0-9.^]*)", box.text):
        facts += settings_in(f"{found[1]} = {found[2]}", box)
    for found in _START.finditer(box.text):
        facts.append(Fact(Role.SETTING, found["name"], "a vector", box))
    return [fact for fact in facts if not _gives_no_value(fact)]


def _gives_no_value(fact: Fact) -> bool:
    """As in ω = ω_opt and Ω = ωI."""
    is_own_symbol = in_ascii(fact.text).startswith(fact.name)
    return fact.role is Role.SETTING and is_own_symbol


def stated_quantities(grid: Grid, are_whole: bool) -> tuple[Quantity, ...]:
    """What the entries are, for a table whose headings do not say. Empty if the caption leaves a choice.

    `are_whole` says that most entries are whole numbers. Such entries are no residuals or times, and others are no IT.
    """
    text = plain(grid.caption)
    if several := _SEVERAL.search(text):
        return quantities_of(several[0])
    named = {name for name, words in _WORDS.items() if re.search(words, text)}
    if are_whole:
        named -= {"res", "error"}
    elif not re.search(r"(?i)\b(mean|averag)", text):
        named -= {"it", "inner"}
    if "inner" in named and not re.search(r"(?i)\bouter\b", text):
        named.discard("it")
    if are_whole and "it" in named:
        named.discard("cpu")

    parameters = {parameter_of(symbol) for symbol in _PARAMETER.findall(text)}
    begins_with_parameter = re.match(
        r"(?i)(the )?((quasi-|experimental(ly)? )?optimal|best|parameter|values? of)", text
    )
    if len(parameters) == 1 and (begins_with_parameter or not named):
        return (Quantity(parameters.pop() or "", is_parameter=True),)
    if not parameters and not named and re.search(r"(?i)\bparameters?\b", text):
        return (Quantity("parameter", is_parameter=True),)
    return (Quantity(named.pop()),) if len(named) == 1 else ()


def stated_time_unit(grid: Grid) -> Decimal | None:
    found = _TIME_UNIT.search(plain(grid.caption))
    return SECONDS[found[1]] if found else None


def stated_res_unit(grid: Grid) -> Decimal | None:
    """As in "RES in units of 10⁻⁸"."""
    found = _RES_UNIT.search(plain(f"{grid.caption} {grid.note}"))
    return Decimal(digits_of(found["power"]) or 1) if found else None


def mentions_a_power(grid: Grid) -> bool:
    return bool(re.search(r"10\^|1[eE][-+]?[0-9]", plain(f"{grid.caption} {grid.note}")))


def footnote(grid: Grid, mark: str) -> str:
    """The words that follow a raised mark in the caption."""
    found = re.search(rf"\^{re.escape(mark)} ?([a-z ]+)", grid.caption)
    return found[1].strip() if found else ""
