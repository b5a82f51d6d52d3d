"""A result that is missing never counts as a success."""

import math

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from gavebench.results.best import best_entries
from gavebench.results.claims import Truth, findings_of
from gavebench.results.comparisons import Pairing, Side
from gavebench.results.faults import faults_of
from gavebench.results.profiles import profile_of
from made_up import cell, results_of

PLACES = [(table, n) for table in (1, 2) for n in (4, 9)]
LOSSES = {"fails": {"fate": "diverged"}, "samples": {"cpu": [1e-3]}, "records": {"fate": None}, "cell": None}
CLAIMS = [{"test": "wins", "method": own, "against": list("ABC".replace(own, ""))} for own in "ABC"]


@example(0, "A", {(1, 4): "cell", (1, 9): "cell"})
@given(st.integers(0, 999), st.sampled_from("ABC"), st.dictionaries(*map(st.sampled_from, (PLACES, list(LOSSES)))))
def test_nothing_improves_for_the_method_that_lost_something(seed, label, losses):
    random, whole, kept = np.random.default_rng(seed), [], []
    for table, n in PLACES:
        for rank, own in enumerate("ABC"):
            fields = {"label": own, "table": table, "n": n, "repeats": 3}
            fields |= {"fate": int(random.integers(1, 6)) + 4 * rank, "cpu": 10 ** (random.uniform(-1, 0) + rank / 2)}
            whole.append(cell(**fields))
            if own != label or (table, n) not in losses:
                kept.append(whole[-1])
            elif change := LOSSES[losses[table, n]]:
                kept.append(cell(**fields | change))
    claims = [*CLAIMS, {"test": "reaches-solution"}]
    before, after = results_of(*whole, claims=claims), results_of(*kept, left_out=whole, claims=claims)

    *duels, limit = findings_of(after)
    old, new = findings_of(before)["ABC".index(label)], duels["ABC".index(label)]
    for measure, verdict in new.verdicts.items():
        assert verdict is not Truth.HOLDS or old.verdicts[measure] is Truth.HOLDS
    assert limit.holds == (set(losses.values()) <= {"samples"})

    def bold(found):
        return {(row.cell.key, name) for row, name in best_entries(found.rows, found.accuracy) if row.label == label}

    assert bold(after) <= bold(before)
    for profile in filter(None, [profile_of(after.own, set("ABC"))]):
        own_rows = [row for row in profile.rows if row.label == label]
        assert sum(map(math.isfinite, profile.ratios["cpu"].get(label, []))) == sum(row.is_solved for row in own_rows)
    # A cell that has left the run was not asked for. That is no fault of the run, but it does not pass as no slower.
    assert bool(faults_of(after)) == bool(set(losses.values()) - {"cell"})
    assert bool(Pairing(Side("a", before), Side("b", after)).setbacks()) == bool(losses)
