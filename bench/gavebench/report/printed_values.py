"""How a paper's values compare with ours, in words."""

from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.parameters.notation import count, it_text, number_text, symbol
from gavebench.printed.published import Published
from gavebench.report.document import Block, Paragraph, joined
from gavebench.results import Row
from gavebench.results.printed_counts import our_name
from gavebench.results.published import agreement, plausible_means
from gavebench.results.verification import Check, checked_numbers


def difference(row: Row) -> str:
    """Of a row from its published values. It ends with where they are printed."""
    text = f"the paper has {', '.join(_theirs(row))}; we find {', '.join(_ours(row))}"
    places = ", ".join(_places(row))
    return f"{text} ({places})" if places else text


def _differing(row: Row) -> list[str]:
    return [name for name, agrees in agreement(row).items() if not agrees]


def _theirs(row: Row) -> Iterator[str]:
    published = row.published
    assert published is not None
    if published.failed:
        yield f"more than {float(published.more_than):g} steps" if published.more_than else "a failure"
        return
    yield from (f"{name} {text}" for name, text in (("IT", published.it), ("RES", published.res)) if text)
    if published.solved:
        yield f"{published.solved[0]:g} of {published.solved[1]} solved"
    others = published.counts | published.derived
    yield from (f"{symbol(name)} {others[name]}" for name in _differing(row) if name in others)


def _ours(row: Row) -> Iterator[str]:
    published = row.published
    assert published is not None
    ours = row.outcome
    instances = row.cell.problem.instances
    if not ours.met_test:
        yield f"a failure ({ours.status})"
    elif instances > 1:
        low, high = plausible_means(row, published.it_offset)
        yield f"IT {it_text(ours.it)} (a mean from {max(low, 0):.2f} to {high:.2f} would fit)"
        yield f"{row.solved_count} of {instances} solved"
    else:
        mantissa, _, _ = (published.res or "").lower().partition("e")
        decimals = max(len(mantissa.replace(".", "").lstrip("0")) - 1, 2)
        offset = f" ({published.it_offset:+d})" if published.it_offset else ""
        yield f"IT {it_text(ours.it)}{offset}, RES {ours.res:.{decimals}e}"
    for name in _differing(row):
        if name in published.derived:
            yield f"{symbol(name)} {number_text(row.parameters[name], 8)} by its formula"
        elif name in published.counts:
            yield f"{name} {ours.counts[our_name(row, name) or name]:.10g} in all"


def _places(row: Row) -> Iterator[str]:
    """A parameter's place is given too, since the fault may lie there."""
    assert row.published is not None
    sources = row.published.sources
    names = [name for name in [*_differing(row), *row.published.parameters] if name in sources]
    if not set(_differing(row)) & sources.keys():  # a failure may be printed under another heading
        names = [*(name for name in ("it", "res") if name in sources), *names]
    for place, own in grouped(names, lambda name: sources[name].place).items():
        yield f"{joined(name.upper() if name in ('it', 'res') else symbol(name) for name in own)} at {place}"


def printed_measures(rows: list[Row]) -> str:
    """What is compared of the values that the paper prints for these rows."""
    printed = [row.published for row in rows if row.published]
    kinds = {
        "IT": any(each.it or each.more_than for each in printed),
        "RES": any(map(_is_res_compared, rows)),
        "counts": any(name in row.published.counts for row in rows if row.published for name in agreement(row)),
        "number solved": any(each.solved for each in printed),
    }
    return joined(name for name, is_printed in kinds.items() if is_printed) or "failures"


def _is_res_compared(row: Row) -> bool:
    """A RES beside a failure is not."""
    judged = agreement(row)
    return "res" in judged if judged else bool(row.published and row.published.res)


def scope_of_config(checks: list[Check], published: Published) -> list[Block]:
    """The last lines of `verify` on a config."""
    solved = count(sum(bool(agreement(check.row)) for check in checks), "cell")
    checked = checked_numbers(checks)
    lines = [
        f"Checked: {solved}, by solving at the published parameters.",
        f"Of the {count(published.numbers, 'printed number')}, {checked} {'was' if checked == 1 else 'were'} checked.",
        "Not checked: the CPU times, and whether those parameters are the best.",
    ]
    if published.unpaired:
        lines.append(f"No table of the config stands for {'; '.join(published.unpaired)}.")
    return list(map(Paragraph, lines))
