"""Looks for the slabs of a pattern by dives, and for the tile where two of them cross.

Nothing here proves anything.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from stilllife.costs.grid import FORBIDDEN, CostGrid
from stilllife.heuristics import catalogue, dive, periodic
from stilllife.heuristics.periodic import PeriodicPattern
from stilllife.heuristics.race import Tries, all_found, first_found
from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control, slices
from stilllife.tables.ring import Ring

END_ROWS = 10  # no cut is this near a corner
MAX_CUTS = 30  # are tried, best first, before a new short box
MAX_CROSSINGS = 12  # the same, for pairs of cuts
# Two slabs that were found apart seldom leave a tile any way to fill its corners. So both keep the
# pattern's own cells this far round the place where their cuts cross.
PINNED = 5


class SlabSearch:
    """Looks for slabs of `length` rows that cost `cost`, by dives with this beam.

    With `is_catalogued`, it tries only the cuts at which the catalogue knows both edges to be
    perfect, and keeps to those edges.
    """

    def __init__(
        self,
        grid: CostGrid,
        length: int,
        cost: int,
        beam: int,
        seed: list[int],
        is_catalogued: bool,
    ) -> None:
        self.grid, self.length, self.cost = grid, length, cost
        self.beam, self.seed, self.is_catalogued = beam, seed, is_catalogued

    def along(self, cells: Cells, control: Control) -> PeriodicPattern | None:
        """Return the pattern with a slab of rows put into it, or None."""

        def tries(y: int, own: Control) -> Tries[PeriodicPattern]:
            for tall in self.slabs(cells, y, None, own):
                yield None if tall is None else PeriodicPattern(tall, range(y, y + self.length))

        cuts = self.cuts(cells)[:MAX_CUTS]
        for part in slices(len(cuts), dive.AT_ONCE):
            if found := first_found([partial(tries, y) for y in cuts[part]], control):
                return found
        return None

    def across(self, cells: Cells, control: Control) -> PeriodicPattern | None:
        """Return the pattern with a slab of rows, one of columns and their tile, or None."""
        for y, x in self.crossings(cells):
            searches = partial(self.slabs, cells, y, x), partial(self.slabs, cells.T, x, y)
            if (slabs := all_found(searches, control)) is None:
                continue
            tall, wide = slabs
            both = self.opened(tall.T, x).T | self.opened(wide.T, y)
            rows, columns = range(y, y + self.length), range(x, x + self.length)
            part = slice(y + 1, rows.stop - 1), slice(x + 1, columns.stop - 1)
            tiles = partial(self.fills, both, part, self.total(cells) + 2 * self.cost, None, False)
            whole = first_found([partial(tiles, number) for number in range(dive.AT_ONCE)], control)
            if whole is not None:
                return PeriodicPattern(whole, rows, columns)
        return None

    def costs(self, cells: Cells) -> NDArray[np.uint32]:
        """Return the cost of each window of a pattern."""
        return np.asarray(self.grid.tables[0, window.numbers(np.pad(cells, 2))])

    def total(self, cells: Cells) -> int:
        """Return the cost of a whole pattern."""
        return int(self.costs(cells).sum())

    def cuts(self, cells: Cells) -> list[int]:
        """Return the rows before which a slab might go.

        Those with the least waste about them come first, since a slab has none to spare.
        """
        about = np.convolve(self.costs(cells).sum(axis=1)[1:-1], np.ones(self.length // 2), "same")
        places = np.arange(END_ROWS, len(cells) - END_ROWS)
        if self.is_catalogued:
            perfect = catalogue.shipped(perfect=True).holds(cells)
            places = places[perfect[places - 2] & perfect[places - 1]]
        excess = np.maximum(about[places] - self.cost / 2 - 1, 0) // 2
        distance = np.abs(places - len(cells) / 2)
        distance += self.length // 4 * np.random.default_rng(self.seed).random(len(places))
        excess[np.minimum(places, len(cells) - places) < self.length // 4 + 2] += self.grid.unit
        return [int(y) for y in places[np.lexsort((distance, excess))]]

    def crossings(self, cells: Cells) -> Iterator[tuple[int, int]]:
        """Yield a row and a column to cut before, with no waste where they cross.

        The best cuts come first, and each is used again only once the others have been.
        """
        rows, columns, costs = self.cuts(cells), self.cuts(cells.T), self.costs(cells)
        pairs = sorted(np.ndindex(len(rows), len(columns)), key=sum)
        for _ in range(MAX_CROSSINGS):
            for i, j in pairs:
                y, x = rows[i], columns[j]
                if not costs[y - PINNED : y + PINNED + 2, x - PINNED : x + PINNED + 2].any():
                    yield y, x
                    rows.append(rows.pop(i))
                    columns.append(columns.pop(j))
                    break

    def opened(self, cells: Cells, y: int) -> Cells:
        """Return a pattern with room for a slab at row y, empty but for the rows at its ends."""
        slab = np.zeros((self.length, cells.shape[1]), np.bool_)
        slab[0], slab[-1] = cells[y], cells[y - 1]
        return np.vstack([cells[:y], slab, cells[y:]])

    def slabs(self, cells: Cells, y: int, x: int | None, control: Control) -> Tries[Cells]:
        """Try to put a slab into a pattern at row y. One of columns may cross it at column x."""
        opened, pins = self.opened(cells, y), None
        part = slice(y + 1, y + self.length - 1), slice(0, cells.shape[1])
        if x is not None:
            near = slice(x - PINNED, x + PINNED)
            pins = np.full(opened[part].shape, -1, np.int8)
            pins[: PINNED - 1, near] = cells[y + 1 : y + PINNED, near]
            pins[1 - PINNED :, near] = cells[y - PINNED : y - 1, near]
        return self.fills(opened, part, self.total(cells) + self.cost, pins, True, 0, control)

    def fills(
        self,
        cells: Cells,
        part: tuple[slice, slice],
        total: int,
        pins: NDArray[np.int8] | None,
        has_edges: bool,
        number: int,
        control: Control,
    ) -> Tries[Cells]:
        """Try to solve a rectangle of a pattern so that the whole costs at most `total`.

        Where `pins` is not negative, it gives the value of a cell of the rectangle.
        """
        outside = self.costs(cells)
        outside[tuple(slice(span.start, span.stop + 2) for span in part)] = 0
        budget = total - int(outside.sum())
        grid = periodic.costs_within(self.grid, cells, part, budget)
        grid = grid if pins is None else _pinned(grid, pins)
        if self.is_catalogued and has_edges:
            ring = catalogue.shipped(perfect=True).ring(grid, budget, control, is_slab=True)
        else:
            ring = Ring.of(grid, budget, control)
        if (root := dive.edge(ring, self.beam)).refuted:
            return
        yield None  # a slab that is sought with this one may have been refuted by now
        search = dive.Dive(grid, self.beam, [*self.seed, number], control)
        whole = cells.copy()
        for filled in search.tries(root, budget, budget):
            if filled is not None:
                whole[part] = filled
            yield None if filled is None else whole


def _pinned(grid: CostGrid, pins: NDArray[np.int8]) -> CostGrid:
    """Return a grid in which the window round each pinned cell forbids its other value."""
    index = grid.index.copy()
    centred, pinned = index[1:-1, 1:-1], pins >= 0
    differs = window.CELLS[:, 1, 1] != pins[pinned, None]
    added = np.where(differs, np.uint32(FORBIDDEN), grid.tables[centred[pinned]])
    centred[pinned] = len(grid.tables) + np.arange(len(added))
    return replace(grid, tables=np.vstack([grid.tables, added]), index=index)
