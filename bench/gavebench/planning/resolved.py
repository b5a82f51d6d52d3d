"""The records that the second step of a plan hands to the third.

A study has tables, a table has methods and cases, and a case has a problem for each size. No record holds a
problem's matrices, so a large study takes little memory.
"""

from dataclasses import dataclass
from typing import Any

from gavebench.config.schema import MethodConfig, PublishedSource, Stopping, Timing
from gavebench.config.selection import Selection
from gavebench.config.values import Parameters, Start, Values
from gavebench.config.yaml_tree import Location
from gavebench.methods.registry import RegisteredMethod
from gavebench.printed.published import Published
from gavebench.problems import Matrix
from gavebench.store import MethodSpec, ProblemSpec, TableInfo


@dataclass(frozen=True)
class ResolvedMethod:
    """A method, with the parameters that one table gives it."""

    at: Location
    """Where the config lists it."""
    config: MethodConfig
    entry: RegisteredMethod
    spec: MethodSpec
    parameters: dict[str, Values]
    matrices: dict[str, Matrix]
    """The values of the parameters that name a file."""
    matrix_digests: dict[str, str]
    minimize: str

    @property
    def names(self) -> set[str]:
        """The name and the label in lower case. A flag or a claim may use either."""
        return {self.spec.name, self.spec.label.lower()}


@dataclass(frozen=True)
class ResolvedProblem:
    """A case at one size."""

    spec: ProblemSpec
    constants: dict[str, Any]
    """The problem's parameters with their defaults, n, and m where n = m²."""


@dataclass(frozen=True)
class ResolvedCase:
    """A case whose problems suit the stopping test and each chosen method."""

    label: str
    varying: Parameters
    """The problem's parameters that vary within the table."""
    problems: list[ResolvedProblem]
    starts: dict[str, Start | None]
    """The start of each method, by the method's label."""
    stopping: Stopping
    test_digest: str
    measure_digests: dict[str, str]
    """The digests of the user's measures that the table shows."""
    shown_quantities: list[str]
    """The norms and eigenvalues that the table shows."""


@dataclass(frozen=True)
class ResolvedTable:
    """A table, with the methods and the sizes that were chosen of it."""

    number: int
    info: TableInfo
    methods: list[ResolvedMethod]
    cases: list[ResolvedCase]
    instances: int
    """How many instances the config asks for. A case in which nothing is random has only one."""


@dataclass(frozen=True)
class KnownNames:
    """The names that a published row may use. They come from the whole config, whatever the flags choose."""

    methods: set[str]
    """The names and labels of the study's methods, in lower case."""
    cases: set[str]
    """The labels of the study's cases."""
    columns: set[str]
    """The values that the study's tables show."""
    registered_methods: set[str]
    """The names of all methods, also of those that the study does not use."""
    registered_parameters: set[str]
    """The names of the parameters of all those methods."""


@dataclass(frozen=True)
class ResolvedPublished:
    """A file of published values that has been read, with all that is needed to match its rows to cells."""

    about: PublishedSource
    """What the config says about the file."""
    content: Published
    is_shipped: bool
    """Whether these are Li and Yin's values, which come with the package."""
    names: KnownNames
    chosen: dict[int, Selection]
    """The part of the study that is to run, by the table's number."""
    are_all_tables_chosen: bool


@dataclass(frozen=True)
class ResolvedStudy:
    """All that the cells of a study are made from."""

    tables: list[ResolvedTable]
    backend: str
    timing: Timing
    published: ResolvedPublished | None
