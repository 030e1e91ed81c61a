"""What the tools that work on the row model share: its findings, one ring, and the sweeps."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from stilllife.costs.grid import CostGrid
from stilllife.life.puzzle import Cells
from stilllife.solving.context import Context
from stilllife.solving.models.rows import RowModel
from stilllife.sweep import saved_tables
from stilllife.sweep.search import SweepSearch

if TYPE_CHECKING:
    from stilllife.tables.ring import Ring

BYTES_PER_CELL = 7  # for the grid's index and the copies that bands make, which slabs do not


def row_model(context: Context) -> RowModel:
    return RowModel(context.puzzle, context.costs)


class RowState:
    """`grid` is the box as cost tables, and `findings` has its costs and its orientation."""

    def __init__(self, context: Context) -> None:
        self.traits, self.tuning = context.traits, context.tuning
        self.control, self.seed, self.attempts = context.control, context.seed, context.attempts
        self.model = context.shared(row_model)
        self.grid = self.model.grid
        per_cell = 0 if self.traits.is_long else BYTES_PER_CELL
        self._room = self.control.memory.reserve(per_cell * self.grid.index.size)
        self.findings = context.view(self.model)
        self.root: Ring | None = None  # holds every border that costs no more than the bound
        self.rings_are_evicted = False  # for good, since the sweep needed their memory
        self.plain: SweepSearch | None = None
        self.filtered: SweepSearch | None = None  # on a grid with the ring's filter

    @property
    def gap(self) -> float:
        """The number of steps in population between the best pattern and the bound."""
        cost, bound = self.findings.cost, self.findings.lower_bound
        return math.inf if cost is None else (cost - bound) / self.grid.unit

    @property
    def waste_is_spread(self) -> bool:
        """Whether a wide gap has outlasted the bands, in a box where strips could narrow it.

        Such a gap lies all over the board, so rings and dives are of no use.
        """
        traits = self.traits
        wide = traits.uses_sweep and traits.width > self.tuning.sweep_width
        return wide and self.attempts["bands"] > 0 and self.tuning.far_gap < self.gap < math.inf

    def has_pattern(self, cost: int) -> bool:
        """Return whether some pattern that costs no more than this is known."""
        return self.findings.cost is not None and self.findings.cost <= cost

    def deepest_ring(self) -> Ring | None:
        """Return the root ring if it can go no deeper, and has left the bound unrefuted."""
        root = self.root
        if root is None or root.refuted or root.budget != self.findings.lower_bound:
            return None
        return root if root.depth > 1 and not root.can_deepen() else None

    def offer(self, cells: Cells | None) -> None:
        """Offer a copy of a pattern of the grid, if the costs allow it."""
        if cells is not None and (cost := self.grid.cost_of(cells)) is not None:
            self.findings.offer(cost, cells.copy())

    def evict_rings(self) -> None:
        """Free the ring and its filter for good. They need memory, and a sweep can use the disk."""
        self.rings_are_evicted, self.root = True, None
        self.drop_filter()

    def plain_search(self) -> SweepSearch:
        """Return the search on the grid as it is. It goes on from a checkpoint, if there is one."""
        self.plain = self.plain or SweepSearch(self.grid, self.control, self.findings, self.seed)
        return self.plain

    def filtered_search(self) -> SweepSearch | None:
        """Return the search with a ring's filter, if one was built in this run or a saved one."""
        section = self.findings.section
        if self.filtered is None and section and (saved := section.get("filter")):
            self._use_filter(saved_tables.rebuild_filter(saved, self.grid))
        return self.filtered

    def start_filtered_search(self, grid: CostGrid) -> SweepSearch:
        """Start a search on a grid with a ring's filter, and keep that filter in any checkpoint."""
        if section := self.findings.section:
            section.save("filter", saved_tables.describe_filter(self.grid, grid, self.control))
        return self._use_filter(grid)

    def drop_filter(self) -> None:
        self.filtered = None
        if section := self.findings.section:
            section.drop("filter", "filtered")

    def _use_filter(self, grid: CostGrid) -> SweepSearch:
        self.filtered = SweepSearch(grid, self.control, self.findings, self.seed, name="filtered")
        return self.filtered
