"""Looks for a pattern from the border inwards, with a ring that is kept small.

Few of the cheap rings can be filled in, and bands almost never come upon one. So a dive deepens a
ring all the way to the middle, and keeps two things down as it goes:

- A beam leaves each table the rows that lie on the cheapest ways round. Near the border that is
  enough, since few edges are good.
- Further in, even the cheapest are too many. Then the dive draws one way round, and commits each
  table's outermost cells to it. Each choice has been checked several cells further in.

A dive throws rows away, so its failure proves nothing.
"""

from __future__ import annotations  # or naming np.random would import it at start-up

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from stilllife.costs.grid import CostGrid
from stilllife.life import symmetry
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control
from stilllife.tables import _ring_sampling
from stilllife.tables._steps import TooLarge
from stilllife.tables._table import Table
from stilllife.tables.ring import CUT_SEEDS, EDGE_DEPTH, Ring
from stilllife.tables.tables import MIN_LINKED

AT_ONCE = 2  # dives that race. It is fixed, so that the number of threads does not change a run
EDGE_SHARE = 4  # to EDGE_DEPTH the dives of an attempt share one ring, with this many beams
INNER_DEPTH = 18  # from here on the edge is settled, and a smaller beam seldom meets a dead end
OPEN_DEPTH = 22  # a cell further out than this from the ring's inside is always committed
HELD_DEPTH = 4  # cells this near the inside stay in the tables, for the windows still to come
CROWDED = 8  # a single table may have this many times the beam's rows
CLOSING_SHARE = 4  # of the beam, for the one table that crosses the middle
LAST_LAYERS = 3  # every table may be crowded in these: opposite sides need freedom to meet
DRAWS = 4  # a draw fails if it picks a node that is on no true cycle
DRAW_WORK, COMMIT_WORK = 1, 2  # for each row, in states of a sweep
MARKS, MARK_LAYERS = 5, 4  # the places that a dive can go back to, and the layers between them
RESTART = math.inf
# How far a dive goes back after each dead end. Most are caused a few layers out, and some by the
# edge, so it mixes short steps back with new starts.
BACK_LAYERS = (10, 16, RESTART, 12, RESTART, 16)
CENTRE_TABLES = 200  # a ring with fewer tables than this shares out as many rows as they would have


def edge(ring: Ring, beam: int) -> Ring:
    """Deepen a ring for as long as a beam alone keeps it small, and return it."""
    beam *= EDGE_SHARE

    def thinned() -> bool:
        if _full(ring, beam):
            ring.propagate(1, beam)
        return not (ring.refuted or _full(ring, beam))

    for _ in ring.layers(EDGE_DEPTH, thinned, beam=beam):
        pass
    return ring


def _full(ring: Ring, beam: int) -> bool:
    """Return whether the tables together, or any one of them, have outgrown the beam."""
    sizes = list(map(len, ring.tables.of(ring.cycle)))
    return sum(sizes) > beam * len(sizes) or max(sizes) > CROWDED * beam


