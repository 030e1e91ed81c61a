"""Patterns for long boxes: rows and columns that can be repeated are put into a short one.

A *slab* goes in at a cut between two rows. It begins with the rows after the cut and ends with
those before it, so every window that its copies make is one that it, or the short pattern, has.
Where a slab of rows crosses one of columns, a *tile* must fit both. Nothing here proves anything.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from stilllife.costs.grid import CostGrid
from stilllife.heuristics.bands import Neighbourhood
from stilllife.life.puzzle import Cells

CORNERS = np.ix_([2, -3], [2, -3])  # the windows that fill the corners of a box


def costs_within(like: CostGrid, cells: Cells, part: tuple[slice, slice], budget: int) -> CostGrid:
    """Return the costs of a rectangle of a pattern, given the cells outside it.

    `like` is a grid of any size that has one table everywhere but at its corners. `budget` is any
    total that the rectangle's windows can have.
    """
    index = np.zeros((cells.shape[0] + 2, cells.shape[1] + 2), np.int32)
    index[CORNERS] = like.index[CORNERS]
    grid = Neighbourhood(CostGrid(like.tables, index), cells).part(*part)
    return replace(grid, unit=like.unit, residue=budget % like.unit)


@dataclass(frozen=True)
class PeriodicPattern:
    """A pattern, with a range of rows and one of columns that can be repeated."""

    cells: Cells
    rows: range = range(0)
    columns: range = range(0)

    def _places(self, shape: tuple[int, int]) -> Iterator[NDArray[np.intp]]:
        """Yield the row that each row of a larger shape copies, and then the same for columns."""
        for own, side, part in zip(self.cells.shape, shape, (self.rows, self.columns), strict=True):
            more = np.resize(np.arange(part.start, part.stop), side - own)
            yield np.concatenate([np.arange(part.stop), more, np.arange(part.stop, own)])

    def live(self, shape: tuple[int, int]) -> int:
        """Return the live cells that it has when stretched to a shape, without stretching it."""
        rows, columns = map(np.bincount, self._places(shape))
        return int(rows @ self.cells @ columns)

    def stretched(self, shape: tuple[int, int]) -> Cells:
        """Return the pattern with its rows and columns repeated to fill a shape."""
        rows, columns = self._places(shape)
        return np.ascontiguousarray(self.cells[:, columns])[rows]


def loop(cells: Cells, more_rows: int) -> PeriodicPattern | None:
    """Return a pattern with the densest of its own rows that can repeat to add that many."""
    if not more_rows:
        return PeriodicPattern(cells)
    seen: dict[bytes, list[int]] = {}
    live = np.concatenate([[0], cells.sum(axis=1).cumsum()]).tolist()
    loops = []
    for y in range(1, len(cells)):
        earlier = seen.setdefault(cells[y - 1 : y + 1].tobytes(), [])
        loops += [range(start, y) for start in earlier if more_rows % (y - start) == 0]
        earlier.append(y)
    best = max(loops, key=lambda r: (live[r.stop] - live[r.start]) / len(r), default=None)
    return PeriodicPattern(cells, best) if best else None
