"""The description of a run that its folder keeps: what was planned, and where and when it was launched."""

from datetime import UTC, datetime

from gavebench.planning.plan import Plan
from gavebench.store import Cell
from gavebench.store.info import Launch, RunInfo, looks_of
from gavebench.study.inputs import Origin
from gavebench.study.options import Options
from gavebench.study.worker_choice import worker_bytes, worker_count
from gavebench.workers.machine import describe_code, describe_machine, load_average


def describe_plan(plan: Plan, options: Options) -> RunInfo:
    """Describe the run as it would begin now, in an empty folder."""
    return RunInfo(
        config=plan.config,
        tables=plan.tables,
        cells=plan.cells,
        looks=looks_of(plan.cells, {}),
        notes=plan.matches.notes,
        printed_rows=plan.matches.rows,
        faulty_rows=plan.matches.faulty,
        machine=describe_machine(options.label, plan.cells[0].threads),
        code=describe_code(),
        starts=[_launch_now(plan.cells, options)],
    )


def as_launched_here(info: RunInfo, options: Options) -> RunInfo:
    """Describe a run from elsewhere as one that begins now, on this machine and with this code."""
    changes = {
        "machine": describe_machine(options.label, info.cells[0].threads),
        "code": describe_code(),
        "starts": [_launch_now(info.cells, options)],
    }
    return info.model_copy(update=changes)


def origin_of(plan: Plan) -> Origin:
    """Say where the plan's config and plugins come from. A config that was given as a dictionary gets a name."""
    path = plan.source.path
    config_name = path.name if path.is_file() else "study.yaml"
    return Origin(config_name, plan.places, plan.plugins)


def _launch_now(cells: list[Cell], options: Options) -> Launch:
    now = datetime.now(UTC).isoformat(timespec="seconds")
    workers = worker_count(worker_bytes(cells), options.jobs)
    return Launch(time=now, load=load_average(), workers=workers)
