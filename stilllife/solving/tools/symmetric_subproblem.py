"""A first pattern for a large symmetric board, from those that have all the box's symmetries.

That board is far smaller. Its patterns are patterns of the puzzle, and its bounds say nothing.
"""

from stilllife.errors import InputError
from stilllife.life import symmetry
from stilllife.runtime.findings import View
from stilllife.solving import capacity
from stilllife.solving.context import Context
from stilllife.solving.models.deduction import Conflict, deduce
from stilllife.solving.tools.piecewise import Pieces, piecewise


@piecewise
def patterns(context: Context) -> Pieces:
    """Solve the subproblem for as long as it could beat the best pattern."""
    puzzle, findings = context.puzzle, context.findings
    restriction = puzzle.restricted(symmetry.of_box(puzzle.board.width, puzzle.board.height))
    view = View(findings, "restriction")
    view.stats = {}
    try:
        subproblem = context.subproblem(deduce(restriction), view)
        capacity.check_portfolio(subproblem)
    except (Conflict, InputError):
        return
    if context.traits.bans_corner_ships and not subproblem.traits.bans_corner_ships:
        return
    for _ in subproblem.turns():
        findings.add("states", view.stats.pop("states", 0))
        if findings.cost is not None and view.lower_bound >= findings.cost:
            return
        # A dive on so large a board is slow, so it waits until there is some pattern to show.
        has_pattern = findings.cost is not None and findings.cost < puzzle.area
        if has_pattern or not context.traits.has_row_model:
            context.control.spend(1)  # a turn that a tool of the subproblem passes is no pass here
            yield
