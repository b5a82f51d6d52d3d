"""What one entry of a table says: a number to so many digits, or a failure."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from gavebench.printed.grid import plain

_LONGEST = 100  # characters. A longer text is no number
_MANTISSA = r"[-+]? ?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
_EXPONENT = r"[-+]? ?[0-9]{1,3}"
_POWER_OF_TEN = rf"10 ?(?:\^ ?[{{(]?|(?=[-+]))(?P<power>{_EXPONENT})[}})]?"
_NUMBER = re.compile(
    rf"(?P<mantissa>{_MANTISSA})(?: ?[eEdD] ?\^?(?P<exponent>{_EXPONENT})| ?[×x·*] ?{_POWER_OF_TEN})?"
    r"|10 ?\^ ?\{?(?P<alone>[-+]? ?[0-9]{1,3})\}?"
)
_BRACKETED_EXPONENT = re.compile(rf"({_MANTISSA}) ?\(({_EXPONENT})\)")
_SHARED_POWER = re.compile(r"\((?P<mean>[^()±]+)±[^()]+\)(?P<power> ?[×x·*eE].+)")
_FAILURE = re.compile(
    r"(?P<sign>[-*/\\†‡#×✗✘✕x]+|f|fail\w*|div\w*\.?|n\.?c\.?|d\.?n\.?[cf]\.?|n/?a|nan|inf|∞"
    r"|(?:no|not|non)[ -]?conv\w*\.?)"
    r"(?: ?\((?P<reason>[a-z ]+)\)|\^(?P<footnote>[a-z*†]))?",
    re.IGNORECASE,
)
_MARK = re.compile(r" ?(?:\^?(?P<dagger>†)|\^?[*‡§]+|\^[a-z]|\((?P<solved>[0-9]+ solved)\))$")
_PAIR = re.compile(r"(?P<first>[^()\[\]]+?) ?[(\[](?P<second>.+)[)\]]")
_SHIFT = re.compile(r"(?P<factor>[^I]*?) ?[×·*]? ?I(?:_\w+)?")
_ORDER = "1.E"  # `digits_of` never gives this spelling
SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], Decimal(1)),
    **dict.fromkeys(["ms", "msec", "millisecond", "milliseconds"], Decimal("1e-3")),
    **dict.fromkeys(["μs", "us", "microsecond", "microseconds"], Decimal("1e-6")),
    **dict.fromkeys(["min", "minute", "minutes"], Decimal(60)),
    **dict.fromkeys(["h", "hour", "hours"], Decimal(3600)),
}


@dataclass(frozen=True)
class Value:
    digits: str | None
    """The number as Python would read it, with the digits that are printed. None for a failure."""
    more_than: str | None = None
    """Of a failure that is printed as >500."""
    remark: str = ""
    """The reason for a failure, the mark †, or how many instances were solved."""
    footnote: str = ""
    """The mark of a failure whose reason is in the caption."""


def digits_of(text: str, *, is_count: bool = False, has_decimal_commas: bool = False) -> str | None:
    """For example, 6.2×10⁻⁸ gives 6.2e-8. None if the text is not one number.

    In a count, 1,200 is 1200. So is 1.200, if the table has decimal commas.
    """
    text = plain(text) if len(text) <= _LONGEST else ""
    separator = "[ '’.]" if has_decimal_commas else "[ '’,]"
    has_thousands = re.fullmatch(rf"[1-9][0-9]{{0,2}}({separator}[0-9]{{3}})+(?P<decimals>[.,][0-9]+)?", text)
    if has_thousands and (is_count or has_thousands["decimals"]):
        text = re.sub(separator, "", text)
    found = _NUMBER.fullmatch(text)
    if found is None:
        return None
    mantissa = (found["mantissa"] or "1").replace(",", ".").lstrip("+")
    exponent = found["exponent"] or found["power"] or found["alone"]
    digits = (f"{mantissa}e{exponent}" if exponent else mantissa).replace(" ", "")
    return digits if abs(float(digits)) < float("inf") else None


def value_of(text: str, *, is_count: bool = False, has_decimal_commas: bool = False) -> Value | None:
    """None if the text is neither a number nor a failure. Of a mean ± its deviation, this is the mean."""
    text = plain(text) if len(text) <= _LONGEST else ""
    if failure := _FAILURE.fullmatch(text):
        return Value(None, remark=failure["reason"] or "", footnote=failure["footnote"] or "")
    remark = ""
    if mark := _MARK.search(text):
        text = text[: mark.start()]
        remark = mark["dagger"] or mark["solved"] or ""
    if text.startswith(">"):
        limit = digits_of(text[1:], is_count=is_count, has_decimal_commas=has_decimal_commas)
        return None if limit is None else Value(None, more_than=limit)

    text = _mean(text.replace("+/-", "±"))
    if not is_count and (bracketed := _BRACKETED_EXPONENT.fullmatch(text)):
        text = f"{bracketed[1]}e{bracketed[2]}"
    digits = digits_of(text, is_count=is_count, has_decimal_commas=has_decimal_commas)
    return None if digits is None else Value(digits, remark=remark)


def _mean(text: str) -> str:
    """Empty for 6.2 ± 0.1×10⁻⁸, where the power may or may not belong to the mean."""
    if shared := _SHARED_POWER.fullmatch(text):
        return shared["mean"].strip() + shared["power"]
    mean, sign, deviation = text.partition("±")
    if not sign:
        return text
    mean_digits = digits_of(mean)
    deviation_digits = digits_of(deviation)
    if mean_digits is None or deviation_digits is None or ("e" in deviation_digits and "e" not in mean_digits):
        return ""
    return mean.strip()


def parts_of(text: str) -> list[str]:
    """The numbers that share a box, as in 11 (25), 11 / 0.25 or (1.2, 0.5)."""
    text = plain(text)
    if len(text) > _LONGEST or _FAILURE.fullmatch(text):
        return [text]
    mark = _MARK.search(text)
    bare = text[: mark.start()] if mark else text
    if bare.startswith("(") and bare.endswith(")") and "," in bare:
        parts = bare[1:-1].split(",")
    elif "/" in bare.replace("+/-", ""):
        parts = bare.split("/")
    elif pair := _PAIR.fullmatch(bare):
        parts = [pair["first"], pair["second"]]
    else:
        return [text]
    first, *others = map(str.strip, parts)
    return [first + text[len(bare) :], *others]


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    """Whether an entry begins with a number, in any of the spellings that we read."""
    first, *_ = parts_of(without_unit(text)[0])
    value = value_of(first.removesuffix("%").strip(), is_count=True) or value_of(text)
    return value is not None and (value.digits or value.more_than) is not None


def is_failure(text: str) -> bool:
    first, *_ = parts_of(text)
    return bool(_FAILURE.fullmatch(first))


def is_absent(text: str) -> bool:
    """Whether it is the sign for a parameter that the method does not have."""
    return bool(re.fullmatch(r"[-/\\×✗]*|n/?a", plain(text), re.IGNORECASE))


def shift_factor(text: str) -> str | None:
    """For example, 5I gives 5. None if the text is no multiple of the identity."""
    found = _SHIFT.fullmatch(plain(text)) if len(text) <= _LONGEST else None
    return digits_of(found["factor"] or "1") if found else None


def order_of_magnitude(text: str) -> str | None:
    """For a bare power such as 10⁻⁷, a number that `rounds_to` takes for an order of magnitude. It is 1.E-7."""
    found = re.fullmatch(r"10\^(-[0-9]{1,3})", plain(text))
    return _ORDER + found[1] if found else None


def without_unit(text: str) -> tuple[str, Decimal | None]:
    """For example, 12 ms gives 12, and the seconds in that unit."""
    found = re.fullmatch(r"(.*[0-9]) ?([a-zμ]+)", plain(text)) if len(text) <= _LONGEST else None
    return (found[1], SECONDS[found[2]]) if found and found[2] in SECONDS else (text, None)


def scaled(value: Value, unit: Decimal) -> Value:
    """The value in a column that has this unit. It keeps its number of digits."""
    if value.more_than is not None:
        return replace(value, more_than=f"{Decimal(value.more_than) * unit:f}")
    if value.digits is None or unit == 1:
        return value
    number = Decimal(value.digits) * unit
    # With an exponent, 0.00 and 10.0 would seem more exact than they are.
    is_tiny = number.adjusted() < -4 and any(number.as_tuple().digits[1:])
    return replace(value, digits=format(number, "e" if is_tiny or unit >= 100 else "f"))


def rounds_to(ours: float, printed: str) -> bool:
    """Whether `ours` rounds to the printed number, at the digits printed. A tie may have gone either way."""
    theirs = Decimal(printed)
    if printed.startswith(_ORDER):
        return theirs / 10 < Decimal(repr(ours)) < theirs * 10
    _, digits, exponent = theirs.as_tuple()
    if "e" in printed.lower():  # these digits are significant ones, wherever the point falls
        exponent = Decimal(ours or theirs).adjusted() - len(digits) + 1
    return abs(Decimal(repr(ours)) - theirs) <= Decimal(5).scaleb(int(exponent) - 1)
