"""Give the blank cells under a label, or beside it, the label that a reader would give them."""

from itertools import pairwise

from gavebench.printed.grid import Box, distinct


def spread(labels: list[Box], inner: list[str], ruled: set[int]) -> list[Box] | None:
    """The label of each position. None if that cannot be told.

    A label usually stands at the start of its group. It may also stand in the middle. The groups then show in the
    rules, which lie before the positions `ruled`, or in the `inner` labels, which repeat: IT, CPU, IT, CPU.
    """
    if not distinct(labels):
        return labels
    blocks = _cut(labels, sorted({0, *ruled}))
    has_label_within = any(not block[0].text and len(distinct(block)) == 1 for block in blocks)
    if labels[0].text and not has_label_within:
        return carried_on(labels)
    for groups in (blocks, _cut(labels, _repeats(inner))):
        if groups and all(len(distinct(group)) == 1 for group in groups):
            return [distinct(group)[0] for group in groups for _ in group]
    return None


def carried_on(labels: list[Box]) -> list[Box]:
    """Each blank gets the label before it."""
    found = labels[:1]
    for label in labels[1:]:
        found.append(label if label.text or not found[-1].text else found[-1])
    return found


def _cut(labels: list[Box], starts: list[int]) -> list[list[Box]]:
    return [labels[start:end] for start, end in pairwise([*starts, len(labels)])]


def _repeats(inner: list[str]) -> list[int]:
    """Where the inner labels start again. Empty unless they repeat exactly."""
    period = inner.index(inner[0], 1) if inner[0] in inner[1:] else len(inner)
    repeats_exactly = inner == inner[:period] * (len(inner) // period)
    return list(range(0, len(inner), period)) if repeats_exactly else []
