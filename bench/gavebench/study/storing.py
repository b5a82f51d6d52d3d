"""Store a run's start and its end in its folder."""

from dataclasses import replace
from pathlib import Path

from gavebench.parameters.notation import count
from gavebench.store import Journal, Run
from gavebench.store import folder as stored
from gavebench.store.outputs import put_away_outputs
from gavebench.study.inputs import Origin, copy_inputs
from gavebench.study.progress import Display


def begin(run: Run, before: Run | None, origin: Origin, folder: Path, display: Display) -> Run:
    """Store the run's start. `before` is the stored run that it goes on from, and any other one is set aside."""
    own_before = stored.own_inputs(folder)
    put_away_outputs(folder)
    if before is not None and run.records.in_order[: len(before.records.in_order)] == before.records.in_order:
        stored.save_info(folder, run.info)
        journal = Journal(folder, before.records)
        for record in run.records.in_order[len(before.records.in_order) :]:
            journal.add(record)
    elif before is not None:
        stored.set_aside(folder, stored.SUPERSEDED)
        stored.save_run(folder, run)
    else:
        cells, records = stored.set_aside(folder, stored.DISCARDED) if (folder / stored.INFO).exists() else (0, 0)
        stored.save_run(folder, run)
        if records:
            display.say(
                f"We set aside the whole stored run: {count(cells, 'cell')} with {count(records, 'record')}. "
                f"It stays in {folder / stored.DISCARDED} until another run is set aside, or gavebench clean."
            )
    return _with_inputs(run, origin, folder, own_before)[0]


def end(run: Run, origin: Origin, folder: Path, display: Display) -> Run:
    """Copy the files that the workers have read since the start."""
    run, notices = _with_inputs(run, origin, folder, stored.own_inputs(folder))
    for notice in notices:
        display.say(notice)
    return run


def _with_inputs(run: Run, origin: Origin, folder: Path, own_before: list[str]) -> tuple[Run, list[str]]:
    if not origin.is_copied:
        return run, []
    inputs, needless, notices = copy_inputs(run, origin, folder, own_before)
    stored.remove_inputs(folder, needless)
    run = replace(run, info=run.info.model_copy(update={"inputs": inputs}))
    stored.save_info(folder, run.info)
    return run, notices
