"""The two objectives: the fewest cells, and the smallest box."""

from collections.abc import Iterator, Set
from functools import partial

from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.runtime.schedule import Entry, Pace, Schedule, run_in_order
from stilllife.stators.fitting import FirstSolution, Fitting
from stilllife.stators.geometry import Box, Cell, as_array, as_cells
from stilllife.stators.neighbourhoods import Neighbourhoods
from stilllife.stators.problem import StatorProblem
from stilllife.stators.relaxation import StatorRelaxation

PACE = Pace(first_turn=1 << 24, growth=1 / 8)
# The work that the proof has before each other tool joins. Most oscillators need less than either.
FIRST_SOLUTION_DELAY, NEIGHBOURHOODS_DELAY = 1 << 24, 1 << 27
NEIGHBOURHOODS_SHARE = 1 / 8


def fewest_cells(
    problem: StatorProblem, hint: Set[Cell], control: Control, findings: Findings, seed: int
) -> Iterator[int]:
    """Search until the findings are settled, and yield the work of each turn of a tool."""
    entries = [
        Entry("cores", partial(StatorRelaxation, problem, hint, seed=seed)),
        Entry(
            "first stator",
            partial(FirstSolution, problem, hint),
            delay=FIRST_SOLUTION_DELAY,
            proves=False,
        ),
        Entry(
            "neighbourhoods",
            partial(Neighbourhoods, problem, seed=seed),
            share=NEIGHBOURHOODS_SHARE,
            delay=NEIGHBOURHOODS_DELAY,
            proves=False,
        ),
    ]
    return run_in_order(Schedule(entries, PACE), control, findings)


class SmallestBox:
    """Finds the boxes of least area, and then the fewest cells in any of them.

    `findings` has the best stator, with its cells as the cost. It is replaced when a smaller box
    needs more cells. Its bound is for the stators of the smallest box, so it can meet the cost only
    once `area_proved` is set.
    """

    def __init__(self, problem: StatorProblem, rotor_box: Box, findings: Findings) -> None:
        self.problem, self.rotor_box, self.findings = problem, rotor_box, findings
        self.area_proved = False

    def run(self, hint: Set[Cell], control: Control, seed: int) -> None:
        problem, findings = self.problem, self.findings
        if problem.refute_at_once(findings):
            return
        findings.begin("the smallest box")
        fitting, boxes = Fitting(problem, hint, control), []
        for box, live in fitting.smallest_boxes(self._box(problem.fixed_live)):
            boxes.append((box, problem.cells(live) | problem.fixed_live))
            self._offer(boxes[-1][1])
        if not boxes:
            fitting.refute(findings)
            return
        del fitting
        self.area_proved = True
        for box, cells in boxes:
            self._fewest_cells_in(box, cells, hint, control, seed, last=box == boxes[-1][0])

    def _fewest_cells_in(
        self, box: Box, cells: set[Cell], hint: Set[Cell], control: Control, seed: int, last: bool
    ) -> None:
        """Look in one box, which holds these cells, for a stator that beats the best so far."""
        findings = self.findings
        assert findings.cost is not None
        own = Findings(cutoff=findings.cost - 1, stats=findings.stats, activity=findings.activity)
        own.offer(len(cells), as_array(cells))

        def pass_on() -> None:
            assert own.solution is not None
            self._offer(as_cells(own.solution))
            if last and findings.cost is not None:  # no earlier box holds fewer than the best
                findings.prove(min(own.lower_bound, findings.cost), own.reason)

        try:
            for _ in fewest_cells(self.problem.within(box.holds), hint, control, own, seed):
                pass_on()
        finally:
            pass_on()

    def _box(self, cells: Set[Cell]) -> Box:
        """Return the box of all phases with this stator."""
        return Box.round([*self.rotor_box.corners, *cells])

    def _offer(self, cells: set[Cell]) -> None:
        """Keep a stator if it has a smaller box than the best, or fewer cells in as small a one."""
        findings = self.findings
        if findings.solution is not None:
            best = as_cells(findings.solution)
            if (self._box(best).area, len(best)) <= (self._box(cells).area, len(cells)):
                return
        findings.cost, findings.solution = len(cells), as_array(cells)
