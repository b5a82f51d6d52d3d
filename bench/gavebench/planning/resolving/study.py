"""Resolve all that a config refers to. What is quick to check comes before any problem is built."""

from gavebench.config.loading import ConfigFile
from gavebench.config.selection import Selection
from gavebench.linalg import Factorizer
from gavebench.planning.resolved import ResolvedMethod, ResolvedStudy, ResolvedTable
from gavebench.planning.resolving.cases import CaseOutline, outline_cases
from gavebench.planning.resolving.method_names import check_method_names, choose_methods, names_of
from gavebench.planning.resolving.methods import resolve_methods
from gavebench.planning.resolving.published import resolve_published
from gavebench.planning.resolving.tables import arrangement_of, subject_of, table_info
from gavebench.planning.resolving.trials import resolve_case
from gavebench.usercode.identity import Digests
from gavebench.usercode.places import Places

_MOST_CELLS = 10_000  # of one study


def resolve_study(source: ConfigFile, places: Places, chosen: dict[int, Selection]) -> ResolvedStudy:
    """Resolve the chosen tables, each with its own choice of sizes and methods."""
    config = source.config
    digests = Digests()
    with source.blaming(("backend",)):
        Factorizer(config.backend)  # which refuses an unknown name

    # A claim or a published row may name a method of any table, so the tables that are not chosen count here too.
    all_methods = {}
    for number, table in source.tables.items():
        all_methods[number] = resolve_methods(source, table, places, digests)
    check_method_names(source, all_methods)
    chosen_methods = choose_methods(all_methods, chosen)

    outlines = _outlines_within_limit(source, places, chosen, chosen_methods)
    arrangements = {}
    for number in chosen_methods:
        arrangements[number] = arrangement_of(source, source.tables[number], all_methods[number])

    # From here on problems are built, one case at a time.
    tables = []
    for number, methods in chosen_methods.items():
        settings = source.tables[number].settings
        cases = [resolve_case(source, outline, methods, digests) for outline in outlines[number]]
        subject = subject_of(outlines[number], first_problem=cases[0].problems[0].spec)
        info = table_info(settings, arrangements[number], subject)
        tables.append(ResolvedTable(number, info, methods, cases, settings.instances))

    published = resolve_published(source, places, chosen, names_of(all_methods))
    return ResolvedStudy(tables, config.backend, config.timing, published)


def _outlines_within_limit(
    source: ConfigFile, places: Places, chosen: dict[int, Selection], chosen_methods: dict[int, list[ResolvedMethod]]
) -> dict[int, list[CaseOutline]]:
    """Outline the cases of each table. Stop at once if there are too many cells, since there may be millions."""
    outlines: dict[int, list[CaseOutline]] = {}
    cell_count = 0
    for number, methods in chosen_methods.items():
        outlines[number] = []
        for outline in outline_cases(source, source.tables[number], chosen[number].sizes, places):
            outlines[number].append(outline)
            cell_count += len(methods) * outline.problem_count
            if cell_count > _MOST_CELLS:
                raise source.error(("tables",), f"the study has more than {_MOST_CELLS:,} cells")
    return outlines
