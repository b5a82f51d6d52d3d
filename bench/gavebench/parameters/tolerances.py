"""The tolerances that the loop, the solver and the compiled kernels share."""

import sys

EPS = sys.float_info.epsilon
DEFAULT_TOL, DEFAULT_MAX_ITER = 1e-7, 5000  # the paper's

# Below this share of ‖b‖ rounding is accepted, or no tolerance near the machine's precision could be met.
TOLERATED_NOISE = 1e-9
# No row is asked to be met more closely than this: a sum of a few thousand terms has so much rounding in it.
LEAST_ROW_TOL = 1e-12
# The rows, each on its own scale, may together miss the tolerance by this factor. Else the test would cost a
# further step on well scaled problems, where it only repeats the usual one.
SCALED_NORM_ROOM = 10.0
# At a huge point every row is met to rounding, whatever its data. So error and rounding must stay below this
# share of the data.
SWAMPED = 1e-4
# A sum that is below this share of its terms is rounding, and has no sign.
NOISE = 1e-14

# A row is not tested if its terms are below this share of the largest unknown, as in the tail of a decay.
VANISHED = 1e-40
UNDERFLOW = 1e-290  # a number below this is about to lose its digits, and slows the processor down
