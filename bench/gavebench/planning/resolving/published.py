"""Read the file of published values, and collect the names that its rows may use."""

from gavebench.config.loading import PAPERS_VALUES, ConfigFile
from gavebench.config.selection import Selection
from gavebench.errors import InputError, suggest
from gavebench.methods.registry import METHODS
from gavebench.planning.resolved import KnownNames, ResolvedPublished
from gavebench.printed.pairing import read_published
from gavebench.usercode.places import Places


def resolve_published(
    source: ConfigFile, places: Places, chosen: dict[int, Selection], method_names: set[str]
) -> ResolvedPublished | None:
    """Read the published values, if the config has any. `method_names` are the study's names and labels."""
    about = source.config.published
    if about is None:
        return None

    if isinstance(about.it_offset, dict):
        for name in about.it_offset:
            if name.lower() not in method_names:
                cause = f"the study has no method {name.lower()!r}; {suggest(name, sorted(method_names))}"
                raise source.error(("published", "it_offset"), cause)

    path = places.path(about.file)
    with source.blaming(("published", "file"), f"{path}: "):
        if path.name == PAPERS_VALUES.name and not path.exists():
            advice = "`gavebench config --out FILE` writes Li and Yin's values beside the config"
            raise InputError(f"there is no such file. {advice}")
        content = read_published(path, source.config)

    return ResolvedPublished(
        about=about,
        content=content,
        is_shipped=path.is_file() and path.read_bytes() == PAPERS_VALUES.read_bytes(),
        names=_known_names(source, method_names),
        chosen=chosen,
        are_all_tables_chosen=len(chosen) == len(source.tables),
    )


def _known_names(source: ConfigFile, method_names: set[str]) -> KnownNames:
    case_labels: set[str] = set()
    columns: set[str] = set()
    for table in source.tables.values():
        case_labels.update(table.settings.by_case)
        columns.update(table.settings.shown_values)

    parameter_names: set[str] = set()
    for entry in METHODS.values():
        parameter_names.update(entry.defaults)

    return KnownNames(
        methods=method_names,
        cases=case_labels,
        columns=columns,
        registered_methods=set(METHODS),
        registered_parameters=parameter_names,
    )
