"""Large neighbourhood search: hold all but a band of the board fixed, and solve that with a beam.

The fixed cells are folded into the band's cost tables, so a band is just another board. Nothing
here proves anything. The work is linear in the area, and the memory in a band's length.
"""

from __future__ import annotations  # or naming np.random would import it at start-up

from collections.abc import Iterator

import numpy as np

from stilllife.costs.grid import MAX_TOTAL, CostGrid
from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control
from stilllife.sweep import layout
from stilllife.sweep.cell_costs import fold, folding_bytes
from stilllife.sweep.strips import Lookahead
from stilllife.sweep.sweep import Sweep
from stilllife.sweep.work import sweep_work

WIDTH = 24  # of a band: a small beam still finds its best pattern
STRIDE = 14  # the rest of a band is solved again by the next, which makes it a look-ahead
OUTER_STRIP = 7  # columns in the look-ahead at each edge of a band
LAST_ROWS, LAST_ROWS_BOOST = 12, 4  # meeting the far end is the hard part, so the beam widens
MAX_LANES = 8  # bands that are solved at once. It is fixed, so that threads do not change the run
PATCH, PATCH_BEAM = (200, WIDTH), 512  # the largest patch that this beam is sure to finish


class Neighbourhood:
    """A pattern being worked on, with the costs that judge it."""

    def __init__(self, grid: CostGrid, cells: Cells) -> None:
        self.grid, self.plane = grid, np.pad(cells, 2)
        self.cells = self.plane[2:-2, 2:-2]

    def part(self, rows: slice, columns: slice) -> CostGrid:
        """Return the costs of the windows that touch a rectangle, given the cells outside it."""
        around = self.plane[rows.start : rows.stop + 4, columns.start : columns.stop + 4].copy()
        around[2:-2, 2:-2] = False
        index = self.grid.index[rows.start : rows.stop + 2, columns.start : columns.stop + 2]
        kinds, inverse = np.unique(
            index * np.int64(512) + window.numbers(around), return_inverse=True
        )
        tables = self.grid.tables[kinds[:, None] >> 9, kinds[:, None] & 511 | np.arange(512)]
        return CostGrid(tables, inverse.reshape(index.shape).astype(np.int32))

    def solve(
        self,
        rows: slice,
        columns: slice,
        beam: int,
        seed: int,
        control: Control,
        rotations: int = 0,
    ) -> None:
        """Solve a rectangle again: from its top, after this many clockwise quarter rotations.

        The budget is the present cost, so the pattern never gets worse. Ties are taken, which moves
        flaws about until they meet and cancel.
        """
        view = self.cells[rows, columns]
        view[:], work = solved(self.part(rows, columns), view, beam, seed, rotations, control)
        control.spend(work)


def solved(
    grid: CostGrid, cells: Cells, beam: int, seed: int, rotations: int, control: Control
) -> tuple[Cells, int]:
    """Return a pattern of a grid that is no worse than `cells`, and the work that it took.

    This may run on a cluster, so it leaves the caller to count that work.
    """
    for _ in range(rotations):
        grid, cells = grid.rotated(), np.rot90(cells, -1)
    before = grid.cost_of(cells)
    _room = control.memory.reserve(folding_bytes(grid))
    steps = fold(grid)
    lookahead = Lookahead(steps, layout.candidates(steps.width, OUTER_STRIP)[0], control)
    sweep = Sweep(lookahead, MAX_TOTAL if before is None else before, beam=beam, seed=seed)
    while not sweep.done:
        if sweep.rows_done == grid.height - LAST_ROWS:
            sweep.beam *= LAST_ROWS_BOOST
        sweep.advance()
    if (best := sweep.best()) is not None:
        assert best.cells is not None
        cells = best.cells[:, : grid.width]
    work = sweep_work(lookahead, sweep.rows_done, sweep.visited, beam=True)
    return np.rot90(cells, rotations), work


def starts(width: int, offset: int = 0) -> list[int]:
    """Return the columns at which bands begin, so that they cover this many columns."""
    last = max(width - WIDTH, 0)
    return sorted({0, *range(offset, last, STRIDE), last})


def batches(width: int, offset: int) -> list[list[int]]:
    """Return those columns in groups whose bands share no window, and so can be solved at once.

    The board is cut into lanes, each crossed from left to right.
    """
    bands = starts(width, offset)
    lanes = min(MAX_LANES, 2 * (len(bands) // 16) or 2)
    length = -(-len(bands) // lanes)
    groups: list[list[int]] = []
    for step in range(length):
        groups.append([])
        for start in bands[step::length]:
            if groups[-1] and start < groups[-1][-1] + WIDTH + 2:
                groups.append([])
            groups[-1].append(start)
    return groups


def repeated_patch(grid: CostGrid, seed: int, control: Control) -> Cells:
    """Return a quick first pattern: one patch of the empty board, solved and repeated with gaps.

    Whether that is allowed depends on the costs, so the caller must check.
    """
    whole = Neighbourhood(grid, np.zeros((grid.height, grid.width), np.bool_))
    # Equal patches two cells apart, none larger than a small beam is sure to finish.
    numbers = [
        -(-(side + 2) // (most + 2)) for side, most in zip(whole.cells.shape, PATCH, strict=True)
    ]
    height, width = (
        (side + 2) // k - 2 for side, k in zip(whole.cells.shape, numbers, strict=True)
    )
    whole.solve(slice(0, height), slice(0, width), PATCH_BEAM, seed, control)
    tiled = np.tile(np.pad(whole.cells[:height, :width], (0, 2)), numbers)[:-2, :-2]
    whole.cells[: len(tiled), : tiled.shape[1]] = tiled
    return whole.cells


def improve(
    grid: CostGrid, cells: Cells, beam: int, random: np.random.Generator, control: Control
) -> Iterator[tuple[float, Cells]]:
    """Solve every band once, and then the bands across them.

    After each batch it yields the share that is done and the pattern, which it goes on changing.
    """
    whole = Neighbourhood(grid, cells)
    for across, side in enumerate((grid.width, grid.height)):
        groups = batches(side, int(random.integers(STRIDE // 2, STRIDE + 1)))
        rotations = across + 2 * int(random.integers(2))
        for done, group in enumerate(groups, 1):
            bands = [slice(start, min(start + WIDTH, side)) for start in group]
            spans = [
                (band, slice(0, grid.width)) if across else (slice(0, grid.height), band)
                for band in bands
            ]
            jobs = [
                (
                    whole.part(*span),
                    whole.cells[span].copy(),
                    beam,
                    int(random.integers(2**32)),
                    rotations,
                )
                for span in spans
            ]
            for span, (part, work) in zip(spans, control.scatter(solved, jobs), strict=True):
                whole.cells[span] = part
                control.spend(work)
            yield (across + done / len(groups)) / 2, whole.cells
