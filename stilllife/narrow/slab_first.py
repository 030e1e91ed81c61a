"""Slabs for a box that is a little too wide for its rate to be tested. This proves nothing.

There the rate is taken to be that of two perfect edges, and cycles that attain it are rare. A half
sweep that is pruned by its look-ahead all the way finds those that a good top end leads to.
"""

from collections.abc import Iterator

import numpy as np

from stilllife.life.puzzle import Cells
from stilllife.narrow.graph import Rate, RowGraph
from stilllife.narrow.halves import HalfSweep, Reach
from stilllife.narrow.lengths import slab_rows
from stilllife.narrow.rate import Slab, cycles_of
from stilllife.narrow.states import States
from stilllife.narrow.strips import UNIT

# The radius grows by a fine step after one that made the table STEEP times larger, and otherwise by
# twice the last, up to a coarse one. At 30 wide, a fine step can make fifteen times the states.
FINE_STEP, COARSE_STEP, STEEP = UNIT // 8, UNIT // 2, 3
LOOK_ROUNDS = 16  # between looks for cycles
MAX_ROUNDS = 200  # of a sweep, which leaves room for a long way down to a slab, and round it
MAX_STATES = 8_000_000  # in a sweep; the slab of 28 wide needs half as many
# The sweep takes this much more than the rate off each row, in the strips' units. A cycle at the
# rate then costs less than nothing, and shows among the parents. No other cycle comes this near.
EXCESS = 1


def slabs_at_rate(graph: RowGraph, rate: Rate) -> Iterator[Cells | None]:
    """Yield the rows of each new slab that attains the rate, and None for each pause."""
    rate = Rate(rate.period, rate.gain + EXCESS * rate.period)
    radius, known = graph.least_start(rate), set[int]()
    step, size = FINE_STEP, 0
    while True:
        reach = Reach(radius + step * rate.period, radius)
        sweep = HalfSweep(graph, Slab(np.empty(0, np.uint64), rate, 0), reach, bans_ships=False)
        for cycle in _cycles(sweep):
            if cycle is None:
                yield None
            elif known.isdisjoint(cycle.tolist()):
                known.update(cycle.tolist())
                yield slab_rows(graph, cycle)
        if len(sweep.table) <= MAX_STATES:
            step = FINE_STEP if len(sweep.table) > STEEP * size else min(2 * step, COARSE_STEP)
            radius, size = reach.radius, len(sweep.table)
        elif step > FINE_STEP:
            step = FINE_STEP
        else:
            return


def _cycles(sweep: HalfSweep) -> Iterator[States | None]:
    """Fill a sweep's table as its look-ahead allows. Yield cycles, and None for each pause."""
    table, rounds = sweep.table, 0
    yield from sweep.start()
    for round_ended in sweep.graph.close(table, sweep.rate, sweep.radius, sweep.radius):
        rounds += round_ended
        if len(table) > MAX_STATES or rounds > MAX_ROUNDS:
            return
        if round_ended and rounds % LOOK_ROUNDS == 0:
            yield from cycles_of(table)
        yield None
