"""Find the methods that the flags, the claims, the baseline and the figures name."""

from typing import TypeAlias

from gavebench.config.loading import ConfigFile
from gavebench.config.presentation import Presentation
from gavebench.config.schema import Claim
from gavebench.config.selection import Selection, labels_matching
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, blaming, suggest
from gavebench.planning.resolved import ResolvedMethod

MethodsByTable: TypeAlias = dict[int, list[ResolvedMethod]]


def names_of(all_methods: MethodsByTable) -> set[str]:
    """The names and labels of all the study's methods, in lower case."""
    names: set[str] = set()
    for methods in all_methods.values():
        for method in methods:
            names.update(method.names)
    return names


def label_of(name: str, methods: list[ResolvedMethod]) -> str:
    """The label of the one method that a name means. It is an error if the name means none, or several."""
    names_by_label = {method.spec.label: method.spec.name for method in methods}
    labels = labels_matching(name, names_by_label)
    if not labels:
        raise InputError(f"no method is called {name!r}; {suggest(name, names_by_label)}")
    if len(labels) > 1:
        alternatives = " or ".join(repr(label) for label in labels)
        raise InputError(f"{name!r} could be {alternatives}; give the label")
    return labels[0]


def choose_methods(all_methods: MethodsByTable, chosen: dict[int, Selection]) -> MethodsByTable:
    """Keep the chosen methods of each chosen table. A table that has none of them is left out."""
    known_names = sorted(names_of(all_methods))
    chosen_methods = {}
    for number, selection in chosen.items():
        with blaming("--methods"):
            selection.require_known("methods", known_names)
        methods = [method for method in all_methods[number] if selection.takes("methods", *method.names)]
        if methods:
            chosen_methods[number] = methods
    if not chosen_methods:
        raise InputError("--methods: no chosen table has any of these methods")
    return chosen_methods


def check_method_names(source: ConfigFile, all_methods: MethodsByTable) -> None:
    """Refuse an unknown name in `only`, and a name in a claim, `baseline` or `figures` that is not of one method."""
    with source.blaming(("only",)):
        for part in source.config.only:
            part.require_known("methods", sorted(names_of(all_methods)))

    study_methods = []
    for methods in all_methods.values():
        study_methods += methods

    for position, claim in enumerate(source.config.claims):
        claim_methods = []
        for number in claim.tables:
            claim_methods += all_methods.get(number, [])
        _check_claim(source, ("claims", position), claim, claim_methods, study_methods)

    # A name at the top level need not be in every table, but a name in a table must be in that table.
    _check_presentation(source, (), source.config, study_methods)
    for number, table in source.tables.items():
        _check_presentation(source, table.at, table.written, all_methods[number])


def _check_claim(
    source: ConfigFile,
    at: Location,
    claim: Claim,
    claim_methods: list[ResolvedMethod],
    study_methods: list[ResolvedMethod],
) -> None:
    """Check the names in a claim. Each is sought first among `claim_methods`, which are those of its tables."""

    def label_in_claim(name: str) -> str:
        if any(name.lower() in method.names for method in claim_methods):
            return label_of(name, claim_methods)
        return label_of(name, study_methods)

    claimed_label = None
    if claim.method:
        with source.blaming((*at, "method")):
            claimed_label = label_in_claim(claim.method)
    with source.blaming((*at, "against")):
        for rival in claim.against:
            if label_in_claim(rival) == claimed_label:
                raise InputError(f"{rival!r} is the claim's own method")


def _check_presentation(
    source: ConfigFile, at: Location, presentation: Presentation, methods: list[ResolvedMethod]
) -> None:
    with source.blaming((*at, "figures", "methods")):
        for name in presentation.figures.methods:
            label_of(name, methods)
    if presentation.baseline:
        with source.blaming((*at, "baseline")):
            label_of(presentation.baseline, methods)
