"""Small runs in memory, for the tests that call a verdict directly. Nothing is solved.

`results_of(cell("A", 5), cell("B", "diverged"))` is a run in which A takes 5 steps and B fails.

A fate says how one solve ended: a number of steps, a status such as "error", "far" for a result that is far from a
solution, a dictionary of a record's fields, or None if it was not run. A list has a fate for each instance.
"""

import csv
from dataclasses import dataclass

from gavebench.grouping import grouped
from gavebench.printed.published import PublishedValues
from gavebench.results.results import Results
from gavebench.store.cells import Cell, MethodSpec, ProblemSpec
from gavebench.store.folder import Run
from gavebench.store.info import Code, RunInfo, TableInfo
from gavebench.store.machine import Machine
from gavebench.store.records import Optimum, Outcome, Point, Records, Sample, Solution, over_instances

RES = 5e-8
_CONVERGED = {"it": 5, "res": RES, "relative": RES, "error": 0.0}


@dataclass
class MadeUp:
    cell: Cell
    records: list


def cell(
    label="A",
    fate=5,
    *,
    cpu=1.0,
    yardstick=None,
    n=4,
    table=1,
    tol=1e-7,
    method=None,
    problem=None,
    sweep=None,
    optimum=None,
    published=(),
    replay=None,
    records=(),
    **more,
):
    """Make one cell with its records.

    `cpu` is the time of three equal samples, or a list of times or of samples' fields.
    `method` and `problem` have further fields of those.
    `sweep` has the fate of each ω. `optimum` has fields of its last record, or is False if it was interrupted.
    `published` has the printed values, and `replay` the fate at their ω if that is not the sweep's.
    `records` are further records. `more` has `mu`, and any field of a cell.
    """
    case = {"mu": more.pop("mu")} if "mu" in more else {}
    printed_rows = [published] if isinstance(published, dict) else published
    instances = _instances([fate, *(sweep or {}).values()])
    problem_fields = {"family": "f", "size": n, "n": n, "instances": instances, "parameters": case} | (problem or {})
    method_fields = {"name": label.lower(), "label": label} | (method or {})
    fields = {
        "table": table,
        "case": case,
        "backend": "auto",
        "threads": 1,
        "problem": ProblemSpec(**problem_fields),
        "method": MethodSpec(**method_fields),
        "stopping": {"tol": tol},
        "parameters": {"omega": list(sweep)} if sweep else {},
        "published": [_printed(values, line) for line, values in enumerate(printed_rows, 2)],
    }
    made = Cell(**fields | more)

    samples = _sample_fields(cpu, yardstick)
    if sweep:
        all_records, timed_fates = _swept(made, sweep, optimum)
        timed_fates |= {values["omega"]: sweep.get(values["omega"]) for values in printed_rows if "omega" in values}
        timed_fates |= replay or {}
        for omega, timed_fate in timed_fates.items():
            parameters = made.fixed if omega is None else {"omega": omega}
            all_records += _timed(timed_fate, made, parameters, samples)
    else:
        all_records = _timed(fate, made, made.fixed, samples)
    all_records += [record.model_copy(update={"cell": made.key}) for record in records]
    return MadeUp(made, all_records)


def outcome(fate, of=None, parameters=None):
    """Make the outcome over all instances of the cell `of`."""
    of = of or cell(fate=fate).cell
    outcomes = [Outcome(**solution.shared_fields()) for solution in solutions(fate, of, parameters)]
    return over_instances(outcomes, of)


def solutions(fate, of, parameters=None):
    """Make a solution for each instance of the cell `of` that was run."""
    fates = fate if isinstance(fate, list) else [fate] * of.problem.instances
    made = []
    for instance, fate_of_instance in enumerate(fates):
        if fate_of_instance is not None:
            fields = _solution_fields(fate_of_instance)
            made.append(Solution(cell=of.key, parameters=parameters or {}, instance=instance, **fields))
    return made


