"""run.json: what a run is of, and where it was made. docs/results-format.md describes every field."""

from itertools import count

from gavebench.config.presentation import Presentation
from gavebench.config.schema import Config
from gavebench.config.values import Model
from gavebench.methods.revisions import SWEEP_REVISION
from gavebench.store.cells import Cell
from gavebench.store.machine import Machine

FORMAT = 6


class Code(Model):
    version: str = ""
    commit: str = ""
    digest: str = ""
    """Of the code that may decide a result or a time."""


class Software(Model):
    version: str
    libraries: dict[str, str]


class Launch(Model):
    time: str
    load: float | None
    workers: int


class TableInfo(Presentation):
    caption: str
    headings: dict[str, str] = {}
    """Of the columns that are a user's measures."""


class Inputs(Model):
    """The copies in the folder `inputs`. Every name is relative to that folder."""

    config: str
    plugins: list[str] = []
    working_folder: str = "."
    module_folders: list[str] = []
    files: dict[str, str] = {}
    """The SHA-256 digest of each."""
    not_copied: dict[str, str] = {}
    computed: dict[str, list[str]] = {}
    """By the key of a cell: the values that its script's statements compute. The folder does not have them."""


class Original(Model):
    """How a run that was made from another run's folder compares with that run."""

    compared: int
    agreeing: int
    findings: list[str]
    """A sentence for each difference, and for each cell that could not be compared."""


class RunInfo(Model):
    format: int = FORMAT
    config: Config
    tables: dict[int, TableInfo]
    cells: list[Cell]
    not_asked: list[str] = []
    """The keys of the cells that an earlier command asked for, and the latest did not."""
    shelved: list[Cell] = []
    """Cells that have left the config, or that only an earlier flag asked for. Their work is kept."""
    unconfirmed: list[str] = []
    """The keys of the shelved cells that have not been solved again since the software or the machine changed."""
    notes: list[str] = []
    """For the verdict, as on published values that were not used."""
    printed_rows: int = 0
    faulty_rows: int = 0
    """Published rows that seem meant for a cell, and cannot be checked."""
    inputs: Inputs | None = None
    original: Original | None = None
    is_from_verify: bool = False
    """Whether `verify --out` made it. Its cells were only timed, at parameters that were given."""
    has_rounds: bool = True
    """Whether only whole rounds count. Before format 5 all samples did."""
    machine: Machine
    code: Code
    sweep_revision: int = SWEEP_REVISION
    earlier_software: list[Software] = []
    """The other releases and libraries that have made sweeps of this run. `code` and `machine` made its times."""
    starts: list[Launch]
    looks: dict[str, int] = {}
    """For each label, the number of its colour, marker and line. A rerun keeps them."""

    def drawn_size(self, cells: list[Cell]) -> int:
        """The n at which a sweep over these cells of one case is drawn. A size that is added later does not move it."""
        number = cells[0].table
        sizes = sorted(self.tables[number].figures.sizes)
        if self.has_rounds and number in self.config.numbers:  # before format 5 it was the smallest
            sizes += self.config.table(number).sizes
        by_size = {cell.problem.size: cell.problem.n for cell in cells}
        return next((by_size[size] for size in sizes if size in by_size), min(by_size.values()))


def looks_of(cells: list[Cell], earlier: dict[str, int]) -> dict[str, int]:
    """The first table's methods count up from 0, and the others down from −1. So either kind can be added to."""
    looks = dict(earlier)
    for cell in (cell for cell in cells if cell.method.label not in looks):
        numbers = count() if cell.table == cells[0].table else count(-1, -1)
        looks[cell.method.label] = next(number for number in numbers if number not in looks.values())
    return looks
