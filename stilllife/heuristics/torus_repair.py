"""Patterns for a large torus: repeat a tile, and solve bands where that leaves waste.

A band here is as in a box, but it may lie anywhere, and it must leave two rows and two columns
of the torus alone. Nothing here proves anything.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from stilllife.costs.grid import FORBIDDEN, CostGrid
from stilllife.heuristics.bands import WIDTH, Neighbourhood
from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control, slices

MIN_SIDE = 6  # a narrower torus has no room for a band
MIN_WIDTH, SHORT_LENGTH = 10, 36  # a band is at least this wide, and this long or full length
FIRST_BEAM, MAX_BEAM, DOUBLING = 128, 1 << 14, 24  # the beam doubles after so many bands
BROKEN = 255  # what a forbidden window counts as
SLICE_ROWS = 256  # measured at once, which keeps the temporary arrays small


def tiled(tile: Cells, shape: tuple[int, int]) -> Cells:
    """Return copies of a tile, with a dead seam in each direction in which they do not fit."""
    cells = np.zeros(shape, np.bool_)
    times = [side // own - (side % own > 0) for side, own in zip(shape, tile.shape, strict=True)]
    whole = np.tile(tile, np.maximum(times, 0))
    cells[: len(whole), : whole.shape[1]] = whole
    return cells


class TorusRepair:
    """A pattern on a torus, which is solved again in bands through the windows that waste.

    Cell (x, y) is the centre of a window that costs `tables[index[y, x]]`.
    """

    def __init__(
        self, tables: NDArray[np.uint32], index: NDArray[np.int32], cells: Cells, control: Control
    ) -> None:
        self.index, self.cells, self.control = index, cells, control
        # A window that is already broken, and that a band cannot reach in full, may stay broken.
        self.tables = np.vstack([tables, np.minimum(tables, BROKEN)])
        self.waste = control.memory.empty(cells.shape, np.uint8)
        for rows in slices(len(cells), SLICE_ROWS):
            control.check()
            self.measure(range(rows.start, rows.stop), range(cells.shape[1]))

    def places(self, rows: range, columns: range, rim: int) -> tuple[NDArray[np.intp], ...]:
        """Return an index for a rectangle and a rim round it, wrapped round the torus."""
        spans = zip((rows, columns), self.cells.shape, strict=True)
        return np.ix_(
            *(np.arange(each.start - rim, each.stop + rim) % side for each, side in spans)
        )

    def measure(self, rows: range, columns: range) -> None:
        """Work out the waste of the windows in a rectangle again."""
        own, values = self.places(rows, columns, 0), self.cells[self.places(rows, columns, 1)]
        costs = self.tables[self.index[own], window.numbers(values)]
        self.waste[own] = np.where(costs < FORBIDDEN, np.minimum(costs, BROKEN - 1), BROKEN)

    def bands(self, seed: int) -> Iterator[Cells | None]:
        """Solve one band after another, each through a random flaw, until there is none.

        Before each, yield the pattern if it is still, and otherwise None. It is always one array.
        """
        random = np.random.default_rng(seed % 2**64)
        for number in count():
            broken = self.waste.max() == BROKEN
            yield None if broken else self.cells
            flaws = self.waste == BROKEN if broken else self.waste > 0
            if not len(places := np.flatnonzero(flaws)) or min(flaws.shape) < MIN_SIDE:
                return
            centre = divmod(int(random.choice(places)), flaws.shape[1])
            across = int(
                flaws[centre[0]].sum() + random.random() * 4 > flaws[:, centre[1]].sum() + 2
            )
            sides = [max(flaws.shape) if broken or random.integers(2) else SHORT_LENGTH]
            sides.insert(1 - across, int(random.integers(MIN_WIDTH, WIDTH + 1)))
            spans = []
            for middle, side, whole in zip(centre, sides, flaws.shape, strict=True):
                side = min(side, whole - 2)
                start = middle - side // 2 + int(random.integers(-(side // 4), side // 4 + 1))
                spans.append(range(start, start + side))
            beam = min(FIRST_BEAM << min(number // DOUBLING, 20), MAX_BEAM)
            rotations = across + 2 * int(random.integers(2))
            self.solve(spans[0], spans[1], beam, int(random.integers(2**32)), rotations)

    def solve(self, rows: range, columns: range, beam: int, seed: int, rotations: int) -> None:
        """Solve a rectangle again, as a small box cut out of the torus."""
        around = self.places(rows, columns, 3)
        lenient = self.waste[around] == BROKEN
        lenient[3:-3, 3:-3] = False
        index = (self.index[around] + lenient * (len(self.tables) // 2)).astype(np.int32)
        piece = Neighbourhood(
            CostGrid(self.tables, index), self.cells[self.places(rows, columns, 2)]
        )
        part = slice(2, 2 + len(rows)), slice(2, 2 + len(columns))
        piece.solve(*part, beam, seed, self.control, rotations)
        self.cells[self.places(rows, columns, 0)] = piece.cells[part]
        self.measure(*(range(each.start - 1, each.stop + 1) for each in (rows, columns)))
