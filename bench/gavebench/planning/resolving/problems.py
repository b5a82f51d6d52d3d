"""Find n and the digest of each problem of a case, and refuse a size that does not fit into memory."""

import logging
import time
from math import isqrt

import scipy.sparse as sp

from gavebench.config.loading import ConfigFile
from gavebench.errors import blaming
from gavebench.planning.building import build_problem, digest_of, memory_to_solve, with_file_digest
from gavebench.planning.fingerprints import fingerprint_of
from gavebench.planning.resolving.cases import CaseOutline
from gavebench.problems.families import Family
from gavebench.store import ProblemSpec
from gavebench.system.resources import require_memory
from gavebench.usercode.identity import value_digest

TRIAL_SIZE = 100  # a built-in family is built at no more than this size, to check what is asked of it
_SILENT_SECONDS = 20  # between two notices that instances are still being built
_LOG = logging.getLogger(__name__)


def problems_of(source: ConfigFile, case: CaseOutline) -> list[ProblemSpec]:
    """Describe the case's problem at each size, from the smallest."""
    family = case.family
    if family is None:
        with source.blaming((*case.at, "files")):
            return [with_file_digest(case.spec)]

    specs = [case.spec.model_copy(update={"size": size}) for size in case.sizes]
    if family.unknowns:
        specs = [spec.model_copy(update={"n": family.unknowns(spec.size or 0)}) for spec in specs]
        if family.is_built_in:
            # The estimate of memory uses the parameters, so the family must accept them first.
            small_spec = case.spec.model_copy(update={"size": min(case.sizes[0], TRIAL_SIZE)})
            with source.blaming(case.at):
                build_problem(small_spec.instance(0))
        _require_memory(source, case, specs[-1])

    if not family.is_built_in or not family.unknowns:
        with source.blaming(case.at):
            specs = [_observed(spec, family) for spec in specs]
        _require_memory(source, case, specs[-1])

    if len({spec.n for spec in specs}) < len(specs):
        raise source.error(case.at, "two of the sizes give the same n")
    return specs


def _observed(spec: ProblemSpec, family: Family) -> ProblemSpec:
    """Build each instance, and note what it is. A user's problem is known by its data, whatever code made that."""
    n = 0
    fingerprint = {}
    digests = []
    last_notice = time.monotonic()
    instances = spec.instances if spec.seeded else 1
    for instance in range(instances):
        problem = build_problem(spec.instance(instance))
        digests.append((digest_of(problem), sp.issparse(problem.own_matrix)))  # the form decides the time
        if instance == 0:
            n = problem.n
            fingerprint = {} if family.is_built_in else fingerprint_of(problem)
        if time.monotonic() - last_notice > _SILENT_SECONDS:
            _LOG.warning("Building %s at size %s: instance %d.", spec.family, spec.size, instance + 1)
            last_notice = time.monotonic()
    digest = "" if family.is_built_in else value_digest(digests)
    return spec.model_copy(update={"n": n, "fingerprint": fingerprint, "digest": digest})


def _require_memory(source: ConfigFile, case: CaseOutline, spec: ProblemSpec) -> None:
    size = spec.size or 0
    advice = ""
    if spec.n == size**2:
        advice = f". A size is m, where n = m²: for n = {size:,}, give {isqrt(size)}"
    blaming_the_sizes = blaming("--sizes") if case.sizes_at is None else source.blaming(case.sizes_at)
    with blaming_the_sizes:
        require_memory(memory_to_solve(spec), f"size {size} (n = {spec.n:,})", advice)
