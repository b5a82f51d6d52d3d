"""From a config to the cells to run: load and check it, resolve what it refers to, and list the cells."""

from collections.abc import Iterable
from dataclasses import dataclass

from gavebench.config.choosing import choose_tables
from gavebench.config.loading import ConfigFile, ConfigSource, load_config
from gavebench.config.schema import Config
from gavebench.config.selection import Selection
from gavebench.planning.file_names import places_of, with_relative_names
from gavebench.planning.listing import list_cells
from gavebench.planning.matching import Matches
from gavebench.planning.resolving.study import resolve_study
from gavebench.store import Cell, TableInfo
from gavebench.usercode.places import Places
from gavebench.usercode.plugins import Plugin


@dataclass(frozen=True)
class Plan:
    """A study that has passed every check, and is ready to run."""

    source: ConfigFile
    """The config, with no path of this machine in it."""
    places: Places
    """Where the files are that the config names."""
    plugins: tuple[Plugin, ...]
    tables: dict[int, TableInfo]
    """How each table looks, by its number."""
    cells: list[Cell]
    matches: Matches
    """What became of each row of the published values."""

    @property
    def config(self) -> Config:
        return self.source.config


def make_plan(
    config: ConfigSource | ConfigFile, flags: Selection | None = None, plugins: Iterable[Plugin] = ()
) -> Plan:
    """Plan the part of a study that the flags choose. The plugins must have been loaded."""
    plugins = tuple(plugins)

    # 1. Load the config and check it. A caller that changes the config first has loaded it already.
    source = config if isinstance(config, ConfigFile) else load_config(config)
    chosen = choose_tables(source, flags or Selection())

    # 2. Resolve what it refers to: files, methods, families, stopping tests, measures and published values.
    places = places_of(source, plugins)
    source = with_relative_names(source, places)
    study = resolve_study(source, places, chosen)

    # 3. List the cells. This looks up no name and opens no file.
    listing = list_cells(study)
    return Plan(source, places, plugins, listing.tables, listing.cells, listing.matches)


def plan_other_part(
    source: ConfigFile, places: Places, plugins: tuple[Plugin, ...], chosen: dict[int, Selection]
) -> Plan:
    """Plan another part of a study that has a plan already. `chosen` gives the sizes and methods of each table."""
    study = resolve_study(source, places, chosen)
    listing = list_cells(study)
    return Plan(source, places, plugins, listing.tables, listing.cells, listing.matches)
