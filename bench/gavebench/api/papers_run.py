"""Give Li and Yin's published values the form of a run, so that `compare_runs` can take them as one side."""

from math import isqrt

from gavebench.config.loading import PAPERS_VALUES, load_config
from gavebench.config.schema import Config
from gavebench.printed.pairing import read_published
from gavebench.printed.published import PublishedRow
from gavebench.store import Cell, Code, Machine, MethodSpec, ProblemSpec, Records, RunInfo, Sample, Solution, TableInfo
from gavebench.store.folder import Run


def papers_run() -> Run:
    """Make a run with one cell, one solution and one sample for each of the paper's rows.

    It is not made from a plan, since this machine need not have the memory for the paper's problems.
    """
    config = load_config(PAPERS_VALUES.with_name("paper.yaml")).config
    cells = []
    records = Records()
    for row in read_published(PAPERS_VALUES, config).rows:
        cell = _cell_of(row, config)
        cells.append(cell)
        printed = row.values
        assert printed.it and printed.res and printed.cpu  # the paper prints all three in every row
        steps = int(printed.it)
        solution = Solution(cell=cell.key, parameters=cell.fixed, status="converged", it=steps, res=float(printed.res))
        records.add(solution)
        records.add(_sample_of(solution, float(printed.cpu)))

    tables = {cell.table: TableInfo(caption=f"Table {cell.table} of the paper") for cell in cells}
    processor = config.published.machine if config.published else ""
    machine = Machine(cpu=processor)
    info = RunInfo(config=config, tables=tables, cells=cells, machine=machine, code=Code(), starts=[], has_rounds=False)
    return Run(info, records)


def _cell_of(row: PublishedRow, config: Config) -> Cell:
    """Describe the solve that one of the paper's rows reports."""
    n = row.n or 0
    label = row.method or ""
    family = f"example{row.settings['example']}"
    return Cell(
        table=row.table or 0,
        problem=ProblemSpec(family=family, size=isqrt(n), parameters={"mu": row.settings["mu"]}, n=n),
        method=MethodSpec(name=label.lower(), label=label),
        parameters={"omega": float(row.settings["omega"])},
        stopping=config.stopping,
        backend="",
        threads=0,
    )


def _sample_of(solution: Solution, seconds: float) -> Sample:
    """Record a printed CPU as one timed solve. The paper gives only the total time, so its parts are 0."""
    return Sample(
        cell=solution.cell,
        parameters=solution.parameters,
        status=solution.status,
        it=solution.it,
        res=solution.res,
        cpu=seconds,
        factorization=0,
        iteration=0,
        process=0,
    )
