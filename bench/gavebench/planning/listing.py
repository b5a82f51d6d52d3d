"""The third step of a plan: a cell for each table, case, size and method, with its published values."""

from dataclasses import dataclass

from gavebench.planning.candidates import Candidate
from gavebench.planning.matching import Matches, match_published
from gavebench.planning.resolved import ResolvedCase, ResolvedMethod, ResolvedProblem, ResolvedStudy, ResolvedTable
from gavebench.store import Cell, TableInfo


@dataclass(frozen=True)
class Listing:
    """A study's tables and cells, and what became of each row of its published values."""

    tables: dict[int, TableInfo]
    cells: list[Cell]
    matches: Matches


def list_cells(study: ResolvedStudy) -> Listing:
    """List the cells in the order in which the tables show them."""
    candidates = []
    for table in study.tables:
        for case in table.cases:
            for problem in case.problems:
                for method in table.methods:
                    cell = _cell(study, table, case, problem, method)
                    candidates.append(Candidate(cell, method.entry, problem.constants))

    matches = Matches()
    if study.published is not None:
        matches = match_published(study.published, candidates)

    cells = []
    for candidate in candidates:
        published = matches.by_cell[candidate.cell.key]
        cells.append(candidate.cell.model_copy(update={"published": published}))

    are_instances_asked = any(table.instances > 1 for table in study.tables)
    are_instances_used = any(cell.problem.instances > 1 for cell in cells)
    if are_instances_asked and not are_instances_used:
        matches.notes.append("`instances` is not used: no problem, start or solution is random.")

    tables = {table.number: table.info for table in study.tables}
    return Listing(tables, cells, matches)


def _cell(
    study: ResolvedStudy, table: ResolvedTable, case: ResolvedCase, problem: ResolvedProblem, method: ResolvedMethod
) -> Cell:
    return Cell(
        table=table.number,
        case_label=case.label,
        case=case.varying,
        problem=problem.spec,
        method=method.spec,
        parameters=method.parameters,
        matrices=method.matrices,
        matrix_digests=method.matrix_digests,
        start=case.starts[method.spec.label],
        stopping=case.stopping,
        test_digest=case.test_digest,
        measure_digests=case.measure_digests,
        shown_quantities=case.shown_quantities,
        minimize=method.minimize,
        backend=study.backend,
        threads=study.timing.threads,
        repeats=study.timing.least_repeats,
        whole_curve=table.info.layout == "parameter",
    )
