"""When our own numerical code last changed its results. This is kept by hand.

Enter a method in `LAST_CHANGED` whenever its IT, RES, counts or returned x change by more than rounding. Raise the
revisions whenever the screen or the judge changes, or a method does within one release.
"""

import re

from gavebench.version import __version__

SWEEP_REVISION = 2
# A rerun does an older sweep than these again, since its optimum says nothing of the points that it ruled out.
LEAST_REVISION = 1
LEAST_REVISION_FOR_USERS = 2  # where the method or the stopping test is a user's

_FIRST_RELEASE = "1.0.0"
LAST_CHANGED = {
    "gn": "1.1.0",
    "lemke": "1.2.0",
    "interior-point": "1.3.0",
    "smoothing-newton": "1.3.0",
    "active-set": "1.3.0",
    "multilevel": "1.3.0",
    "successive-lp": "1.3.0",
    "auto": "1.3.0",
    "modulus": "1.4.0",
    "mj": "1.4.0",
    "mgs": "1.4.0",
    "msor": "1.4.0",
    "maor": "1.4.0",
    "tmgs": "1.4.0",
    "tmsor": "1.4.0",
    "tmaor": "1.4.0",
}
# A stopping test on z also chooses the x that a solve returns, whatever the method.
_TESTS_LAST_CHANGED = {"complementarity": "1.4.0", "step": "1.4.0", "error": "1.4.0"}


def last_change(method: str) -> str:
    """The release in which a built-in method got its present steps. `gn+anderson` changes with `gn` and `anderson`."""
    releases = [LAST_CHANGED.get(part, _FIRST_RELEASE) for part in method.split("+")]
    return max(releases, key=_numbers)


def may_solve_otherwise(method: str, test: str, release: str) -> bool:
    """Whether a built-in method or its test has changed since that release. Of a later release nothing is known."""
    theirs = max(_numbers(release), _numbers(_FIRST_RELEASE))
    changes = [last_change(method), _TESTS_LAST_CHANGED.get(test, _FIRST_RELEASE)]
    return theirs > _numbers(__version__) or any(theirs < _numbers(change) for change in changes)


def _numbers(release: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", release)]