def results_of(*cells, left_out=(), claims=(), look=None, statistic="least", **info):
    """Make a run of these cells. `look` has the fields of each table, and `info` any field of run.json.

    The config has the cells that are `left_out` too, as if flags had not chosen them.
    """
    cells_by_table = grouped([made.cell for made in [*cells, *left_out]], lambda cell: cell.table)
    config = {
        "tables": [_table_config(number, cells_of_table) for number, cells_of_table in cells_by_table.items()],
        "claims": [{"text": "It is so", **claim} for claim in claims],
        "timing": {"statistic": statistic},
    }
    fields = {
        "config": config | info.pop("config", {}),
        "tables": {made.cell.table: TableInfo(caption="Made up", **look or {}) for made in cells},
        "cells": [made.cell for made in cells],
        "machine": Machine(id="here"),
        "code": Code(digest="same"),
        "starts": [],
    }
    records = []
    for made in cells:
        records += made.records
    return Results(Run(RunInfo(**fields | info), Records(records)))


def row(*arguments, statistic="least", **more):
    """Make a run of one cell, and take its last row. That is the published one, if the cell has any."""
    return results_of(cell(*arguments, **more), statistic=statistic).rows[-1]


def recorded(path, *keys):
    """Read the samples of a CSV file of real times, as `cell` takes them, by the values of these columns."""
    series = {}
    with path.open() as stream:
        for line in csv.DictReader(stream):
            key = tuple(int(line[name]) if line[name].isdigit() else line[name] for name in keys)
            series.setdefault(key, []).append({"cpu": float(line["cpu"]), "yardstick": float(line["yardstick"])})
    return dict(sorted(series.items()))


def _instances(fates):
    return max((len(fate) for fate in fates if isinstance(fate, list)), default=1)


def _solution_fields(fate):
    if fate == "far":
        fields = {"it": 1, "relative": 1.0}
    elif isinstance(fate, dict):
        fields = dict(fate)
    elif isinstance(fate, str):
        fields = {"status": fate}
    else:
        fields = {"it": fate}

    status = fields.setdefault("status", "converged")
    if status == "converged":
        return _CONVERGED | fields
    if status == "error":
        fields.setdefault("message", "no luck")
    return fields


def _sample_fields(cpu, yardstick):
    """List the fields of the sample of each round."""
    times = cpu if isinstance(cpu, list) else [cpu] * 3
    samples = []
    for time in times:
        fields = time if isinstance(time, dict) else {"cpu": time}
        samples.append({"yardstick": yardstick, "waited": 0.0} | fields)
    return samples


def _swept(of, sweep, optimum):
    """Make the records of a sweep. Also return the fate of the solve that is then timed, by its ω."""
    points = []
    for omega, fate in sweep.items():
        if fate is not None:
            points.append(Point(**outcome(fate, of, {"omega": omega}).shared_fields()))
    if optimum is False:
        return points, {}

    best = min(points, key=lambda point: point.merit(of))
    fields = best.shared_fields() | {"search": "exhaustive", "ruled_out": len(points) == len(sweep)}
    timed_fates = {}
    if best.met_test:
        best_omega = best.parameters["omega"]
        timed_fates[best_omega] = sweep[best_omega]
    else:
        fields["parameters"] = None
    return [*points, Optimum(**fields | (optimum or {}))], timed_fates


def _timed(fate, of, parameters, samples):
    """Make the solutions at these parameters, and their samples."""
    solved = solutions(fate, of, parameters)
    records = list(solved)
    for repeat, sample in enumerate(samples):
        cpu = sample["cpu"]
        parts = {"factorization": cpu / 4, "iteration": 3 * cpu / 4, "process": cpu / 2}
        for solution in solved:
            place = {"instance": solution.instance, "round": repeat * of.problem.instances + solution.instance}
            records.append(Sample(**solution.shared_fields() | place | parts | sample))
    return records


def _printed(values, line):
    fields = dict(values)
    parameters = {"omega": fields.pop("omega")} if "omega" in fields else {}
    return PublishedValues(**fields, parameters=parameters, line=line)


def _table_config(number, cells):
    methods = {}
    for cell in cells:
        label = cell.method.label
        methods[label] = {"name": cell.method.name}
        if label.lower() != cell.method.name:
            methods[label]["label"] = label
    case_labels = {cell.case_label for cell in cells if cell.case_label}
    return {
        "number": number,
        "problem": "f",
        "sizes": sorted({cell.problem.n for cell in cells}),
        "methods": list(methods.values()),
        "mu": [cell.case["mu"] for cell in cells if cell.case] or None,
        "cases": [{"label": label} for label in case_labels],
    }
