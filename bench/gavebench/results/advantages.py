"""Signs that a method's solves had an advantage over its rivals'. None of its times is then valid."""

from enum import Enum, auto

from gavebench.grouping import grouped
from gavebench.results.unsteady_counts import without_counts
from gavebench.store import Run, Sample, key_of

FIRST_SOLVE = "first_solve"  # the field of a sample that was much faster than the one before it, in fresh processes
_SPARE_CORES, _CLOCK_TICKS = 0.3, 0.032  # Windows counts a process's time in ticks of 16 ms


class Advantage(Enum):
    OTHER_WORK = auto()
    """Its solves did not all do the same work. It may have kept a factorization or an iterate."""
    KEPT_WORK = auto()
    """In fresh processes, its first solve of a problem took much longer than its second."""
    MORE_CORES = auto()


def advantages_in(run: Run, unsteady_counts: dict[str, set[str]]) -> dict[str, Advantage]:
    """Of users' methods, by name. What one keeps in one cell may serve another, where nothing shows it."""
    found = {}
    for cell in (cell for cell in run.info.cells if cell.method.digest and run.info.has_rounds):
        unsteady = unsteady_counts[cell.method.name]
        solved = [without_counts(sample, unsteady) for sample in run.records.samples[cell.key] if sample.met_test]
        for samples in grouped(solved, lambda sample: (key_of(sample.parameters), sample.instance)).values():
            if any(_work(each) != _work(samples[0]) or _did_less_than_its_warm_up(each) for each in samples):
                found[cell.method.name] = Advantage.OTHER_WORK
            elif any(hasattr(each, FIRST_SOLVE) for each in samples):
                found[cell.method.name] = Advantage.KEPT_WORK
            elif all(each.process > (cell.threads + _SPARE_CORES) * each.cpu + _CLOCK_TICKS for each in samples):
                found.setdefault(cell.method.name, Advantage.MORE_CORES)
    return found


def _work(sample: Sample) -> tuple[object, ...]:
    """A count that is not whole may be a time."""
    return sample.it, {name: total for name, total in sample.counts.items() if isinstance(total, int)}


def _did_less_than_its_warm_up(sample: Sample) -> bool:
    return any(sample.counts.get(name, 0) < sample.warm_up.get(name, 0) for name in ("factorizations", "solves"))
