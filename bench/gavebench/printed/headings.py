"""What a heading means. It names a quantity, such as IT; or an axis, such as n; or it states facts, such as μ = 4."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache

from gavebench.parameters.notation import in_ascii, symbol
from gavebench.printed.grid import Box, plain, spelling
from gavebench.printed.values import SECONDS, digits_of, is_absent

_LONGEST = 300  # characters. A longer text is a sentence
_STEPS = r"(?:its?|iters?|itr|iterations?|steps?|nit|ni)"
_MEASURES = {
    "it": rf"(?:(?:#|no of|no|number of|num|n) ?)?(?:outer )?{_STEPS}(?: (?:steps|counts?|numbers?|out|outer))?|outer",
    "res": r"(?:(?:rel|relative|final) ?)?(?:res|resid|residuals?)(?: (?:norm|error))?|rse|rres",
    "cpu": r"(?:(?:total|elapsed|wall|wall clock|run|running|computing) ?)?(?:cpu|times?|cpu ?times?)|seconds|t cpu",
    "solved": r"solved|successes|success rate",
    "inner": rf"(?:# ?)?(?:inner|inn)(?: {_STEPS})?|{_STEPS} (?:inner|inn|in)",
    "solves": r"(?:# ?)?(?:linear )?solves",
    "factorizations": r"(?:# ?)?factori[sz]ations",
    "error": r"err|errors?",
}
_AXES = {
    "method": r"methods?|algorithms?|algs?|solvers?|schemes?|preconditioners?",
    "case": r"cases?",
    "table": r"table|tab",
    "n": r"n|dofs?|# ?dofs?|dim|dimensions?|order|unknowns|(?:problem |matrix )?(?:size|dimension|order) n",
    "m": r"m|(?:problem |matrix )?sizes?|grids?|mesh|(?:grid|mesh) sizes?",
    "parameters": r"(?:problem )?parameters?",
    "example": r"examples?|ex",
}
_REMARKS = {"remark": r"remarks?|notes?|comments?|status|converged\??|sources?|refs?|references?"}
_BEST = re.compile(r"(?i:optimal |best |opt\.? )?(?P<name>.+?)(?P<suffix>(?:[_^ ]?(?i:exp|opt|best)\.?|[_^]?\*)*)")
_FUNCTION = re.compile(r"[α-ω]\([A-Z]")  # ω(A) is a property of a matrix, and no parameter
_BRACKET = re.compile(r"(?P<before>.*?) ?[(\[](?P<inside>[^\[\]]*)[)\]]")
_TRAILING_UNIT = re.compile(r"(?P<before>.+?)(?:,? in | ?/ ?| ?(?=[×·]|x ?10))(?P<inside>[^/]+)")
_NUMBER = r"[-+]? ?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+| ?\^ ?[-+]?[0-9]+)?"
_ASSIGNMENT = re.compile(
    rf"(?<![\w^\\])(?P<name>[^\W\d][\w^*]{{0,40}}) ?= ?"
    rf"(?P<value>{_NUMBER}(?: ?[×x·/] ?{_NUMBER})?(?: ?[×·*]? ?I(?:_\w+)?)?(?=$|[ ,;)\]]|[.:](?! ?[0-9]))|[^,;()]+)"
)
_EXAMPLE = re.compile(r"\b(?:Example|Ex\.) ?(?P<value>[0-9]+(?:\.[0-9]+)*)", re.IGNORECASE)
_SIZE = re.compile(r"(?P<base>[0-9]{1,9}) ?(?:\^ ?(?P<power>[0-9]{1,2})|[×x] ?(?P<factor>[0-9]{1,9}))")


class Role(Enum):
    METHOD = auto()
    CASE = auto()
    NAME = auto()
    """A method, a case or something else. The table does not say which."""
    SIZE = auto()
    SETTING = auto()
    TABLE = auto()


@dataclass(frozen=True)
class Fact:
    """One thing that a heading says of the entries under it."""

    role: Role
    name: str
    """Of a setting. For a size it is n, m, or side for a size such as 32×32."""
    text: str
    box: Box = field(compare=False)


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: Decimal | None = None
    is_parameter: bool = False
    is_known: bool = True
    fault: str = ""


class Vocabulary:
    """The labels of a study. They may look like anything else, such as "IT" or "SOR (ω = 1)"."""

    def __init__(
        self,
        methods: Iterable[str] = (),
        cases: Iterable[str] = (),
        constants: Iterable[str] = (),
        parameters: Iterable[str] = (),
    ) -> None:
        """`constants` are the names of the problems' parameters, and `parameters` those of the methods'."""
        self.constants = {"mu", *constants} - {"n", "m"}
        self.settings = {"example", "shift", "test", "tol", *self.constants, *parameters}
        self._roles = {spelling(name).lower(): Role.CASE for name in cases}
        self._roles |= {spelling(name).lower(): Role.METHOD for name in methods}
        self._roles.pop("", None)

    def role_of(self, text: str) -> Role | None:
        return self._roles.get(spelling(text).lower()) if len(text) <= _LONGEST else None

    def axis_of(self, text: str) -> str | None:
        return text if text in self.constants else axis_of(text)

    def quantities_of(self, text: str) -> tuple[Quantity, ...]:
        return () if self.role_of(text) else quantities_of(text)

    def is_measure(self, text: str) -> bool:
        return any(not each.is_parameter for each in self.quantities_of(text)[:1])


def _words(text: str) -> str:
    text = re.sub(r"[._,:-]", " ", plain(text).lower())
    return " ".join(re.sub(r"\b(mean|average|avg|ave)\b|± ?(sd|std)\b", " ", text).split())


def _name_in(forms: dict[str, str], text: str) -> str | None:
    words = _words(text)
    return next((name for name, form in forms.items() if re.fullmatch(form, words)), None)


def is_remark(heading: str) -> bool:
    return _name_in(_REMARKS, heading) is not None


@lru_cache(maxsize=4096)
def parameter_of(text: str) -> str | None:
    """For example, ω_opt gives omega. A name that is no Greek letter needs such a suffix, as in depth_exp."""
    found = _BEST.fullmatch(plain(text)) if len(text) <= _LONGEST else None
    if found is None:
        return None
    name = in_ascii(found["name"])
    letter, _, index = name.partition("_")
    if symbol(letter.lower()) != letter.lower() and re.fullmatch(r"[\w-]*", index):
        return letter.lower() + name[len(letter) :]
    return name if found["suffix"].startswith("_") and name.isidentifier() else None


@lru_cache(maxsize=4096)
def axis_of(text: str) -> str | None:
    """What the labels under this heading are: "method", "n" and so on, or the name of a parameter."""
    if len(text) > _LONGEST or _FUNCTION.search(text):
        return None
    bracket = _BRACKET.fullmatch(plain(text))
    if bracket and bracket["before"]:  # as in Size (n)
        inside = _name_in(_AXES, bracket["inside"])
        text = bracket["inside"] if inside in ("n", "m") and _name_in(_AXES, bracket["before"]) else bracket["before"]
    return _name_in(_AXES, text) or parameter_of(text)


def is_parameter_axis(axis: str | None) -> bool:
    return axis is not None and axis not in _AXES


@lru_cache(maxsize=4096)
def quantities_of(text: str) -> tuple[Quantity, ...]:
    """The measures or parameters that a heading names. There are two in IT (inner), and none in an unknown word."""
    text = plain(text) if len(text) <= _LONGEST and not _FUNCTION.search(text) else ""
    if name := _name_in(_MEASURES, text):
        return (Quantity(name),)
    if name := parameter_of(text):
        return (Quantity(name, is_parameter=True),)
    if found := re.fullmatch(r"(.+?),? \(?mean ?± ?(?:SD|std)\.?\)?", text, re.IGNORECASE):
        return quantities_of(found[1])

    for form in (_BRACKET, _TRAILING_UNIT):
        found = form.fullmatch(text)
        before = quantities_of(found["before"]) if found else ()
        if found and before and (measured := with_unit(before[-1], found["inside"])):
            return (*before[:-1], measured)
    bracket = _BRACKET.fullmatch(text)
    if bracket and not bracket["before"]:
        parts = bracket["inside"].split(",")
    elif "/" in text or not bracket:
        parts = text.split("/")
    else:
        parts = [bracket["before"], bracket["inside"]]
    if not 1 < len(parts) < 9 or not quantities_of(parts[0]):
        return ()
    return tuple(quantity for part in parts for quantity in quantities_of(part) or [unknown_quantity(part)])


def unknown_quantity(text: str) -> Quantity:
    return Quantity(plain(text), is_known=False)


def with_unit(quantity: Quantity, text: str) -> Quantity | None:
    """None if the text is no unit of the quantity."""
    text = plain(text).strip("()[] ").removeprefix("in ").removesuffix(".")
    if quantity.name == "cpu" and text.lower() in SECONDS:
        return replace(quantity, unit=SECONDS[text.lower()] * (quantity.unit or 1))
    if text == "%":
        return replace(quantity, unit=Decimal("0.01"))
    found = re.fullmatch(r"(?P<times>[×x·*] ?)?(?P<power>10\^[-+]?[0-9]+|1e[-+]?[0-9]+|10+) ?(?P<unit>[a-zμ]*)", text)
    digits = digits_of(found["power"]) if found else None
    if found is None or digits is None or (found["unit"] and found["unit"] not in SECONDS):
        return None
    power = Decimal(digits).normalize()
    # RES × 10⁸ may be the unit, or the factor that was applied. IT (10⁻⁶) gives a tolerance.
    is_count = quantity.name not in ("res", "error", "cpu") and not quantity.is_parameter
    if power == 0 or (power > 1) != is_count:
        return replace(quantity, fault=f"it is not clear what {text} in its heading means")
    return replace(quantity, unit=power * SECONDS.get(found["unit"], 1) * (quantity.unit or 1))


def is_size(text: str) -> bool:
    """Whether the text is a size by its form alone, as 100² and 32×32 are. 10⁴ may be a count."""
    found = _SIZE.fullmatch(plain(text))
    return found is not None and (found["base"] != "10" or found["power"] in (None, "2"))


def facts_of(box: Box, axis: str | None, vocabulary: Vocabulary) -> list[Fact]:
    """What a label says. `axis` is what its own heading calls it, if it has one."""
    text = plain(box.text)
    has_no_value = text == "any" or is_absent(text)
    if re.fullmatch("-*", text) or (has_no_value and axis not in (None, "method", "case")):
        return []
    if axis in (None, "method", "case") and (role := vocabulary.role_of(text)):
        return [Fact({"method": Role.METHOD, "case": Role.CASE}.get(axis or "", role), "", box.text, box)]
    has_assignment = "=" in text and len(text) <= _LONGEST
    if axis == "table":
        return [Fact(Role.TABLE, "", re.sub(r"(?i)^table *", "", text), box)]
    if axis == "parameters" and digits_of(text):
        return [Fact(Role.SETTING, "parameter", text, box)]
    if axis not in (None, "method", "case", "parameters") and not has_assignment:
        return [_fact(axis or "", _EXAMPLE.sub(r"\1", text) if axis == "example" else text, box)]
    if is_size(text):
        return [_fact("n", text, box)]

    role = {"method": Role.METHOD, "case": Role.CASE}.get(axis or "", Role.NAME)
    if len(text) > _LONGEST:
        return [Fact(role, "", box.text, box)]
    facts = []
    if label := re.fullmatch(r"(.+?),? (n ?= ?[0-9^]+)", text):  # a label may itself hold an assignment
        facts = settings_in(label[2], box)
        text = label[1]
    if known_role := vocabulary.role_of(text):
        return [*facts, Fact(known_role, "", text, box)]
    facts += settings_in(text, box)
    rest = _EXAMPLE.sub(";", _ASSIGNMENT.sub(";", text))
    if not facts:
        return _names(box.text, role, box, vocabulary)
    for piece in re.split(r"[(\[]?;[;, ]*[)\]]?", rest):
        facts += _names(piece.strip(" ,:"), role, box, vocabulary)
    return facts


def _names(text: str, role: Role, box: Box, vocabulary: Vocabulary) -> list[Fact]:
    """A case and a method may share a heading, with a comma between them."""
    for comma in re.finditer(", ", text):
        case = text[: comma.start()]
        if vocabulary.role_of(case) is Role.CASE:
            return [Fact(Role.CASE, "", case, box), *_names(text[comma.end() :], role, box, vocabulary)]
    return [Fact(vocabulary.role_of(text) or role, "", text, box)] if text else []


def settings_in(text: str, box: Box) -> list[Fact]:
    """Each `name = value` in a text, and the number of an example."""
    text = plain(text)
    facts = [_fact("example", found["value"], box) for found in _EXAMPLE.finditer(text)]
    for found in _ASSIGNMENT.finditer(text):
        name = found["name"]
        axis = axis_of(name)
        is_usual = axis in ("n", "m", "example") or is_parameter_axis(axis)
        facts.append(_fact(axis if axis and is_usual else name, found["value"].strip(), box))
    return facts


def _fact(name: str, text: str, box: Box) -> Fact:
    if name not in ("n", "m"):
        return Fact(Role.SETTING, name, text, box)
    found = _SIZE.fullmatch(text)
    if found is None:
        digits = digits_of(re.sub(r"(?<=[0-9])[ ,.](?=[0-9]{3}\b)", "", text))
        is_whole = digits is not None and float(digits).is_integer()
        return Fact(Role.SIZE, name, str(int(float(digits))) if digits and is_whole else text, box)
    base = int(found["base"])
    if found["power"] == "2" and name == "m":  # the size of our families is the m of n = m²
        return Fact(Role.SIZE, "m", str(base), box)
    if found["power"]:
        return Fact(Role.SIZE, name, str(base ** int(found["power"])), box)
    if base == int(found["factor"]):
        return Fact(Role.SIZE, "side", str(base), box)
    return Fact(Role.SIZE, "n", text, box)
