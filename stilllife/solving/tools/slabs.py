"""Patterns for a long Life box, which repeat a slab of rows: from a short box, or found first."""

from dataclasses import replace
from itertools import count

import numpy as np

from stilllife.costs.grid import CostGrid
from stilllife.heuristics import periodic
from stilllife.heuristics.ends import Ends
from stilllife.heuristics.slab_search import SlabSearch
from stilllife.life.board import Board
from stilllife.life.puzzle import Cells
from stilllife.narrow.graph import Rate, RowGraph
from stilllife.narrow.slab_first import slabs_at_rate
from stilllife.narrow.strips import UNIT
from stilllife.runtime.findings import Findings
from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState
from stilllife.solving.tools.long_box import LongBox, after_work
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.solving.tuning import Tuning
from stilllife.tables.windows import COST_MULTIPLIER

# The least side of the short box. Squares follow one formula from 61 on, so a shorter box might
# have ends that no long one can. Each attempt after the first adds to it.
MIN_BASE, BASE_GROWTH = 62, 14
MIN_SLAB = 48  # rows: a shorter one has too little freedom to meet itself
RIGID = 36  # a narrower box has few slabs, and needs a short box so long that it must hold one
CATALOGUED_ATTEMPTS = 2  # come first, where they apply. The second has sides that are a slab longer
# A short box may come out with no cut that a slab fits, as 500's does. Then it is solved again
# with perfect edges at these shares of each side.
FORCED_CUTS = (0.3, 0.5)
# Attempts of dives or bands on the first short box; each later one gets one more. With 3, that of
# 29x5867 is given up one cell short.
BASE_ATTEMPTS = 4
FIRST_GAP = 2  # cells below the bound; with that to spare, the first phase that is tried has ends


@piecewise
def slabs(context: Context) -> Pieces:
    """Make one attempt after another, each from a larger short box with another seed."""
    box = context.shared(LongBox)
    catalogued = CATALOGUED_ATTEMPTS * context.traits.has_catalogued_slabs
    for attempt in count(context.attempts["slabs"]):
        if attempt < catalogued:
            yield from _stretch(context, box, attempt, is_catalogued=True)
        else:
            yield from _stretch(context, box, attempt - catalogued, is_catalogued=False)
        context.attempts["slabs"] += 1


def _stretch(context: Context, box: LongBox, attempt: int, is_catalogued: bool) -> Pieces:
    """Solve a short box, and stretch it to the long one. Then try other ends round its slab."""
    height, width = box.shape
    # A slab has two edges, and only an even area has a whole number of cells to go with them.
    edge_rows, edge_cost = box.rings.edge_cycle()
    cycles = 2 * -(-MIN_SLAB // (2 * edge_rows))
    period = cycles * edge_rows
    cost = 2 * cycles * edge_cost // COST_MULTIPLIER
    least = MIN_BASE + attempt * (period if width < RIGID or is_catalogued else BASE_GROWTH)
    rows, columns = (side - max(side - least, 0) // period * period for side in box.shape)
    slab_count = (height - rows + width - columns) // period
    is_rigid = columns == width and not is_catalogued  # then any slab is worth a try at its ends

    hope, found = 0, None
    for cut_at in (None, *FORCED_CUTS) if is_catalogued else (None,):
        tuning = replace(context.tuning, long_side=2 * height, cut_at=cut_at)
        cells, grid = _short_box(context, tuning, (rows, columns), attempt, is_catalogued)
        short_cost = grid.cost_of(cells.T if columns > rows else cells)
        assert short_cost is not None
        if (live := box.scale.live_cells(short_cost + slab_count * cost)) < hope:
            continue
        hope = live
        found = periodic.loop(cells, height - rows) if columns == width else None
        if (hope <= box.live and not is_rigid) or (found and found.live(box.shape) >= hope):
            break
        box.findings.begin("finding rows that repeat")
        beam = tuning.catalogued_slab_beam if is_catalogued else tuning.dive_beam
        search = SlabSearch(
            grid, period, cost, beam, [context.seed % 2**64, attempt], is_catalogued
        )
        if slab := (search.across if columns < width else search.along)(cells, context.control):
            found = slab
            break
    if found and found.live(box.shape) > box.live:
        box.offer(found.stretched(box.shape))
    yield
    if is_rigid and found and found.rows and found.live(box.shape) >= hope:
        yield from _solve_ends(box, found.cells[found.rows], context.seed + attempt)


def _short_box(
    context: Context, tuning: Tuning, shape: tuple[int, int], attempt: int, is_catalogued: bool
) -> tuple[Cells, CostGrid]:
    """Return a good pattern of some rows and columns, and the costs of a box of that size.

    With the catalogue, that tool goes first, and a pattern from its first turn is taken unproved.
    """
    left_out = ("repeating pattern", "first pattern") if is_catalogued else ("catalogue",)
    short = context.subproblem(
        replace(context.puzzle, board=Board(*sorted(shape))),
        Findings(),
        seed=context.seed + attempt,
        tuning=tuning,
        portfolio=[row for row in context.portfolio if row.name not in left_out],
    )
    rows = short.shared(RowState)
    for turn, _ in enumerate(short.turns()):
        context.findings.begin("solving a short box")(short.findings.fraction)
        attempts = short.attempts["dives"] + short.attempts["bands"]
        is_quick = is_catalogued and turn == 0 and np.any(rows.findings.solution)
        if is_quick or attempts >= BASE_ATTEMPTS + attempt:
            break
    cells = rows.findings.solution
    assert cells is not None
    return cells.T if shape[1] > shape[0] else cells, rows.grid


@piecewise
def slab_first(context: Context) -> Pieces:
    """Look for the slabs of a box in which they are rare, and for ends that go with each."""
    box = context.shared(LongBox)
    grid, (period, gain) = box.rows.grid, box.rings.edge_cycle()
    graph = RowGraph(grid.tables[0], grid.width, context.control, tests_rates=False)

    def pauses() -> Pieces:
        for slab in slabs_at_rate(graph, Rate(period, 2 * gain * UNIT // COST_MULTIPLIER)):
            box.findings.begin("finding rows that repeat")
            if slab is not None:
                yield from _solve_ends(box, slab, context.seed)
            yield

    yield from after_work(pauses(), context)


def _solve_ends(box: LongBox, slab: Cells, seed: int) -> Pieces:
    """Look for ends round a slab, a cell better each time, and pause after each try."""
    rows = box.rows
    ends = Ends(rows.grid, slab, rows.tuning.dive_beam, seed, rows.control)
    while not box.findings.settled:
        live = box.live
        for cells in ends.patterns(box.scale.cost_of(max(live + 1, box.bound - FIRST_GAP))):
            box.findings.begin("solving the two ends")
            rows.offer(cells)
            yield
            if box.live > live:
                break
        else:
            return
