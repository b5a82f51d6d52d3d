"""The report's content: the verdict first, then the tables that it rests on, and the details folded away."""

from collections.abc import Callable
from dataclasses import replace

from gavebench.parameters.notation import count
from gavebench.report import claims, summary
from gavebench.report.conditions import conditions_table, coverage
from gavebench.report.document import Block, Bullets, Fold, Heading, Paragraph, Picture, Sheet
from gavebench.report.figures import KINDS, charts_of, profile
from gavebench.report.figures.charts import Chart
from gavebench.report.machines import machine_facts
from gavebench.report.tables import beside_the_paper, own_table, parameter_table
from gavebench.report.timings import on_timings
from gavebench.report.warnings import warnings
from gavebench.results import Results
from gavebench.results.claims import findings_of

_KEY = (
    "IT counts the steps, RES is the left side of the stopping test, and CPU is the elapsed time in seconds "
    "(unless its heading says ms), factorization included."
)
_OWN_KEY = "A parameter marked “exp” is the best of the points that its sweep tried."
_PUBLISHED_KEY = "A value of ours that differs from the paper's is marked."


def page(results: Results, draw: Callable[[Chart], Picture]) -> list[Block]:
    config, is_replay = results.info.config, bool(results.published)
    key = f"{_KEY} {_PUBLISHED_KEY if is_replay else _OWN_KEY}"
    if any(row.published and row.published.cpu for row in results.published):
        key += " CPU times are from different machines."
    tables: list[Block] = [Heading("Tables"), Paragraph(key)]
    for number in results.tables:
        tables += _table(results, number, [draw(chart) for kind in KINDS for chart in charts_of(results, kind, number)])

    question = Heading("Did it reproduce?" if is_replay else "Did it converge?")
    blocks: list[Block] = [Heading(config.title, 1), question, *summary.verdict(results)]
    if found := warnings(results):
        blocks.append(Fold(count(len(found), "warning"), [Bullets(found)]))
    blocks += [*tables, *_claims(results)] if is_replay else [*_claims(results), *tables]
    if profiles := profile.charts(results):
        blocks += [Heading("All problems together"), *map(draw, profiles)]
    blocks += [Heading("Can I trust these timings?"), *on_timings(results.accuracy)]

    facts = machine_facts(results.info)
    facts["Back ends"] = ", ".join(sorted({row.outcome.backend for row in results.rows} - {""}))
    if is_replay and config.published:
        facts["The paper's machine"] = config.published.machine
    lines = [[name, value] for name, value in facts.items() if value]
    return [*blocks, Heading("Machine"), Sheet("", ["Fact", "Value"], [lines], prose=True)]


def _claims(results: Results) -> list[Block]:
    blocks: list[Block] = []
    if findings := findings_of(results):
        details: list[Block] = []
        for each in findings:
            details += filter(
                None, [Paragraph(f"{each.claim.text}. {claims.evidence(each)}"), claims.details(each, results)]
            )
        lines = [[each.claim.text, claims.verdict(each)] for each in findings]
        blocks += [Sheet("", ["Claim", "Verdict"], [lines], prose=True), Fold("The evidence", details)]
    if covered := coverage(results.rows):
        blocks.append(Paragraph(covered))
    return [Heading("What holds?"), *blocks] if blocks else []


def _table(results: Results, number: int, pictures: list[Block]) -> list[Block]:
    rows, own = results.tables[number], own_table(results, number)
    tests = dict.fromkeys(f"{row.cell.stopping.test}, with tol = {row.cell.stopping.tol:g}" for row in rows)
    test = f"The test is {', or '.join(tests)}."
    blocks: list[Block] = [
        Heading(f"Table {number}. {results.info.tables[number].caption}", 3, short=f"Table {number}")
    ]
    if published := [row for row in results.published if row.cell.table == number]:
        blocks.append(replace(beside_the_paper(results, published), caption=test))
        blocks.append(Fold("At our own parameters", [own, Paragraph(_OWN_KEY)]))
    else:
        blocks.append(replace(own, caption=test))
    if parameters := parameter_table(results, number):
        blocks.append(replace(parameters, caption="Our own parameters."))
    if conditions := conditions_table(rows):
        blocks.append(Fold("Convergence conditions", [conditions]))
    return [*blocks, Fold("Figures", pictures)] if pictures else blocks
