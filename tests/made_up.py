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


@dataclass
class MadeUp:
    cell: Cell
    records: list


def cell(label="A", fate=5, *, cpu=1.0, n=4, table=1, sweep=None, optimum=None, published=(), replay=None, **more):
    """One cell with its records.

    `cpu` is the time of three equal samples, or a list of times or of samples' fields.
    `sweep` has the fate of each ω. `optimum` has fields of its last record, or is False if it was interrupted.
    `published` has the printed values, and `replay` the fate at their ω if that is not the sweep's.
    `more` has `yardstick`, `mu`, `tol`, `method`, `problem`, further `records`, and any field of a cell.
    """
    instances = max(len(each) if isinstance(each, list) else 1 for each in [fate, *(sweep or {}).values()])
    case = {"mu": more.pop("mu")} if "mu" in more else {}
    problem = {"family": "f", "size": n, "n": n, "instances": instances, "parameters": case} | more.pop("problem", {})
    samples = [{"cpu": cpu}] * 3 if not isinstance(cpu, list) else [_fields(each, "cpu") for each in cpu]
    samples = [{"yardstick": more.get("yardstick"), "waited": 0.0} | each for each in samples]
    more.pop("yardstick", None)
    further, printed = more.pop("records", []), [published] if isinstance(published, dict) else published
    fields = {
        "problem": ProblemSpec(**problem),
        "method": MethodSpec(**{"name": label.lower(), "label": label} | more.pop("method", {})),
        "stopping": {"tol": more.pop("tol", 1e-7)},
        "parameters": {"omega": list(sweep)} if sweep else {},
        "published": [_printed(each, line) for line, each in enumerate(printed, 2)],
    }
    made = Cell(**{"table": table, "case": case, "backend": "auto", "threads": 1} | fields | more)

    records, timed = [], {None: fate}
    if sweep:
        tried = {omega: each for omega, each in sweep.items() if each is not None}
        records = [Point(**outcome(each, made, {"omega": omega}).shared_fields()) for omega, each in tried.items()]
        best, timed = min(records, key=lambda point: point.merit(made), default=None), {}
        if optimum is not False:
            end = best.shared_fields() | ({} if best.met_test else {"parameters": None})
            end |= {"search": "exhaustive", "ruled_out": len(tried) == len(sweep)}
            records.append(Optimum(**end | (optimum or {})))
            timed = {best.parameters["omega"]: sweep[best.parameters["omega"]]} if best.met_test else {}
        timed |= {each["omega"]: sweep.get(each["omega"]) for each in printed if "omega" in each} | (replay or {})
    for omega, each in timed.items():
        records += _timed(each, made, made.fixed if omega is None else {"omega": omega}, samples)
    return MadeUp(made, records + [record.model_copy(update={"cell": made.key}) for record in further])


def outcome(fate, of=None, parameters=None):
    """Over the instances of the cell `of`."""
    of = of or cell(fate=fate).cell
    return over_instances([Outcome(**each.shared_fields()) for each in solutions(fate, of, parameters)], of)


def solutions(fate, of, parameters=None):
    fates, found = fate if isinstance(fate, list) else [fate] * of.problem.instances, []
    for instance, each in enumerate(fates):
        if each is not None:
            each = {"it": 1, "relative": 1.0} if each == "far" else each
            fields = _fields(each, "status" if isinstance(each, str) else "it")
            if fields.setdefault("status", "converged") == "converged":
                fields = {"it": 5, "res": RES, "relative": RES, "error": 0.0} | fields
            elif fields["status"] == "error":
                fields.setdefault("message", "no luck")
            found.append(Solution(cell=of.key, parameters=parameters or {}, instance=instance, **fields))
    return found


def results_of(*cells, left_out=(), claims=(), look=None, statistic="least", **info):
    """The config has the cells that are `left_out` too, as if flags had not chosen them. `look` is of each table."""
    tables = []
    for number, own in grouped((each.cell for each in [*cells, *left_out]), lambda each: each.table).items():
        methods = {each.method.label: {"name": each.method.name} for each in own}
        for label, method in methods.items():
            method |= {} if label.lower() == method["name"] else {"label": label}
        table = {"number": number, "problem": "f", "sizes": sorted({each.problem.n for each in own})}
        table |= {"methods": list(methods.values()), "mu": [each.case["mu"] for each in own if each.case] or None}
        tables.append(table | {"cases": [{"label": name} for name in {each.case_label for each in own} if name]})
    config = {"tables": tables, "claims": [{"text": "It is so", **claim} for claim in claims]}
    fields = {
        "config": config | {"timing": {"statistic": statistic}} | info.pop("config", {}),
        "tables": {each.cell.table: TableInfo(caption="Made up", **look or {}) for each in cells},
        "cells": [each.cell for each in cells],
    }
    about = RunInfo(**fields | {"machine": Machine(id="here"), "code": Code(digest="same"), "starts": []} | info)
    return Results(Run(about, Records(record for each in cells for record in each.records)))


def row(*arguments, statistic="least", **more):
    """The last row of a run of one cell. That is the published one, if the cell has any."""
    return results_of(cell(*arguments, **more), statistic=statistic).rows[-1]


def recorded(path, *keys):
    """The samples of a CSV file of real times, as `cell` takes them, by the values of these columns."""
    series = {}
    with path.open() as stream:
        for line in csv.DictReader(stream):
            key = tuple(int(line[name]) if line[name].isdigit() else line[name] for name in keys)
            series.setdefault(key, []).append({"cpu": float(line["cpu"]), "yardstick": float(line["yardstick"])})
    return dict(sorted(series.items()))


def _fields(given, name):
    return dict(given) if isinstance(given, dict) else {name: given}


def _printed(values, line):
    parameters = {"omega": values["omega"]} if "omega" in values else {}
    return PublishedValues(**{k: v for k, v in values.items() if k != "omega"}, parameters=parameters, line=line)


def _timed(fate, of, parameters, samples):
    records = found = solutions(fate, of, parameters)
    for repeat, times in enumerate(samples):
        for each in found:
            parts = {"factorization": times["cpu"] / 4, "iteration": 3 * times["cpu"] / 4, "process": times["cpu"] / 2}
            place = {"instance": each.instance, "round": repeat * of.problem.instances + each.instance}
            records = [*records, Sample(**each.shared_fields() | place | parts | times)]
    return records
