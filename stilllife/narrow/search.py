"""Solves one long narrow box, by sweeps of a growing radius."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stilllife.narrow.graph import AHEAD, RowGraph
from stilllife.narrow.halves import TOP_ROWS, HalfSweep, Reach
from stilllife.narrow.lengths import PathGraph
from stilllife.narrow.rate import Slab, find_slab
from stilllife.narrow.states import UNREACHED
from stilllife.narrow.strips import UNIT
from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings

MIN_WIDTH = 2  # of two edges' strips that share their two columns
MIN_HEIGHT = 2 * (TOP_ROWS + AHEAD) - 2  # so that the look-aheads from the two ends do not cross
CELL = 12  # the cost of one live cell fewer, in twelfths
RADIUS_STEP = UNIT  # one twelfth, which makes from two to five times the states
LEAST_MARGIN = UNIT // 4  # under the lowest label seen, so that a wider sweep seldom finds a lower
HASTY_STATES = 20_000  # of the last sweep under a rate that is too low
MAX_CHECKED_STATES = 1 << 24  # a checker could not hold more within its usual memory
MAX_PERIOD = 10_000  # that a certificate can state


@dataclass(frozen=True)
class NarrowProof:
    """What a checker needs to repeat a sweep. docs/reference/certificates.md explains each number.

    No pattern costs less than `cost` twelfths. The other amounts are in the strips' units.
    """

    cost: int
    edge: int
    inner: int
    top: int
    ahead: int
    dip: int
    least: int
    plain: int
    period: int
    gain: int
    potential: NDArray[np.int32]


class NarrowSearch:
    """In `findings`, a cost is waste in twelfths, and a pattern has its longer side running down.

    With `bans_ships`, no pattern has a ship across a corner. `proof` is of the latest bound.
    """

    def __init__(
        self,
        window_costs: NDArray[np.uint32],
        shape: tuple[int, int],
        control: Control,
        findings: Findings,
        bans_ships: bool = False,
    ) -> None:
        self.window_costs, (self.height, self.width) = window_costs, shape
        if self.width < MIN_WIDTH or self.height < MIN_HEIGHT:
            raise ValueError(f"a {self.width}x{self.height} box is too small to sweep by halves")
        self.control, self.findings, self.bans_ships = control, findings, bans_ships
        self.empty = int(window_costs[0]) * (self.width + 2) * (self.height + 2)
        self.proof: NarrowProof | None = None

    def run(self) -> Iterator[None]:
        """Search until the findings are settled, with many pauses."""
        self.findings.begin("finding rows that repeat")
        graph = RowGraph(self.window_costs, self.width, self.control)
        slab = yield from find_slab(graph)
        if not len(slab.states):  # the true rate takes long, so get a good bound meanwhile
            yield from self._sweep(graph, slab, HASTY_STATES)
            self.findings.begin("finding rows that repeat")
            slab = yield from find_slab(graph, above=slab.rate)
        yield from self._sweep(graph, slab, math.inf)

    def _sweep(self, graph: RowGraph, slab: Slab, max_states: float) -> Iterator[None]:
        """Sweep with a growing radius, until the findings are settled or a table is too large."""
        self.findings.begin("sweeping half the box")
        period, dip = slab.rate.period, slab.dip * slab.rate.period
        radius, least = graph.least_start(slab.rate) + dip, UNREACHED
        while not self.findings.settled:
            reach = Reach(radius, min(least, radius - dip) // period * period)
            sweep = HalfSweep(graph, slab, reach, self.bans_ships)
            yield from sweep.run()
            self.findings.add("states", len(sweep.table))
            self.findings.add("sweeps", 1)
            if (lowest := int(sweep.table.labels.min(initial=UNREACHED))) < reach.least:
                least = lowest - LEAST_MARGIN * period
                continue
            yield from self._meet(sweep)
            yield
            if len(sweep.table) > max_states:
                return
            # Stop at the radius that just settles whether a pattern meets the bound.
            enough = -(-(self._label(slab, self._next_cost(slab, sweep.complete_to)) + dip) // 2)
            radius = min(radius + RADIUS_STEP * period, enough)
            del sweep

    def _meet(self, sweep: HalfSweep) -> Generator[None, None, None]:
        """Look for a pattern among a sweep's paths, and record the bound that the sweep proves."""
        findings, slab = self.findings, sweep.slab
        bound = self._next_cost(slab, sweep.complete_to)
        best = self.empty if findings.cost is None else findings.cost
        # Until there is a pattern near the bound, one that is a cell short of it is welcome too.
        wanted = min(best - CELL, bound + CELL)
        paths = yield from sweep.paths(self._label(slab, wanted))
        cells = yield from paths.cheapest(self.height + 2 - 2 * TOP_ROWS)
        if cells is not None:
            best = self.empty - CELL * int(np.count_nonzero(cells))
            findings.offer(best, cells)
        bound = min(best, bound)
        stronger = self.proof is None or self.proof.cost < bound
        if stronger and max(len(sweep.table), slab.dips) <= MAX_CHECKED_STATES:
            self.proof = self._proof(sweep, paths, bound)
        findings.prove(bound, "half a sweep that meets itself")

    def _label(self, slab: Slab, cost: int) -> int:
        """Return the label at the bottom of the box of a pattern that costs this many twelfths."""
        return cost * UNIT * slab.rate.period - (self.height + 2) * slab.rate.gain

    def _next_cost(self, slab: Slab, label: int) -> int:
        """Return the least cost that some number of cells has, whose label is above this one."""
        below = (label - self._label(slab, 0)) // (UNIT * slab.rate.period)
        return below + 1 + (self.empty - below - 1) % CELL

    def _proof(self, sweep: HalfSweep, paths: PathGraph, cost: int) -> NarrowProof:
        """Return the proof of a bound, which skips whole periods if the frontiers repeated."""
        graph, slab, edge = sweep.graph, sweep.slab, sweep.graph.edge
        plain, period = self.height + 2 - 2 * TOP_ROWS, math.lcm(slab.rate.period, paths.period)
        if paths.repeats_from is not None and period <= MAX_PERIOD:
            # From here on the lengths a period apart have the same costs, less the rate.
            settled = max(paths.repeats_from, 2 * AHEAD)
            plain -= max(plain - settled, 0) // period * period
        else:
            period = slab.rate.period
        return NarrowProof(
            cost=cost,
            edge=edge.columns,
            inner=graph.inner_windows,
            top=TOP_ROWS,
            ahead=AHEAD,
            dip=slab.dip,
            least=sweep.least // slab.rate.period,
            plain=plain,
            period=period,
            gain=slab.rate.gain * period // slab.rate.period,
            potential=edge.potential[np.arange(len(edge.potential)) < edge.upside_down],
        )
