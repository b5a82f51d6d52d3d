"""The values that a paper prints. They serve replay and comparison, and never the sweep."""

from gavebench.config.values import Model, Parameters, Value

UNREAD = "?"
"""Stands for a setting whose text is no value that we know. The text may be private, so it is not kept."""


class Source(Model):
    """Where one value is printed, and how."""

    place: str
    """The file and the line."""
    serial: int
    """Tells it from the other numbers of the file."""
    text: str = ""
    in_brackets: bool = False
    is_label: bool = False
    """Whether it labels a row or a column."""


class PublishedValues(Model):
    """The results in one published row. They stay text, since their digits say how closely they are to be met."""

    parameters: Parameters = {}
    it: str | None = None
    res: str | None = None
    cpu: str | None = None
    failed: bool = False
    more_than: str | None = None
    """Of a failure that is printed as >500."""
    solved: tuple[float, int] | None = None
    """So many of so many instances."""
    counts: dict[str, str] = {}
    """Such as solves, or inner steps."""
    derived: dict[str, str] = {}
    """The parameters that the config gives by a formula."""
    it_offset: int = 0
    line: int = 0
    sources: dict[str, Source] = {}
    """By the name of the value or the parameter. A run before format 6 has none."""

    @property
    def identity(self) -> tuple[int, ...]:
        """One line of a wide table holds several rows."""
        return self.line, *(source.serial for source in self.sources.values())


class PublishedRow(Model):
    """What a table prints of one result, before it is matched to a cell."""

    values: PublishedValues
    table: int | None = None
    """The number that the file gives."""
    paired: list[int] = []
    """The config's tables that its table stands for. Empty for a file that needs no pairing."""
    part: str = ""
    """Where its table begins."""
    case: str | None = None
    n: int | None = None
    size: int | None = None
    side: int | None = None
    """Of a size such as 32×32, which may be a grid or a matrix."""
    method: str | None = None
    names: list[str] = []
    """Labels that may be a method, a case or a problem."""
    titles: list[str] = []
    """Such labels, where all rows of the table have them."""
    caption: str = ""
    """Only those of its words that may name a method."""
    settings: Parameters = {}
    """The other columns: parameters of the problem or of the method, and further results."""
    stated: dict[str, list[Value]] = {}
    """The settings in the caption, or in a note."""
    is_shift: bool = False
    """Whether its ω is printed as Ω = ωI."""
    solved: tuple[float, int | None] | None = None
    """So many, and of how many if that is printed."""
    is_list: bool = False
    """Whether its file is CSV with one result in each row."""
    is_typed: bool = False
    """Whether it is a list that somebody typed. Any other table also shows defaults and the values of formulas."""
    fault: str = ""
    """Why it cannot be replayed."""

    @property
    def place(self) -> str:
        return next((source.place for source in self.values.sources.values() if not source.is_label), self.part)


class Doubt(Model):
    """An entry that was not read, or a table that was not."""

    place: str
    cause: str
    paired: list[int] = []


class Published(Model):
    """All that was read of a file."""

    rows: list[PublishedRow] = []
    doubts: list[Doubt] = []
    numbers: int = 0
    """How many values its tables print."""
    unpaired: list[str] = []
    """Its tables of results or of parameters that stand for no table of the config."""
