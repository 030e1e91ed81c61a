"""Patterns for a long box from a given slab: repeat it down the middle, and dive into both ends.

The slab can begin at any of its rows, and each such *phase* gives the two ends other borders to
meet. Nothing here proves anything.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stilllife.costs import waste
from stilllife.costs.grid import CostGrid
from stilllife.heuristics import dive, periodic
from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control
from stilllife.tables.ring import Ring

END_ROWS = 36  # room for two corners, and for the edges to come into step with the slab's
BORDER_ROWS = 2  # of the slab, which an end's windows reach


class Plan(NamedTuple):
    """A phase of the slab, and the most that the top end and the bottom end may then cost."""

    unevenness: float
    phase: int
    top_is_cheaper: bool
    budgets: tuple[int, int]


class Ends:
    """The ends that go with one slab, in a Life box with the costs and the shape of `grid`."""

    def __init__(self, grid: CostGrid, slab: Cells, beam: int, seed: int, control: Control) -> None:
        self.grid, self.slab, self.beam, self.seed, self.control = grid, slab, beam, seed, control
        self.middle_rows = grid.height - 2 * END_ROWS
        around = np.pad(np.pad(slab, ((1, 1), (0, 0)), "wrap"), ((0, 0), (2, 2)))
        self.row_costs = grid.tables[0, window.numbers(around)].sum(axis=1, dtype=np.int64)
        # How much more than their mean the rows up to each one cost. A good top end follows that.
        self.excess = np.cumsum(self.row_costs - self.row_costs.mean())
        self.excess -= self.excess.mean()
        self.tried: dict[tuple[bytes, int], Cells | None] = {}

    def patterns(self, total: int) -> Iterator[Cells | None]:
        """Try each phase for a pattern that costs at most `total`, and yield it or None.

        The two ends are alike, so the phases that can share the cost most evenly go first.
        """
        plans = sorted(
            plan for phase in range(len(self.slab)) for plan in self._plans(phase, total)
        )
        for _, phase, top_is_cheaper, budgets in plans:
            middle = self._middle(phase)
            borders, ends = (middle[:BORDER_ROWS], middle[::-1][:BORDER_ROWS]), {}
            for side in (0, 1) if top_is_cheaper else (1, 0):  # the cheaper end fails sooner
                if (end := self._end(borders[side], budgets[side])) is None:
                    break
                ends[side] = end
            yield np.vstack([ends[0], middle, ends[1][::-1]]) if len(ends) == 2 else None

    def _middle(self, phase: int) -> Cells:
        return self.slab[np.arange(phase, phase + self.middle_rows) % len(self.slab)]

    def _plans(self, phase: int, total: int) -> Iterator[Plan]:
        """Yield the two most even ways for a phase's ends to share a cost."""
        unit, period = self.grid.unit, len(self.slab)
        inner = np.arange(phase + 1, phase + self.middle_rows - 1) % period
        both = total - int(self.row_costs[inner].sum())
        fair = (both + self.excess[phase] + self.excess[inner[-1]]) / 2
        residue = self._residue(self._middle(phase)[:BORDER_ROWS])
        below = residue + unit * math.floor((fair - residue) / unit)
        for top in (below, below + unit):
            yield Plan(abs(top - fair), phase, top < fair, (top, both - top))

    def _residue(self, border: Cells) -> int:
        """Return what every end above a border costs, modulo a cell. Only its flows matter."""
        windows = window.numbers(np.pad(border, ((2, 0), (2, 2))))
        above = (END_ROWS + 2) * (self.grid.width + 2) * int(self.grid.tables[0, 0])
        return (above + int(waste.net_flow(waste.LIFE.blocks)[windows].sum())) % self.grid.unit

    def _end(self, border: Cells, budget: int) -> Cells | None:
        """Return the rows of a top end above a border, whose windows cost at most the budget."""
        if (key := (border.tobytes(), budget)) not in self.tried:
            cells = np.pad(border, ((END_ROWS, END_ROWS), (0, 0)))
            part = slice(0, END_ROWS), slice(0, cells.shape[1])
            grid = periodic.costs_within(self.grid, cells, part, budget)
            root = dive.edge(Ring.of(grid, budget, self.control), self.beam)
            search = dive.Dive(grid, self.beam, [self.seed % 2**64], self.control)
            self.tried[key] = None if root.refuted else search.run(root, budget)
        return self.tried[key]
