"""A good pattern for a large box at once, from those that repeat with a short period."""

from dataclasses import replace

import numpy as np

from stilllife.connected.linking import is_connected
from stilllife.life.board import Board
from stilllife.life.puzzle import Puzzle
from stilllife.runtime.findings import Findings
from stilllife.solving.context import Context
from stilllife.solving.models.repeating import RepeatingModel, Repetition
from stilllife.solving.models.scale import most_live
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.solving.tuning import ADDITIONS_PER_STATE
from stilllife.wcsp.elimination.bounded import MiniBucketSearch

# In Life, period 8 nearly always does. The others are for the sizes, symmetries and rules that it
# does not suit. Each takes about a twentieth of a second.
REPETITIONS = (
    *(Repetition(3, 8), Repetition(4, 8, diagonal=True), Repetition(4, 8), Repetition(4, 6)),
    *(Repetition(4, 10), Repetition(3, 12), Repetition(5, 8), Repetition(5, 6)),
)
ROUNDS = 3  # through them all, each with four times the work of the last
FIRST_WORK, MODEL_WORK = 1 << 24, 4_000_000  # the engine's additions; and in states, to build one


@piecewise
def patterns(context: Context) -> Pieces:
    """Try each way of repeating, until a pattern wastes little more than any border must.

    The first round is one piece, since the tools that come next may take seconds to pause.
    """
    puzzle, board, tuning = context.puzzle, context.puzzle.board, context.tuning
    border = 2 * (board.width + board.height)
    area = max(puzzle.area, tuning.repeating_least_area)
    loss = tuning.repeating_border_loss * border + tuning.repeating_area_loss * area
    enough = most_live(puzzle, context.costs) - loss
    repetitions = [each for each in REPETITIONS if board.width == board.height or not each.diagonal]
    for number in range(ROUNDS):
        for repetition in repetitions:
            context.findings.begin("finding a first pattern")
            if _try(context, repetition, FIRST_WORK << 2 * number, context.seed + number) >= enough:
                return
            if number:
                yield
        yield


def _try(context: Context, repetition: Repetition, work: int, seed: int) -> int:
    """Offer the best such pattern that so much work finds, and return its live cells."""
    puzzle, found = context.puzzle, Findings()
    model = RepeatingModel(puzzle, context.costs, repetition)
    order = range(len(model.network.domains))  # a frontier then begins with the inside
    search = MiniBucketSearch(model.network, order, context.control, found, seed)
    search.play_round(work)
    context.control.spend(MODEL_WORK + search.spent // ADDITIONS_PER_STATE)
    if found.solution is None:
        return 0
    if puzzle.connected:  # a smaller box of the same pattern shows its islands sooner
        sample = RepeatingModel(_shortened(puzzle, repetition), context.costs, repetition)
        if not is_connected(sample.cells(found.solution), False, context.control):
            return 0
    cells = model.cells(found.solution)
    return int(np.count_nonzero(cells)) if context.offer(cells) else 0


def _shortened(puzzle: Puzzle, repetition: Repetition) -> Puzzle:
    """Return the puzzle in a box that has only a few periods in each half, in the same phase."""
    least, step = 2 * (repetition.edge + 3 * repetition.period), 2 * repetition.period
    sides = puzzle.board.width, puzzle.board.height
    return replace(puzzle, board=Board(*(min(s, least + (s - least) % step) for s in sides)))
