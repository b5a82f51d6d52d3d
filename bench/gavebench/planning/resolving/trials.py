"""Try the stopping test and the methods on a case's problems, so that a fault shows before any long work."""

from gavebench.config.loading import ConfigFile
from gavebench.config.values import Start
from gavebench.errors import InputError
from gavebench.linalg import SingularError
from gavebench.methods import Method
from gavebench.methods.measures import MEASURES
from gavebench.methods.stopping import RELATIVE, TESTS, StoppingTest, check_test
from gavebench.parameters import formulas
from gavebench.planning.building import build_problem, constants_of, memory_to_solve, start_vector
from gavebench.planning.resolved import ResolvedCase, ResolvedMethod, ResolvedProblem
from gavebench.planning.resolving.cases import CaseOutline
from gavebench.planning.resolving.methods import formulas_in, trial_points
from gavebench.planning.resolving.problems import TRIAL_SIZE, problems_of
from gavebench.problems import Gave
from gavebench.store import ProblemSpec
from gavebench.usercode.identity import Digests
from gavebench.usercode.origins import users_errors

_CHEAP_TO_BUILD = 50e6  # bytes. A method's own check sees every size up to this


def resolve_case(
    source: ConfigFile, case: CaseOutline, methods: list[ResolvedMethod], digests: Digests
) -> ResolvedCase:
    """Resolve one case. The problems that are built here are freed on return, before the next case builds its own."""
    settings = case.settings
    specs = problems_of(source, case)
    problems = [ResolvedProblem(spec, constants_of(spec)) for spec in specs]
    with source.blaming(case.at):
        trials = _build_trials(specs)

    starts = {method.spec.label: settings.start_of(method.config) for method in methods}
    test = _resolve_test(source, case, trials, has_start=any(starts.values()))
    measure_names = [name for name in settings.columns if name.lower() in MEASURES]
    measure_digests = {name: digests.of(MEASURES.find(name)) for name in measure_names}
    test_digest = digests.of(test)
    other_columns = [name for name in settings.columns if name not in measure_names]

    sizes = {spec.n for spec in specs}
    for method in methods:
        with source.blaming(method.at, f"in Table {case.table_number}, "):
            _check_formulas(method, problems[0])
            _check_matrices(method, sizes)
            _check_start(starts[method.spec.label], trials[0])
            _run_own_check(method, trials, sizes)

    return ResolvedCase(
        label=case.label,
        varying=case.varying,
        problems=problems,
        starts=starts,
        stopping=settings.stopping,
        test_digest=test_digest,
        measure_digests=measure_digests,
        shown_quantities=[name for name in other_columns if name in formulas.QUANTITIES],
    )


def _build_trials(specs: list[ProblemSpec]) -> list[Gave]:
    """Build a small problem of the case, and then those of its other sizes that are cheap to build."""
    smallest = specs[0]
    can_be_made_smaller = not smallest.digest  # which means that its family is built in
    if can_be_made_smaller and (smallest.size or 0) > TRIAL_SIZE:
        smallest = smallest.model_copy(update={"size": TRIAL_SIZE, "n": 0})
    others = [spec for spec in specs if spec.n != smallest.n]
    cheap = [spec for spec in others if memory_to_solve(spec) <= _CHEAP_TO_BUILD]
    return [build_problem(spec.instance(0)) for spec in [smallest, *cheap]]


def _resolve_test(source: ConfigFile, case: CaseOutline, trials: list[Gave], *, has_start: bool) -> StoppingTest:
    """Find the stopping test, and refuse it if it cannot be made on this case."""
    name = case.settings.stopping.test
    is_studys_test = name == source.config.stopping.test
    at = ("stopping", "test") if is_studys_test else (*case.at, "stopping", "test")
    with source.blaming(at), users_errors():
        check_test(name, trials[0])

    test = TESTS.find(name)
    has_zero_right_side = any(trial.scale == 0 for trial in trials)
    if has_start and has_zero_right_side and test.name == RELATIVE:
        cause = "the right side is zero, so the relative residual of the start is not defined"
        raise source.error(case.at, f"{cause}. Give `stopping: {{test: absolute}}`")
    return test


def _check_formulas(method: ResolvedMethod, problem: ResolvedProblem) -> None:
    """Refuse a name in a formula that means nothing, or that means two things."""
    method_names = list(method.entry.defaults)
    problem_names = [name for name, value in problem.constants.items() if not isinstance(value, str | None)]
    for formula in formulas_in(method.parameters).values():
        formulas.check_names(formula, [*method_names, *problem_names, *formulas.QUANTITIES])
        ambiguous = formulas.names_in(formula) & set(method_names) & set(problem_names)
        if ambiguous:
            raise InputError(
                f"{min(ambiguous)!r} in the formula is ambiguous: it is a parameter of both the problem and the method "
                f"{method.entry.name}. Write the number that you mean"
            )


def _check_matrices(method: ResolvedMethod, sizes: set[int]) -> None:
    """Refuse a matrix among the parameters, unless it is n×n for each n of the case."""
    for name, matrix in method.matrices.items():
        order = matrix.shape[0]
        for n in sizes - {order}:
            raise InputError(f"{name}: {method.parameters[name]} is {order}×{order}, but the problem has n = {n}")


def _check_start(start: Start | None, trial: Gave) -> None:
    try:
        start_vector(start, trial, Method(), instance=0)
    except SingularError:
        raise InputError("the start `inverse` needs A⁻¹, and A is singular") from None


def _run_own_check(method: ResolvedMethod, trials: list[Gave], sizes: set[int]) -> None:
    """Let the method's own `check` refuse a problem that it cannot take at any point of its sweep."""
    entry = method.entry
    has_users_check = not entry.is_built_in and not entry.is_whole
    if has_users_check and formulas_in(method.parameters):
        return  # a user's check may judge a formula's value, so it waits until that is known
    may_depend_on_size = has_users_check or bool(method.matrices)
    for trial in trials:
        if may_depend_on_size and trial.n not in sizes:
            continue  # the trial's size could be what the check refuses
        with users_errors():
            entry.check_problem(trial, trial_points(entry, method.parameters, method.matrices))
