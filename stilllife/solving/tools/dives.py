"""Patterns from the border inwards, by dives with a wider beam in each attempt."""

from collections.abc import Callable
from functools import partial

from stilllife.heuristics import dive
from stilllife.heuristics.race import Tries, first_found
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control
from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.tables.ring import Ring


@piecewise
def dives(context: Context) -> Pieces:
    """Make one attempt after another, but pass while sweeps are the better way to a pattern."""
    rows = context.shared(RowState)
    while not rows.rings_are_evicted:
        if not (rows.waste_is_spread or _filter_goes_first(rows)):
            _attempt(rows, context.attempts["dives"])
            context.attempts["dives"] += 1
        yield


def _filter_goes_first(rows: RowState) -> bool:
    """Return whether a filtered sweep has yet to do as much work as a dive from the root would.

    In a box narrow enough to sweep, its beams often find the pattern sooner.
    """
    if not (rows.filtered and rows.root and rows.traits.sweeps_from_the_start):
        return False
    return rows.filtered.allowance < rows.tuning.filter_lead * rows.root.tables.size


def _attempt(rows: RowState, attempt: int) -> None:
    """Make some dives from one ring, at the bound if a ring there survives the beam."""
    findings, grid, tuning = rows.findings, rows.grid, rows.tuning
    findings.begin("filling in from the border")
    loosest = grid.ceiling() if findings.cost is None else findings.cost - grid.unit
    if rows.traits.has_unfolded_symmetry:
        gap = tuning.symmetric_gap * tuning.gap_growth**attempt
        loosest = min(loosest, findings.lower_bound + gap * grid.unit)
    beam, edge = tuning.grown(tuning.dive_beam, attempt), None
    # Under a symmetry no bands stand behind the dives, so every other one settles for less.
    modest = rows.traits.has_unfolded_symmetry and attempt % 2 and rows.gap > tuning.diving_gap
    if rows.root and rows.root.budget >= findings.lower_bound and not modest:
        edge = dive.edge(rows.root.copy(rows.control), beam)
    if edge is None or (edge.refuted and loosest > findings.lower_bound):
        edge = dive.edge(Ring.of(grid, loosest, rows.control, rows.seed + attempt), beam)
    if edge.refuted:
        return

    def tries(seed: list[int], control: Control) -> Tries[Cells]:
        return dive.Dive(grid, beam, seed, control).tries(edge, grid.round_up(edge.cost), loosest)

    race(rows, attempt, tries)


def race(
    rows: RowState, attempt: int, tries: Callable[[list[int], Control], Tries[Cells]]
) -> Cells | None:
    """Run dives side by side, each with a seed of its own. Offer and return the first pattern."""
    seeds = ([rows.seed % 2**64, attempt, number] for number in range(dive.AT_ONCE))
    cells = first_found([partial(tries, seed) for seed in seeds], rows.control)
    rows.offer(cells)
    rows.findings.add("dives", dive.AT_ONCE)
    return cells
