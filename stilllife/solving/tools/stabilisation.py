"""The fewest cells round a template's, as the smallest stator for a rotor of no cells.

Its work follows the cells that must be live, and not the size of the box.
"""

from itertools import accumulate

import numpy as np

from stilllife.runtime.findings import Findings
from stilllife.solving.context import Context
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.stators import search
from stilllife.stators.geometry import (
    Box,
    Cell,
    Surface,
    Symmetry,
    as_array,
    as_cells,
    cells_of,
    drawn,
)
from stilllife.stators.problem import StatorProblem
from stilllife.stators.tables import still_table

WORK_RATIO = 2  # the clause solver's units of work in one of the portfolio's
BYTES_PER_CELL = 1000  # for each live cell of the template, and the windows round it


@piecewise
def cores(context: Context) -> Pieces:
    """Search with clauses, and exchange patterns and bounds with the other tools at each pause."""
    puzzle, findings, control = context.puzzle, context.findings, context.control
    assert puzzle.fixed is not None
    box, dead = Box(0, puzzle.board.width - 1, 0, puzzle.board.height - 1), puzzle.fixed[0]

    def in_area(cell: Cell) -> bool:
        return box.holds(cell) and not dead[cell[1], cell[0]]

    symmetry = Symmetry.of_box(puzzle.symmetry, box)
    problem = StatorProblem(Surface(puzzle.grid), symmetry, still_table(puzzle.rule), {}, in_area)
    _room = control.memory.reserve(BYTES_PER_CELL * int(np.count_nonzero(puzzle.fixed[1])))
    problem.fix(cells_of(puzzle.fixed[1]), True)
    own, spent = Findings(cutoff=findings.cutoff, activity=findings.activity), 0

    def exchange() -> None:
        if own.solution is not None and (
            findings.cost is None or len(own.solution) < findings.cost
        ):
            context.offer(drawn(as_cells(own.solution), box))
        elif findings.solution is not None and findings.cost != own.cost:
            own.offer(len(cells := cells_of(findings.solution)), as_array(cells))
        if own.infeasible:
            findings.refute(own.reason)
        else:
            context.prove(own.lower_bound, own.reason)

    try:
        exchange()
        for work in accumulate(search.fewest_cells(problem, set(), control, own, context.seed)):
            exchange()
            done = work // WORK_RATIO
            control.spend(done - spent + 1)
            spent = done
            yield
    finally:
        exchange()
