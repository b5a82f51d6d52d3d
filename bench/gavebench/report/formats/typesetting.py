"""Read plain text as words and mathematics: θ̂ is a hat on a theta, and x₀² has a subscript and a superscript."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

from gavebench.config.mathtext import SYMBOLS
from gavebench.report.document import Text

_MATH_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": r"\grave",
    "\N{COMBINING ACUTE ACCENT}": r"\acute",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\hat",
    "\N{COMBINING TILDE}": r"\tilde",
    "\N{COMBINING MACRON}": r"\bar",
    "\N{COMBINING OVERLINE}": r"\bar",
    "\N{COMBINING BREVE}": r"\breve",
    "\N{COMBINING DOT ABOVE}": r"\dot",
    "\N{COMBINING DIAERESIS}": r"\ddot",
    "\N{COMBINING CARON}": r"\check",
    "\N{COMBINING RIGHT ARROW ABOVE}": r"\vec",
}
_SIGNS = {"−": "-", "′": "{}'", "″": "{}''", "†": r"{}^\dagger", "°": r"{}^\circ", "∣": "|"}
# TeX has no commands for the Greek letters that look like Latin ones.
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
# By a word in the Unicode name of a letter such as ℝ.
_FONTS = {"DOUBLE-STRUCK": r"\mathbf", "BOLD": r"\mathbf", "SCRIPT": r"\mathcal", "ITALIC": r"\mathit"}
_SCRIPT_SIGNS = {"<super>": "^", "<sub>": "_"}
_LETTER_WITH_MARKS = re.compile("(?s).[\u0300-\u036f\u20d7]*")

# Our own notation, which is set as whole formulas.
_GREEK = "[α-ξπ-ω]"
_NUMBER = r"(?<![\w.])−?\d++(?:\.\d+)?+"
_NOTATION = re.compile(
    rf"(?P<swept>{_GREEK})_exp\b"  # ω_exp
    rf"|(?P<digits>{_NUMBER})×10(?P<exponent>⁻?[⁰¹²³⁴-⁹]+)"  # 6.25×10⁻⁸
    r"|σₘᵢₙ\(A\) = (?P<least>[\d.]+(?![\d.e]))(?P<norm>‖B‖₂)?"  # σₘᵢₙ(A) = 2‖B‖₂
    rf"|(?:(?P<name>{_GREEK}|\bn) = )?(?P<number>{_NUMBER})(?P<square>²)?(?![^\W_])"  # μ = −4, n = 100², 100², −1.5
)


class Piece(NamedTuple):
    """A stretch of plain text, or of mathematics in LaTeX without its dollar signs."""

    text: str
    is_math: bool


def pieces(text: str) -> list[Piece]:
    """Split a text into words and mathematics. The mathematics holds only commands that are named in this package."""
    if isinstance(text, Text) and text.math:
        return [*pieces(text.before), Piece(text.math, is_math=True)]
    text = unicodedata.normalize("NFC", text)
    text = re.sub(r"\s+", " ", text)

    joined = []
    for is_math, neighbours in groupby(_small_pieces(text), key=lambda piece: piece.is_math):
        gap = " " if is_math else ""  # a space ends a command
        joined.append(Piece(gap.join(piece.text for piece in neighbours), is_math))
    return joined


def _small_pieces(text: str) -> Iterator[Piece]:
    """Yield each formula of our own notation, and the characters between the formulas."""
    position = 0
    for match in _NOTATION.finditer(text):
        if _is_plain_number(match):
            continue
        yield from _characters(text[position : match.start()])
        yield Piece(_formula(match), is_math=True)
        position = match.end()
    yield from _characters(text[position:])


def _is_plain_number(match: re.Match[str]) -> bool:
    """Whether `_NOTATION` found only a number without a sign, which needs no mathematics."""
    if not match["number"]:
        return False
    return not (match["name"] or match["square"] or match["number"].startswith("−"))


def _formula(match: re.Match[str]) -> str:
    """Write what `_NOTATION` found in LaTeX."""
    if match["swept"]:
        return SYMBOLS[match["swept"]] + r"_{\exp}"
    if match["digits"]:
        exponent = unicodedata.normalize("NFKD", match["exponent"])
        power = rf"{match['digits']} \times 10^{{{exponent}}}"
        return power.replace("−", "-")
    if match["least"]:
        norm = r"\Vert B\Vert_2" if match["norm"] else ""
        return rf"\sigma_{{\min}}(A) = {match['least']}{norm}"

    formula = match["number"].replace("−", "-")
    if match["square"]:
        formula += "^2"
    if match["name"]:
        name = SYMBOLS.get(match["name"], match["name"])
        formula = f"{name} = {formula}"
    return formula


def _characters(text: str) -> Iterator[Piece]:
    """Yield a piece for each letter. A run of raised or of lowered characters is one script."""
    letters = _LETTER_WITH_MARKS.findall(text)
    for sign, run in groupby(letters, key=_script_sign):
        if sign:
            yield _script(sign, "".join(run))
        else:
            for letter in run:
                yield _letter(letter)


@cache
def _script_sign(letter: str) -> str:
    """Give ^ for a raised character and _ for a lowered one, if LaTeX can set it. Otherwise give an empty text."""
    if len(letter) != 1:
        return ""
    plain = unicodedata.normalize("NFKD", letter)
    can_be_set = len(plain) == 1 and (plain.isascii() or plain == "−" or plain in SYMBOLS)
    if not can_be_set:
        return ""
    tag, _, _ = unicodedata.decomposition(letter).partition(" ")
    return _SCRIPT_SIGNS.get(tag, "")


def _script(sign: str, characters: str) -> Piece:
    """Write raised or lowered characters as one upright script."""
    plain = unicodedata.normalize("NFKD", characters).replace("−", "-")
    body = ""
    for character in plain:
        if character in SYMBOLS:
            body += SYMBOLS[character] + " "
        else:
            body += character
    return Piece(rf"{{}}{sign}{{\mathrm{{{body}}}}}", is_math=True)


@cache
def _letter(letter: str) -> Piece:
    """Read one character with its marks."""
    decomposed = letter if letter in SYMBOLS else unicodedata.normalize("NFD", letter)
    base = _LIKE_LATIN.get(decomposed[0], decomposed[0])
    marks = decomposed[1:]

    math = SYMBOLS.get(base) or _SIGNS.get(base) or _in_its_font(base)
    # Unicode has one character for each accented letter of a language. So a mark that stays apart makes a symbol.
    if not math and len(letter) > 1 and base.isascii() and base.isalnum():
        math = base
    if not math:
        text = base + marks if letter[0] in _LIKE_LATIN else letter
        return Piece(text, is_math=False)

    for mark in marks:
        if mark not in _MATH_ACCENTS:
            return Piece(letter, is_math=False)
        math = f"{_MATH_ACCENTS[mark]}{{{math}}}"
    return Piece(math, is_math=True)


def _in_its_font(letter: str) -> str:
    """Write a letter of a mathematical alphabet, such as ℝ or 𝐀. Any other letter gives an empty text."""
    if not unicodedata.decomposition(letter).startswith("<font>"):
        return ""
    plain = unicodedata.normalize("NFKD", letter)
    if not plain.isascii():
        return SYMBOLS.get(plain, "")
    for word, font in _FONTS.items():
        if word in unicodedata.name(letter):
            return f"{font}{{{plain}}}"
    return rf"\mathrm{{{plain}}}"
