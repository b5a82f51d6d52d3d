"""Signs that a method's solves had an advantage over its rivals'. None of its times is then valid."""

from enum import Enum, auto

from gavebench.grouping import grouped
from gavebench.results.unsteady_counts import COUNTS_OF_THE_LOOP, without_counts
from gavebench.store import Run, Sample, key_of

FIRST_SOLVE = "first_solve"  # the field of a sample that was much faster than the one before it, in fresh processes
_SPARE_CORES = 0.3  # a solve may keep so many more cores busy than it has threads
_CLOCK_TICKS = 0.032  # seconds. Windows counts a process's time in ticks of 16 ms


class Advantage(Enum):
    OTHER_WORK = auto()
    """Its solves did not all do the same work. It may have kept a factorization or an iterate."""
    KEPT_WORK = auto()
    """In fresh processes, its first solve of a problem took much longer than its second."""
    MORE_CORES = auto()
    """It kept more cores busy than the run allows."""


def advantages_in(run: Run, unsteady_counts: dict[str, set[str]]) -> dict[str, Advantage]:
    """Find the advantage of each user's method that had one, by the method's name.

    It holds for all cells of the method. What a method keeps in one cell may serve another, where nothing shows it.
    """
    if not run.info.has_rounds:
        return {}
    advantages = {}
    for cell in run.info.cells:
        if not cell.method.digest:
            continue  # the method is built in
        name = cell.method.name
        converged = [sample for sample in run.records.samples[cell.key] if sample.met_test]
        samples = [without_counts(sample, unsteady_counts[name]) for sample in converged]
        by_solve = grouped(samples, lambda sample: (key_of(sample.parameters), sample.instance))
        for repeats in by_solve.values():
            if _did_other_work(repeats):
                advantages[name] = Advantage.OTHER_WORK
            elif any(hasattr(sample, FIRST_SOLVE) for sample in repeats):
                advantages[name] = Advantage.KEPT_WORK
            elif all(_used_more_cores(sample, cell.threads) for sample in repeats):
                advantages.setdefault(name, Advantage.MORE_CORES)
    return advantages


def _did_other_work(repeats: list[Sample]) -> bool:
    """Whether the samples of one solve differ in their work, from each other or from their warm-ups."""
    first = repeats[0]
    for sample in repeats:
        if sample.it != first.it or _whole_counts(sample) != _whole_counts(first):
            return True
        if _did_less_than_its_warm_up(sample):
            return True
    return False


def _whole_counts(sample: Sample) -> dict[str, int]:
    """Keep the counts that are whole numbers. Any other may be a time."""
    return {name: total for name, total in sample.counts.items() if isinstance(total, int)}


def _did_less_than_its_warm_up(sample: Sample) -> bool:
    return any(sample.counts.get(name, 0) < sample.warm_up.get(name, 0) for name in COUNTS_OF_THE_LOOP)


def _used_more_cores(sample: Sample, threads: int) -> bool:
    most_processor_time = (threads + _SPARE_CORES) * sample.cpu + _CLOCK_TICKS
    return sample.process > most_processor_time
