"""Shows again, by a sweep, that no n x n still life has a given number of live cells.

    python bench/refute.py N LIVE [--flows twelfths|quarters] [--strips 7] [--ring DEPTH]

`stilllife N` proves its bound with a deep ring. This is a second route to the same fact: one exact
sweep, with a choice of waste table and of strips, and with no ring or only a shallow one's filter.
"""

import argparse
import sys
import time

from helpers import Box

from stilllife.runtime.control import Control, usable_cores
from stilllife.runtime.memory import allowance_bytes
from stilllife.sweep import layout
from stilllife.sweep.costs import fold
from stilllife.sweep.filter import filtered
from stilllife.sweep.ring import Ring
from stilllife.sweep.strips import Lookahead
from stilllife.sweep.sweep import Sweep
from stilllife.sweep.waste import LIFE, Flows

FLOWS = {
    "twelfths": LIFE,
    "quarters": Flows(4, {block: int(amount / 3) for block, amount in LIFE.blocks.items()}),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("n", type=int)
    parser.add_argument("live", type=int)
    parser.add_argument("--flows", choices=FLOWS, default="twelfths", help="the waste table")
    parser.add_argument("--strips", type=int, default=8, help="the width of the outer strips")
    parser.add_argument("--ring", type=int, metavar="DEPTH", help="filter with a ring, 7 or deeper")
    request = parser.parse_args()

    started, control = time.perf_counter(), Control(usable_cores(), allowance_bytes(None))
    model = Box(request.n, request.n, FLOWS[request.flows])
    grid, budget = model.grid, model.cost_of(request.live)
    if request.ring:
        grid = filtered(Ring(grid, control).within(budget), sys.maxsize, request.ring)
    strips = layout.candidates(request.n, request.strips)[0]
    sweep = Sweep(Lookahead(fold(grid), strips, control), budget, count=True)
    while not sweep.done:
        sweep.advance()
    best = sweep.best()
    verdict = f"{best.count} have {model.live_cells(best.cost)}" if best else "none"
    print(
        f"{request.n}x{request.n} with {request.live} or more live cells: {verdict}; "
        f"strips {strips}, {sweep.visited:,} states, {time.perf_counter() - started:.1f} s"
    )
    return bool(best)


if __name__ == "__main__":
    sys.exit(main())
