"""What a caption says of its table's entries."""

import re
from decimal import Decimal

from gavebench.printed.grid import Box, Grid, plain
from gavebench.printed.headings import Fact, Quantity, parameter_of, quantities_of, settings_in
from gavebench.printed.values import SECONDS

_WORDS = {
    "it": r"\bIT\b|(?i:(?<!max )(?<!maximum )(?<![0-9] )\b(?:iterations|steps|iteration (?:counts?|numbers?))\b)",
    "cpu": r"\bCPU\b|(?i:\b(?:run ?)?tim(?:es?|ings?)\b(?! steps?))",
    "res": r"\bRES\b|\bRSE\b|(?i:\bresiduals?\b)",
    "inner": r"(?i:\binner\b)",
    "error": r"(?i:\berrors?\b)",
}
_SEVERAL = re.compile(r"\b(?:IT|RES|CPU)(?: ?/ ?\w+)+|\bIT ?\((?:CPU|RES|inner)\)")
_TIME_UNIT = re.compile(r"(?:\bin |[(\[])(ms|μs|milliseconds|microseconds|minutes|hours)\b")
_PARAMETER = re.compile(r"(?<![\w=] )(?<!\w)[α-ω][\w^*]*+(?! ?=)|(?<=[a-z] )[α-ω][\w^*]*+(?! ?=)")


def caption_box(grid: Grid) -> Box:
    return Box(plain(grid.caption), grid.file, grid.line)


def stated_facts(grid: Grid) -> list[Fact]:
    """The example, the size and the settings that the caption gives. A name may come with several values."""
    box = caption_box(grid)
    facts = settings_in(box.text, box)
    for found in re.finditer(r"([^\W\d]\w{0,40}) ?= ?-?[0-9.^]+(?:,| and| or) (-?[0-9][0-9.^]*)", box.text):
        facts += settings_in(f"{found[1]} = {found[2]}", box)
    return facts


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


def footnote(grid: Grid, mark: str) -> str:
    """The words that follow a raised mark in the caption."""
    found = re.search(rf"\^{re.escape(mark)} ?([a-z ]+)", grid.caption)
    return found[1].strip() if found else ""
