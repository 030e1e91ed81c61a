"""The catalogue of edges: what optimal Life patterns look like next to the border of their box.

Most of the cheap borders that a shallow ring finds cannot be continued inwards, and sorting them
out is most of a dive's work. Yet the borders of optimal patterns are made of a few thousand
*links*, whatever the box's size. A link is three cells along an edge, and up to 13 inwards. A ring
that keeps only those links is small, and nearly always goes on to the middle.

Such a ring has lost patterns, so it proves nothing. `make catalogue` writes catalogue.txt.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stilllife.costs.grid import MAX_TOTAL, CostGrid
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control
from stilllife.tables import _ring_sampling
from stilllife.tables.ring import Ring

Links = NDArray[np.uint64]  # an octal digit for each three cells, with the outermost lowest

FILE = Path(__file__).with_name("catalogue.txt")
DEPTH = 13  # a shallower edge has cycles that are cheaper than any true edge
AIMING_DEPTH = 7  # to here a ring needs no budget, and it is seldom over a cell too cheap
MAX_BUDGETS = 6  # that are tried from there, half a cell apart
LOOKUP_WORK = 1  # for each table row, in states of a sweep
PERFECT = "*"  # marks a link of a long edge that wastes no more than it must


def links_along(cells: Cells) -> Links:
    """Return the link at each three rows of a pattern's left edge, from the top down."""
    strip = cells[:, :DEPTH].astype(np.uint64)
    digits = strip[:-2] + 2 * strip[1:-1] + 4 * strip[2:]
    return np.asarray(digits @ 8 ** np.arange(DEPTH, dtype=np.uint64))


class Catalogue:
    """A set of links, each given as its octal digits. Near a corner, a link has fewer."""

    def __init__(self, links: Iterable[str]) -> None:
        self.links = list(links)
        numbers = np.array([int(link[::-1], 8) for link in self.links], np.uint64)
        lengths = np.array([len(link) for link in self.links], np.uint64)
        self.by_depth: dict[int, Links] = {
            k: np.unique(numbers[lengths >= k] % 8**k) for k in range(1, DEPTH + 1)
        }

    def ring(
        self,
        grid: CostGrid,
        budget: int,
        control: Control,
        depth: int = DEPTH,
        is_slab: bool = False,
        cut_at: float | None = None,
    ) -> Ring:
        """Return a ring whose edges are these links, as far as a depth.

        A slab has no top or bottom edge. With `cut_at`, every side has perfect links at that share
        of its length.
        """
        ring = _CataloguedRing.of(grid, budget, control)
        assert isinstance(ring, _CataloguedRing)
        ring.catalogue, ring.listed_depth, ring.is_slab = self, depth, is_slab
        ring.cut_at = cut_at
        return ring

    def cheapest_rings(
        self, grid: CostGrid, bound: int, control: Control, cut_at: float | None = None
    ) -> Iterator[Ring]:
        """Yield a ring as deep as the links for each budget that one survives, from the lowest up.

        A beam would not do in place of these budgets, since the cheapest table rows of a shallow
        ring are those that cannot go on.
        """
        shallow = self.ring(grid, MAX_TOTAL, control, cut_at=cut_at)
        for _ in shallow.layers(AIMING_DEPTH, cuts=1):
            pass
        step, least = grid.unit // 2, max(bound, shallow.cost)
        least += (grid.residue - least) % step
        for budget in [] if shallow.refuted else range(least, least + MAX_BUDGETS * step, step):
            ring = shallow.copy(control)
            ring.aim(budget)
            for _ in ring.layers(DEPTH):
                pass
            if not ring.refuted:
                yield ring

    def holds(self, cells: Cells) -> NDArray[np.bool_]:
        """Return whether both the left and the right link are listed, at each three rows."""
        left, right = (links_along(view) for view in (cells, cells[:, ::-1]))
        return np.isin(left, self.by_depth[DEPTH]) & np.isin(right, self.by_depth[DEPTH])


@cache
def shipped(perfect: bool = False) -> Catalogue:
    """Return the package's catalogue, or only its perfect links."""
    lines = FILE.read_text("ascii").splitlines()
    links = (line for line in lines if line[0] != "#" and (line[-1] == PERFECT or not perfect))
    return Catalogue(link.removesuffix(PERFECT) for link in links)


class _CataloguedRing(Ring):
    catalogue: Catalogue
    listed_depth: int
    is_slab: bool
    cut_at: float | None

    def deepen(self) -> None:
        """Add a layer, and drop the table rows of the sides that begin no listed link."""
        super().deepen()
        if self.refuted or self.depth > self.listed_depth:
            return
        names = np.delete(self.names, self.corners())
        y, x = np.divmod(names, self.width)
        upright = (x == 0) | (x == self.width - 1)
        # The cells of each table, in the order of a link's bits: from the edge inwards.
        width, height = self.width - 2, self.height - 2
        inwards, along = np.divmod(np.arange(3 * self.depth), 3)
        column = np.where(x[:, None] == 0, inwards, width - 1 - inwards)
        row = np.where(y[:, None] == 0, inwards, height - 1 - inwards)
        cells = np.where(
            upright[:, None],
            (y[:, None] - 2 + along) * width + column,
            row * width + x[:, None] - 2 + along,
        ).astype(np.int32)
        tables, limits = self.tables, [(self.catalogue, upright | (not self.is_slab))]
        if cut_at := self.cut_at:
            past_cut = np.where(upright, y - cut_at * self.height, x - cut_at * self.width)
            limits.append((shipped(perfect=True), (past_cut >= -1) & (past_cut < 1)))
        tables.control.spend(LOOKUP_WORK * tables.size)
        for catalogue, chosen in limits:
            some, listed = tables.of(names[chosen]), catalogue.by_depth[self.depth]
            if not _ring_sampling.keep_listed(some, cells[chosen], listed, tables.account):
                tables.slack = -1
