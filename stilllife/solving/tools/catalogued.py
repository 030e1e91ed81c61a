"""Patterns for a plain Life box, by dives from the edges that the catalogue lists."""

from itertools import islice

from stilllife.heuristics import catalogue, dive
from stilllife.heuristics.race import Tries
from stilllife.life.puzzle import Cells
from stilllife.runtime.control import Control
from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState
from stilllife.solving.tools.dives import race
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.tables.ring import Ring

TRIES = 4  # of each dive in an attempt; a later try seldom succeeds where those have failed
THINNING = 3  # of a dive's inner beam, which saves a third of the work


@piecewise
def dives(context: Context) -> Pieces:
    """Dive from the catalogue's rings, cheapest first, until a pattern is found.

    A ring whose dives all end near the edge gives way to the next. If one gets further and still
    fails, the box needs a rare shape somewhere. Then the later attempts draw evenly, and share the
    run with the other tools.
    """
    rows, tuning, links = context.shared(RowState), context.tuning, catalogue.shipped()
    grid, control, cut_at = rows.grid, rows.control, tuning.cut_at

    def attempt(ring: Ring | None, evenly: bool) -> int:
        """Race dives from a ring, or else from one that leaves the catalogue sooner."""
        if rows.has_pattern(aim):
            return 0
        ring = ring or links.ring(grid, aim, control, tuning.loose_catalogue_depth, cut_at=cut_at)
        return _dive_from(rows, ring, aim, evenly)

    rows.findings.begin("filling in from the border")
    for cheapest in links.cheapest_rings(grid, rows.findings.lower_bound, control, cut_at):
        aim = grid.round_up(cheapest.budget)
        deepest = attempt(cheapest, evenly=False)
        if cheapest.budget == aim or deepest > dive.INNER_DEPTH:
            deepest = max(deepest, attempt(None, evenly=True))
        if deepest > dive.INNER_DEPTH:
            for number in range(tuning.late_catalogue_attempts):
                yield
                attempt(None if number % 2 else cheapest, evenly=True)
        if deepest > dive.INNER_DEPTH or rows.has_pattern(aim):
            return


def _dive_from(rows: RowState, ring: Ring, aim: int, evenly: bool) -> int:
    """Race some dives for a pattern that costs at most `aim`.

    If they all fail, return the depth of their deepest dead end, and otherwise 0.
    """
    beam, searches = rows.tuning.dive_beam, []
    rows.findings.begin("filling in from the border")
    if dive.edge(ring, beam).refuted:
        return 0

    def tries(seed: list[int], control: Control) -> Tries[Cells]:
        searches.append(dive.Dive(rows.grid, beam, seed, control, THINNING, evenly))
        return islice(searches[-1].tries(ring, aim, aim), TRIES)

    cells = race(rows, rows.attempts["catalogue"], tries)
    rows.attempts["catalogue"] += 1
    return max(search.deepest for search in searches) if cells is None else 0
