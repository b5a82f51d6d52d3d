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
from gavebench.results.claims import Finding, findings_of

# The key is the paragraph that says how to read the tables.
_KEY = (
    "IT counts the steps, RES is the left side of the stopping test, and CPU is the elapsed time in seconds "
    "(unless its heading says ms), factorization included."
)
_OWN_KEY = "A parameter marked “exp” is the best of the points that its sweep tried."
_PUBLISHED_KEY = "A value of ours that differs from the paper's is marked."


def page(results: Results, draw: Callable[[Chart], Picture]) -> list[Block]:
    """Return the blocks of report.html and report.md. `draw` is called once for each figure."""
    tables = _tables_section(results, draw)
    blocks: list[Block] = [Heading(results.info.config.title, level=1)]
    blocks += _verdict_section(results)
    # With published values, the reader first wants to see ours beside them.
    if results.published:
        blocks += tables
        blocks += _claims_section(results)
    else:
        blocks += _claims_section(results)
        blocks += tables

    profiles = profile.charts(results)
    if profiles:
        blocks.append(Heading("All problems together"))
        blocks += [draw(chart) for chart in profiles]

    blocks.append(Heading("Can I trust these timings?"))
    blocks += on_timings(results.accuracy)
    blocks.append(Heading("Machine"))
    blocks.append(_machine_table(results))
    return blocks


def _verdict_section(results: Results) -> list[Block]:
    question = "Did it reproduce?" if results.published else "Did it converge?"
    blocks: list[Block] = [Heading(question), *summary.verdict(results)]
    sentences = warnings(results)
    if sentences:
        blocks.append(Fold(count(len(sentences), "warning"), [Bullets(sentences)]))
    return blocks


def _claims_section(results: Results) -> list[Block]:
    """Show the claims and the convergence conditions. A run that has neither has no such section."""
    blocks: list[Block] = []
    findings = findings_of(results)
    if findings:
        lines = [[finding.claim.text, claims.verdict(finding)] for finding in findings]
        blocks.append(Sheet("", ["Claim", "Verdict"], [lines], prose=True))
        blocks.append(_evidence(findings, results))
    on_conditions = coverage(results.rows)
    if on_conditions:
        blocks.append(Paragraph(on_conditions))
    if not blocks:
        return []
    return [Heading("What holds?"), *blocks]


def _evidence(findings: list[Finding], results: Results) -> Fold:
    blocks: list[Block] = []
    for finding in findings:
        blocks.append(Paragraph(f"{finding.claim.text}. {claims.evidence(finding)}"))
        details = claims.details(finding, results)
        if details is not None:
            blocks.append(details)
    return Fold("The evidence", blocks)


def _tables_section(results: Results, draw: Callable[[Chart], Picture]) -> list[Block]:
    blocks: list[Block] = [Heading("Tables"), Paragraph(_key(results))]
    for number in results.tables:
        blocks += _table_section(results, number)
        pictures: list[Block] = []
        for kind in KINDS:
            pictures += [draw(chart) for chart in charts_of(results, kind, number)]
        if pictures:
            blocks.append(Fold("Figures", pictures))
    return blocks


def _key(results: Results) -> str:
    if not results.published:
        return f"{_KEY} {_OWN_KEY}"
    key = f"{_KEY} {_PUBLISHED_KEY}"
    if any(row.published.cpu for row in results.published if row.published):
        key += " CPU times are from different machines."
    return key


def _table_section(results: Results, number: int) -> list[Block]:
    """Show one table of the study, with its parameters and its convergence conditions."""
    rows = results.tables[number]
    caption = results.info.tables[number].caption
    blocks: list[Block] = [Heading(f"Table {number}. {caption}", level=3, short=f"Table {number}")]

    tests = dict.fromkeys(f"{row.cell.stopping.test}, with tol = {row.cell.stopping.tol:g}" for row in rows)
    on_the_test = f"The test is {', or '.join(tests)}."
    at_own_parameters = own_table(results, number)
    published_rows = [row for row in results.published if row.cell.table == number]
    if published_rows:
        blocks.append(replace(beside_the_paper(results, published_rows), caption=on_the_test))
        blocks.append(Fold("At our own parameters", [at_own_parameters, Paragraph(_OWN_KEY)]))
    else:
        blocks.append(replace(at_own_parameters, caption=on_the_test))

    parameters = parameter_table(results, number)
    if parameters is not None:
        blocks.append(replace(parameters, caption="Our own parameters."))
    conditions = conditions_table(rows)
    if conditions is not None:
        blocks.append(Fold("Convergence conditions", [conditions]))
    return blocks


def _machine_table(results: Results) -> Sheet:
    facts = machine_facts(results.info)
    backends = {row.outcome.backend for row in results.rows if row.outcome.backend}
    facts["Back ends"] = ", ".join(sorted(backends))
    paper = results.info.config.published
    if results.published and paper:
        facts["The paper's machine"] = paper.machine
    lines = [[name, value] for name, value in facts.items() if value]
    return Sheet("", ["Fact", "Value"], [lines], prose=True)
