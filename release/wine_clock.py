"""Makes `time.time` tick under Wine as it does on Windows. It is installed as `sitecustomize`.

Dask reads that clock until it gets one value five times in ten, and Wine's is too fine for that.
"""

import functools
import time
from collections.abc import Callable

TICKS_PER_SECOND = 64


def last_tick(clock: Callable[[], float]) -> float:
    """Return a clock's time, rounded down to a whole tick."""
    return int(clock() * TICKS_PER_SECOND) / TICKS_PER_SECOND


time.time = functools.partial(last_tick, time.time)