class Dive:
    """One attempt to fill in an `edge`.

    Its tables have about `beam` rows, and `thinning` times fewer between the edge and the middle.
    One that draws `evenly` meets more dead ends, but also the rare shapes that a few boxes need.
    """

    def __init__(
        self,
        grid: CostGrid,
        beam: int,
        seed: list[int],
        control: Control,
        thinning: int = 1,
        evenly: bool = False,
    ) -> None:
        self.grid, self.beam, self.control = grid, beam, control
        self.inner_beam, self.evenly = -(-beam // thinning), evenly
        self.deepest = 0  # the greatest depth of any dead end
        self.random = np.random.default_rng(seed)
        rows, columns = (np.arange(side, dtype=np.uint16) for side in (grid.height, grid.width))
        # For each cell, how far in from the border it lies, and its value once that is fixed.
        self.depths = np.minimum.outer(*(np.minimum(a, a[::-1]) for a in (rows, columns))).ravel()
        self.cells = np.full(len(self.depths), _ring_sampling.UNKNOWN, np.uint8)

    def run(self, root: Ring, loosest: int) -> Cells | None:
        """Return a pattern within the root's ring, or None if every try meets a dead end."""
        tries = self.tries(root, self.grid.round_up(root.cost), loosest)
        return next((cells for cells in tries if cells is not None), None)

    def tries(self, root: Ring, aim: int, loosest: int) -> Iterator[Cells | None]:
        """Yield None at each dead end, until a pattern is found or the tries are used up.

        After a dead end it goes back some layers and draws again. A pattern may cost `aim`, or in
        the last try anything up to the loosest budget.
        """
        marks = [(root, self.cells.copy())]
        depth = root.depth
        tries = [(back, aim) for back in (0, *BACK_LAYERS)]
        if loosest > aim:
            tries.append((BACK_LAYERS[0], loosest))
        for back, budget in tries:
            while len(marks) > 1 and marks[-1][0].depth > depth - back:
                marks.pop()
            ring, self.cells[:] = marks[-1][0].copy(self.control), marks[-1][1]
            ring.aim(budget)
            ring.cuts_made += int(self.random.integers(CUT_SEEDS))
            while self.advance(ring):
                if ring.closed:
                    yield self.trace(ring)
                    return
                if ring.depth % MARK_LAYERS == 0:
                    marks.append((ring.copy(self.control), self.cells.copy()))
                    del marks[1:-MARKS]
            depth, self.deepest = ring.depth, max(self.deepest, ring.depth)
            yield None

    def advance(self, ring: Ring) -> bool:
        """Go one layer further in, or across the middle. Return whether any pattern is left."""
        beam = self.beam if ring.depth < INNER_DEPTH else self.inner_beam
        beam = beam * max(CENTRE_TABLES, len(ring.names)) // len(ring.names)
        if ring.max_depth - ring.depth <= LAST_LAYERS:
            beam = CROWDED * self.beam
        beam = min(beam, CROWDED * self.beam)
        stale = ring.depth >= OPEN_DEPTH and ring.depth % 2 == 0
        if (stale or _full(ring, beam)) and not self.commit(ring, beam):
            return False
        try:
            if ring.depth == ring.max_depth:
                ring.close(CLOSING_SHARE * beam)
            else:
                next(ring.layers(ring.max_depth, cuts=1, beam=beam), None)
        except TooLarge:
            return False
        return not ring.refuted

    def commit(self, ring: Ring, beam: int) -> bool:
        """Fix the outer cells to those of one way round. Return whether any pattern is left."""
        if len(ring.cycle) < MIN_LINKED:
            ring.propagate(1, beam)
            return not ring.refuted
        if (drawn := self.draw(ring)) is None:
            return False
        tables, chosen = drawn
        _ring_sampling.commit(tables, chosen, self.depths, ring.depth - OPEN_DEPTH, beam)
        self.control.spend(COMMIT_WORK * ring.tables.size)
        ring.propagate(1)
        # A catalogue reads the outer cells of the edge, so those stay until the ring is past it.
        depth = ring.depth - HELD_DEPTH if ring.depth >= EDGE_DEPTH else 0
        return not ring.refuted and _ring_sampling.settle(tables, self.depths, depth, self.cells)

    def draw(self, ring: Ring) -> tuple[list[Table], NDArray[np.int32]] | None:
        """Draw some ways round the ring. Return the cheapest: the tables, and its row in each."""
        ring.link()
        tables = ring.tables.of(ring.cycle)
        cut, best, least = int(np.argmin(list(map(len, tables)))), None, ring.tables.slack + 1
        for _ in range(DRAWS):
            lap, chosen = tables[cut:] + tables[:cut], np.empty(len(tables), np.int32)
            cost = _ring_sampling.draw(
                lap, ring.tables.account, self.random.random(len(lap) + 1), chosen, self.evenly
            )
            self.control.spend(DRAW_WORK * ring.tables.size)
            self.control.check()
            if cost is not None and cost < least:
                best, least = (lap, chosen), cost
            if least == 0:
                break
            cut = int(self.random.integers(len(tables)))
        return best

    def trace(self, ring: Ring) -> Cells | None:
        """Read the pattern off a closed ring, by undoing the joins that hid cells, last first."""
        assert ring.tables.joined is not None
        last = ring.tables.of(ring.cycle)[0]
        for pair in [(last, last), *reversed(ring.tables.joined)]:
            if not _ring_sampling.reveal(*pair, ring.tables.account, self.cells):
                return None
        cells = np.equal(self.cells, 1).reshape(self.grid.height, self.grid.width)
        return reduce(np.logical_or, (symmetry.moved(cells, each) for each in self.grid.symmetries))
