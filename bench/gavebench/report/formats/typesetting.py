"""Read plain text as words and mathematics: θ̂ is a hat on a theta, and x₀² has a subscript and a superscript."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from gavebench.config.mathtext import SYMBOLS
from gavebench.report.document import Text

_MATH_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0305\u0306\u0307\u0308\u030c\u20d7",
        ["grave", "acute", "hat", "tilde", "bar", "bar", "breve", "dot", "ddot", "check", "vec"],
        strict=True,
    )
)
_SIGNS = {"−": "-", "′": "{}'", "″": "{}''", "†": r"{}^\dagger", "°": r"{}^\circ", "∣": "|"}
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_FONTS = {"DOUBLE-STRUCK": "mathbf", "BOLD": "mathbf", "SCRIPT": "mathcal", "ITALIC": "mathit"}
# Our own notation: ω_exp, μ = −4, n = 100², 100², −1.5, 6.25×10⁻⁸ and σₘᵢₙ(A).
_NOTATION = re.compile(
    r"(?P<swept>[α-ξπ-ω])_exp\b"
    r"|(?P<digits>(?<![\w.])−?\d++(?:\.\d+)?+)×10(?P<exponent>⁻?[⁰¹²³⁴-⁹]+)"
    r"|σₘᵢₙ\(A\) = (?P<least>[\d.]+(?![\d.e]))(?P<norm>‖B‖₂)?"
    r"|(?:(?P<name>[α-ξπ-ω]|\bn) = )?(?P<number>(?<![\w.])−?\d++(?:\.\d+)?+)(?P<square>²)?(?![^\W_])"
)


class Piece(NamedTuple):
    text: str
    is_math: bool


def pieces(text: str) -> list[Piece]:
    """Neighbouring pieces of one kind are joined. Mathematics holds only commands that are named in this package."""
    if isinstance(text, Text) and text.math:
        return [*pieces(text.before), Piece(text.math, True)]
    joined: list[Piece] = []
    for piece in _pieces(re.sub(r"\s+", " ", unicodedata.normalize("NFC", text))):
        if joined and joined[-1].is_math == piece.is_math:
            gap = " " if piece.is_math else ""
            joined[-1] = Piece(joined[-1].text + gap + piece.text, piece.is_math)
        else:
            joined.append(piece)
    return joined


def _pieces(text: str) -> Iterator[Piece]:
    position = 0
    for found in _NOTATION.finditer(text):
        if found["number"] and not (found["name"] or found["square"] or found["number"].startswith("−")):
            continue
        yield from _characters(text[position : found.start()])
        position = found.end()
        if found["swept"]:
            yield Piece(SYMBOLS[found["swept"]] + r"_{\exp}", True)
            continue
        if found["digits"]:
            exponent = unicodedata.normalize("NFKD", found["exponent"])
            yield Piece(rf"{found['digits']} \times 10^{{{exponent}}}".replace("−", "-"), True)
            continue
        if found["least"]:
            norm = r"\Vert B\Vert_2" if found["norm"] else ""
            yield Piece(rf"\sigma_{{\min}}(A) = {found['least']}{norm}", True)
            continue
        name = f"{SYMBOLS.get(found['name'], found['name'])} = " if found["name"] else ""
        yield Piece(name + found["number"].replace("−", "-") + ("^2" if found["square"] else ""), True)
    yield from _characters(text[position:])


def _characters(text: str) -> Iterator[Piece]:
    scripts = ""  # a run of raised or lowered characters is one script
    for letter in [*re.findall("(?s).[\u0300-\u036f\u20d7]*", text), ""]:
        kind = _script_kind(letter)
        if scripts and kind != _script_kind(scripts[0]):
            plain = unicodedata.normalize("NFKD", scripts).replace("−", "-")
            body = "".join(f"{SYMBOLS[each]} " if each in SYMBOLS else each for each in plain)
            yield Piece(rf"{{}}{_script_kind(scripts[0])}{{\mathrm{{{body}}}}}", True)
            scripts = ""
        if kind:
            scripts += letter
        elif letter:
            yield _letter(letter)


def _script_kind(letter: str) -> str:
    if len(letter) != 1:
        return ""
    plain = unicodedata.normalize("NFKD", letter)
    if len(plain) != 1 or not (plain.isascii() or plain == "−" or plain in SYMBOLS):
        return ""
    return {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(letter).partition(" ")[0], "")


def _letter(letter: str) -> Piece:
    """One character with its marks."""
    base, *marks = list(unicodedata.normalize("NFD", letter)) if letter not in SYMBOLS else [letter]
    base = _LIKE_LATIN.get(base, base)
    if base in SYMBOLS or base in _SIGNS:
        math = SYMBOLS.get(base) or _SIGNS[base]
    elif styled := _styled(base):
        math = styled
    elif len(letter) > 1 and base.isascii() and base.isalnum():  # no language has this letter, so it is a symbol
        math = base
    else:
        return Piece(base + "".join(marks) if letter[0] in _LIKE_LATIN else letter, False)
    if not all(mark in _MATH_ACCENTS for mark in marks):
        return Piece(letter, False)
    for mark in marks:
        math = rf"\{_MATH_ACCENTS[mark]}{{{math}}}"
    return Piece(math, True)


def _styled(letter: str) -> str:
    """ℝ, 𝐀 and their like."""
    if not unicodedata.decomposition(letter).startswith("<font>"):
        return ""
    plain, name = unicodedata.normalize("NFKD", letter), unicodedata.name(letter)
    font = next((command for word, command in _FONTS.items() if word in name), "mathrm")
    return rf"\{font}{{{plain}}}" if plain.isascii() else SYMBOLS.get(plain, "")
