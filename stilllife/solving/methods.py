"""Prepares a method's run on a puzzle, and refuses what it cannot hold. Engines load on demand."""

from collections.abc import Callable
from dataclasses import dataclass

from stilllife.costs.waste import Costs
from stilllife.life.puzzle import Puzzle
from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings, Solution, Translation, View
from stilllife.solving import capacity, tuning
from stilllife.solving.context import Context
from stilllife.solving.enumeration import Labelling, count_optima
from stilllife.solving.models import rows
from stilllife.solving.models.deduction import Conflict, deduce
from stilllife.solving.models.scale import costs_for
from stilllife.solving.options import Options, Task
from stilllife.solving.portfolio import PORTFOLIO


@dataclass(frozen=True)
class PreparedRun:
    """`run` solves, and counts or lists if that is the task. It returns how to read a list.

    It writes to the findings that it was prepared with, in which a solution is the cells of the box
    and its cost is as `Scale.in_cells` says.
    """

    run: Callable[[], Labelling | None]
    costs: Costs | None = None  # of each window, for a checkpoint to keep
    conflict: list[int] | None = None  # a cell at which the template is impossible


def prepare(
    method: str,
    puzzle: Puzzle,
    options: Options,
    task: Task,
    control: Control,
    findings: Findings,
    costs: Costs | None = None,
    settings: tuning.Tuning | None = None,
) -> PreparedRun:
    """Set up a run, with a checkpoint's `costs` if there are any. No work is done yet.

    `settings` replace the default thresholds of the portfolio.
    To count all still lifes, the portfolio only solves. The caller then counts in another run.
    """
    if method != "sweep":
        return {"be": _be, "hybrid": _hybrid}[method](puzzle, options, task, control, findings)
    capacity.check_width(puzzle, min(rows.folded_sides(puzzle)), task)
    try:
        puzzle = deduce(puzzle)
    except Conflict as conflict:
        return _impossible(str(conflict), conflict.cell, findings)
    costs, settings = costs or costs_for(puzzle), settings or tuning.DEFAULT
    context = Context(
        puzzle, costs, task, int(options.seed), settings, PORTFOLIO, control, findings
    )
    capacity.check_portfolio(context)

    def run() -> Labelling | None:
        try:
            if puzzle.connected:
                from stilllife.solving.connected_search import ConnectedSearch

                return ConnectedSearch(context).run()
            context.solve()
            return count_optima(context)
        finally:
            context.close()

    return PreparedRun(run, costs)


def _impossible(reason: str, cell: list[int], findings: Findings) -> PreparedRun:
    """Prepare the answer for a template whose fixed cells contradict each other."""

    def run() -> None:
        findings.refute(reason)
        findings.count, findings.stats["conflict"] = 0, cell

    return PreparedRun(run, conflict=cell)


def _be(
    puzzle: Puzzle, options: Options, task: Task, control: Control, findings: Findings
) -> PreparedRun:
    """Prepare the paper's bucket elimination."""
    from stilllife.classic import elimination

    board, mirrored = puzzle.board, puzzle.symmetry == "D2|"
    transposed = board.width > board.height and not mirrored
    width, height = (board.height, board.width) if transposed else (board.width, board.height)
    shape = elimination.Shape(width, mirrored)
    needed = elimination.needed_bytes(shape, height, task is Task.COUNT, task is Task.COUNT_ALL)
    instead = "a smaller board" if task is Task.COUNT_ALL else "--method sweep"
    capacity.check_tables(
        "be", puzzle, needed, shape.cells <= elimination.MAX_CELLS, control, instead
    )

    def run() -> None:
        view = _classic_view(findings, transposed)
        engine = elimination.RowElimination(shape, height, control, view, int(options.seed))
        engine.solve(count=task is Task.COUNT)
        if task is Task.COUNT_ALL:
            engine.count_all()
        findings.count = view.count

    return PreparedRun(run)


def _hybrid(
    puzzle: Puzzle, options: Options, task: Task, control: Control, findings: Findings
) -> PreparedRun:
    """Prepare the paper's hybrid of search and elimination."""
    from stilllife.classic import hybrid

    width, height = sorted((puzzle.board.width, puzzle.board.height))
    switches = hybrid.Switches(
        lookahead=not options.no_lookahead,
        initial_bound=not options.no_initial_bound,
        symmetry_pruning=not options.no_symmetry_pruning,
    )
    needed = hybrid.needed_bytes(width, height, switches, control.threads)
    indexable = width <= hybrid.MAX_WIDTH and height <= capacity.HYBRID_MAX_SIDE
    capacity.check_tables("hybrid", puzzle, needed, indexable, control, "--method sweep")

    def run() -> None:
        view = _classic_view(findings, width < puzzle.board.width)
        engine = hybrid.Hybrid(width, height, switches, control, view, int(options.seed))
        # One column has only dead cells, which the search sees at once.
        if (
            options.time_limit is None
            and width > 1
            and switches.lookahead
            and switches.initial_bound
        ):
            capacity.check_hybrid_gap(puzzle, (view.cost or 0) - view.lower_bound)
        engine.solve()

    return PreparedRun(run)


class _Transposed(Translation):
    def run_solution(self, solution: Solution) -> Solution:
        return solution.T


def _classic_view(findings: Findings, transposed: bool) -> View:
    """Return findings for the paper's methods, whose cost is the number of dead cells too."""
    return View(findings, "exact", _Transposed() if transposed else None)
