"""The fewest cells for a template whose live cells lie in a few small parts of a large box.

Each part is solved alone, in a rectangle with a margin, and in two ways.

- *Open*: the cells outside the rectangle may be anything, and cost nothing. Any pattern's cells
  in the rectangle are a solution of this. No two rectangles overlap, so the least costs add up to
  a lower bound.
- *Closed*: the cells outside are dead. No window touches two rectangles, so these make a pattern.

Leaving through the margin takes more cells the wider it is, so the two soon meet. No distance is
assumed to be enough.
"""

import math
from itertools import count

import numpy as np

from stilllife.costs.grid import FORBIDDEN, CostGrid
from stilllife.heuristics.bands import Neighbourhood
from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.runtime.findings import Findings
from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.sweep.kernels._row import MAX_WIDTH
from stilllife.sweep.search import SweepSearch

Part = tuple[slice, slice]  # rows and columns

FIRST_MARGIN = 3  # most small objects are stabilised within this
MAX_SHARE = 0.6  # of the box: a larger part is no easier than the whole


@piecewise
def parts(context: Context) -> Pieces:
    """Solve the parts with a wider and wider margin, for as long as they are small."""
    assert context.puzzle.fixed is not None
    rows = context.shared(RowState)
    decomposition = TemplateDecomposition(rows, rows.model.solution(context.puzzle.fixed[1]))
    for margin in count(FIRST_MARGIN):
        if not decomposition.solve(margin):
            return
        yield


def rectangles(live: Cells, margin: int) -> list[Part]:
    """Return rectangles that hold every live cell with its margin, at least two lines apart."""
    found = np.empty((0, 4), np.intp)  # top, left, bottom and right
    left = live.copy()
    while left.flat[first := int(left.argmax())]:
        box, near = np.tile(divmod(first, left.shape[1]), 2), np.ones(1, np.bool_)
        box += margin * np.array([-1, -1, 1, 1])
        left.flat[first] = False
        while near.any():
            near = ((found[:, :2] <= box[2:] + 2) & (found[:, 2:] >= box[:2] - 2)).all(axis=1)
            joined, found = np.vstack([found[near], box]), found[~near]
            box = np.concatenate([joined[:, :2].min(axis=0), joined[:, 2:].max(axis=0)])
        found, (top, start, bottom, end) = np.vstack([found, box]), box
        left[top + margin : bottom - margin + 1, start + margin : end - margin + 1] = False
    low, high = np.maximum(found[:, :2], 0), np.minimum(found[:, 2:] + 1, live.shape)
    return [(slice(a, c), slice(b, d)) for a, b, c, d in np.hstack([low, high]).tolist()]


class TemplateDecomposition:
    """`live` marks the cells that must be live. An allowed window costs its live cells."""

    def __init__(self, rows: RowState, live: Cells) -> None:
        self.rows, self.grid, self.live = rows, rows.grid, live

    def solve(self, margin: int) -> bool:
        """Record the bound and the pattern of one margin. Return whether a wider one may help."""
        findings, parts = self.rows.findings, rectangles(self.live, margin)
        shapes = [self.live[part].shape for part in parts]
        if any(min(s) > MAX_WIDTH or np.prod(s) > MAX_SHARE * self.live.size for s in shapes):
            return False
        report = findings.begin("solving the parts")
        whole, bound = Neighbourhood(self.grid, np.zeros_like(self.live)), 0
        for done, part in enumerate(parts, 1):
            loose = self.solved(self.opened(part), 0)
            if loose.cost is None:
                findings.refute("one part alone")
                return False
            bound, closed = bound + loose.cost, whole.part(*part)
            findings.prove(bound, "the parts alone")
            cells = loose.solution
            if cells is not None and closed.cost_of(cells) is None:
                cells = self.solved(closed, loose.cost).solution
            whole.cells[part] = False if cells is None else cells
            report(done / len(parts))
        self.rows.offer(whole.cells)
        return True

    def opened(self, part: Part) -> CostGrid:
        """Return a part's costs, where a window is allowed if any cells outside would allow it."""
        inside, free = np.zeros((2, *(side + 4 for side in self.live[part].shape)), np.bool_)
        inside[2:-2, 2:-2] = True
        box = np.pad(np.ones_like(self.live), 2)
        free[:] = box[tuple(slice(span.start, span.stop + 4) for span in part)] & ~inside
        index = self.grid.index[tuple(slice(span.start, span.stop + 2) for span in part)]
        kinds, inverse = np.unique(
            index * np.int64(512) + window.numbers(free), return_inverse=True
        )
        tables = np.full((len(kinds), 512), FORBIDDEN, np.uint32)
        for table, kind in zip(tables, kinds.tolist(), strict=True):
            values = np.flatnonzero(self.grid.tables[kind >> 9] < FORBIDDEN) & ~kind & 511
            table[values] = window.CELLS[values].sum(axis=(1, 2))
        return CostGrid(tables, inverse.reshape(index.shape).astype(np.int32))

    def solved(self, grid: CostGrid, lower_bound: int) -> Findings:
        """Solve one part by sweeps, given a bound on its cost."""
        findings, transposed = Findings(lower_bound=lower_bound), grid.width > grid.height
        grid = CostGrid(grid.tables, grid.index, self.grid.unit)
        grid = grid.transposed() if transposed else grid
        SweepSearch(grid, self.rows.control, findings, self.rows.seed).work_until(math.inf)
        self.rows.findings.add("states", findings.stats.get("states", 0))
        if transposed and findings.solution is not None:
            findings.solution = findings.solution.T
        return findings
