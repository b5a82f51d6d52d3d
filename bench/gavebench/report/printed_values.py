"""How a paper's values compare with ours, in words."""

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, it_text, number_text, symbol
from gavebench.printed.published import Published, PublishedValues
from gavebench.report.document import Block, Paragraph, joined
from gavebench.results import Row
from gavebench.results.checks import Check
from gavebench.results.printed_counts import our_name
from gavebench.results.published import agreement, plausible_means
from gavebench.results.verification import checked_numbers


def difference(row: Row) -> str:
    """Set a row's published values against ours, and say where they are printed."""
    published = row.published
    assert published is not None
    differing = [name for name, agrees in agreement(row).items() if not agrees]

    theirs = _printed_values(published, differing)
    ours = [_our_result(row, published), *_our_further_values(row, published, differing)]
    text = f"the paper has {', '.join(theirs)}; we find {', '.join(ours)}"
    places = _places(published, differing)
    if places:
        text += f" ({', '.join(places)})"
    return text


def _printed_values(published: PublishedValues, differing: list[str]) -> list[str]:
    """List the printed result, and those of the printed counts and formulas' values that differ from ours."""
    if published.failed and published.more_than:
        return [f"more than {float(published.more_than):g} steps"]
    if published.failed:
        return ["a failure"]

    texts = []
    if published.it:
        texts.append(f"IT {published.it}")
    if published.res:
        texts.append(f"RES {published.res}")
    if published.solved:
        solved, instances = published.solved
        texts.append(f"{solved:g} of {instances} solved")
    further_values = published.counts | published.derived
    for name in differing:
        if name in further_values:
            texts.append(f"{symbol(name)} {further_values[name]}")
    return texts


def _our_result(row: Row, published: PublishedValues) -> str:
    outcome = row.outcome
    if not outcome.met_test:
        return f"a failure ({outcome.status})"

    text = f"IT {it_text(outcome.it)}"
    instances = row.cell.problem.instances
    if instances > 1:
        low, high = plausible_means(row, published.it_offset)
        text += f" (a mean from {max(low, 0):.2f} to {high:.2f} would fit)"
        return f"{text}, {row.solved_count} of {instances} solved"

    if published.it_offset:
        text += f" ({published.it_offset:+d})"
    # Our RES gets as many digits as the paper's has, and at least three.
    digits = max(_significant_digits(published.res or ""), 3)
    return f"{text}, RES {outcome.res:.{digits - 1}e}"


def _significant_digits(number: str) -> int:
    mantissa, _, _ = number.lower().partition("e")
    return len(mantissa.replace(".", "").lstrip("0"))


def _our_further_values(row: Row, published: PublishedValues, differing: list[str]) -> list[str]:
    """List our counts and formulas' values that differ from the printed ones."""
    texts = []
    for name in differing:
        if name in published.derived:
            texts.append(f"{symbol(name)} {number_text(row.parameters[name], 8)} by its formula")
        elif name in published.counts:
            our_count = row.outcome.counts[our_name(row, name) or name]
            texts.append(f"{name} {our_count:.10g} in all")
    return texts


def _places(published: PublishedValues, differing: list[str]) -> list[str]:
    """Say where the differing values are printed. The parameters' places are given too, as the fault may lie there."""
    sources = published.sources
    names = [name for name in differing if name in sources]
    if not names:  # a failure may be printed under another heading
        names = [name for name in ("it", "res") if name in sources]
    names += [name for name in published.parameters if name in sources]

    texts = []
    for place, names_there in grouped(names, lambda name: sources[name].place).items():
        headings = joined(_heading(name) for name in names_there)
        texts.append(f"{headings} at {place}")
    return texts


def _heading(name: str) -> str:
    return name.upper() if name in ("it", "res") else symbol(name)


def printed_measures(rows: list[Row]) -> str:
    """Name what is compared of the values that the paper prints for these rows, as in "IT and RES"."""
    printed = [row.published for row in rows if row.published]
    measures = []
    if any(values.it or values.more_than for values in printed):
        measures.append("IT")
    if any(_is_res_compared(row) for row in rows):
        measures.append("RES")
    if any(_is_a_count_compared(row) for row in rows):
        measures.append("counts")
    if any(values.solved for values in printed):
        measures.append("number solved")
    return joined(measures) or "failures"


def _is_res_compared(row: Row) -> bool:
    """A printed RES is compared, unless it stands beside a failure."""
    judged = agreement(row)
    if judged:
        return "res" in judged
    return row.published is not None and bool(row.published.res)


def _is_a_count_compared(row: Row) -> bool:
    if row.published is None:
        return False
    return any(name in row.published.counts for name in agreement(row))


def scope_of_config(checks: list[Check], published: Published) -> list[Block]:
    """Say what `verify` has checked of a config's published values, and what it has not."""
    judged = [check for check in checks if agreement(check.row)]
    checked = checked_numbers(checks)
    verb = "was" if checked == 1 else "were"
    sentences = [
        f"Checked: {count(len(judged), 'cell')}, by solving at the published parameters.",
        f"Of the {count(published.numbers, 'printed number')}, {checked} {verb} checked.",
        "Not checked: the CPU times, and whether those parameters are the best.",
    ]
    if published.unpaired:
        sentences.append(f"No table of the config stands for {'; '.join(published.unpaired)}.")
    return [Paragraph(sentence) for sentence in sentences]
