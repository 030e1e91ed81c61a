"""Which boxes hold a solution of any cost: for a first solution, and for the smallest box.

One formula serves every box. The variables outside a box are assumed to be dead, and windows are
added as models break them. A core then names variables of which one is live in every solution, and
that rules out many boxes at once.

Left to itself, the solver would fill a large box with cells that call for ever more windows. So a
variable is also assumed to be dead unless it is in the hint, or has been in a core.
"""

import heapq
import math
from collections.abc import Generator, Iterable, Iterator, Set
from itertools import count

from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.stators.formula import WindowClauses
from stilllife.stators.geometry import FAR, Box, Cell
from stilllife.stators.problem import Constraint, StatorProblem, note_confined
from stilllife.stators.relaxation import SLICE_WORK, WINDOW_WORK

EVERYWHERE = Box(-FAR, FAR, -FAR, FAR)
WIDENING_WORK = 100_000  # for each try at showing that one side of a box is not to blame


class Fitting:
    """Tests boxes, and remembers those that are too small."""

    def __init__(self, problem: StatorProblem, hint: Set[Cell], control: Control) -> None:
        self.problem, self.hint, self.formula = problem, hint, WindowClauses(control)
        self.constraints: set[Constraint] = set()
        self.confined = False  # whether a window has relied on the problem's own area
        self.too_small: list[Box] = []  # no solution lies within one; a side at FAR is open
        self._extents: dict[int, Box] = {}  # of each variable's orbit, by its literal
        self._unneeded: dict[int, None] = {}  # the literals that are assumed false in every box
        self._add_windows(problem.broken(set()))

    def fit(self, box: Box) -> Generator[int, None, set[Cell] | None]:
        """Return the live variables of a solution in a box, or add a box round it to `too_small`.

        It pauses after each slice, and yields the work that it took.
        """
        outside = self._outside(box)
        while True:
            outcome = self.formula.solve([*outside, *self._unneeded], SLICE_WORK)
            if isinstance(outcome, list):
                if not (needed := set(outcome).difference(outside)):
                    self.too_small.append(self._widened(box, outside, outcome))
                    return None
                for literal in needed:
                    del self._unneeded[literal]
            elif outcome:
                live = self.formula.model()
                self.formula.overhead += WINDOW_WORK * (len(live) + len(self.problem.fixed_live))
                if not (broken := self.problem.broken(live)):
                    return live
                self._add_windows(broken)
                outside = self._outside(box)
            yield self.formula.take_work()

    def smallest_boxes(self, least: Box) -> Iterator[tuple[Box, set[Cell]]]:
        """Yield each box of the least area that covers `least` and holds a solution, with one.

        Every box that holds a solution covers one on the heap. For it must reach past a side of
        each box that is too small, and a popped box is replaced by all four ways to do that.
        """
        heap, seen, smallest = [(least.area, least)], {least}, math.inf
        while heap and heap[0][0] <= smallest:
            self.formula.control.check()
            box = heapq.heappop(heap)[1]
            known = next((each for each in reversed(self.too_small) if each.covers(box)), None)
            if known is None and (live := _finished(self.fit(box))) is not None:
                smallest = box.area
                yield box, live
                continue
            for side, edge in enumerate(known or self.too_small[-1]):
                larger = box.with_side(side, edge + (1 if side % 2 else -1))
                if abs(edge) != FAR and larger not in seen:
                    seen.add(larger)
                    heapq.heappush(heap, (larger.area, larger))

    def _outside(self, box: Box) -> list[int]:
        return [literal for literal, extent in self._extents.items() if not box.covers(extent)]

    def _widened(self, box: Box, outside: list[int], core: list[int]) -> Box:
        """Return a box that covers `box` and no variable of a core, with as few sides as it can."""
        extents = self._extents
        for side in range(4):
            opened = box.with_side(side, EVERYWHERE[side])
            if any(opened.covers(extents[literal]) for literal in core):
                fewer = [literal for literal in outside if not opened.covers(extents[literal])]
                if not isinstance(outcome := self.formula.solve(fewer, WIDENING_WORK), list):
                    continue
                core = outcome
            box = opened
        return box

    def _add_windows(self, centres: Iterable[Cell]) -> None:
        for centre in centres:
            constraint, confined = self.problem.constraint(centre)
            self.confined |= confined
            if constraint not in self.constraints:
                self.constraints.add(constraint)
                self.formula.require([constraint])
                for variable in constraint.variables:
                    if (literal := self.formula.literals[variable]) not in self._extents:
                        self._extents[literal] = Box.round(self.problem.symmetry.orbit(variable))
                        if variable not in self.hint:
                            self._unneeded[literal] = None

    def refute(self, findings: Findings) -> None:
        """Record that no box at all holds a solution."""
        note_confined(findings, self.confined)
        findings.refute("unsatisfiable windows")


def _finished(steps: Generator[int, None, set[Cell] | None]) -> set[Cell] | None:
    """Run a generator to its end, and return what it returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            live: set[Cell] | None = end.value
            return live


class FirstSolution:
    """The tool for a run that has no solution yet. It tries ever larger boxes, for any at all."""

    def __init__(
        self, problem: StatorProblem, hint: Set[Cell], control: Control, findings: Findings
    ) -> None:
        self.problem, self.hint, self.control, self.findings = problem, hint, control, findings
        self.steps = self._steps()

    def step(self, work: int) -> int | None:
        if self.findings.cost is not None or self.problem.refute_at_once(self.findings):
            return None
        self.findings.begin("finding a first stator")
        done = 0
        for piece in self.steps:
            if (done := done + piece) >= work:
                break
        return done

    def _steps(self) -> Iterator[int]:
        problem, fitting = self.problem, Fitting(self.problem, self.hint, self.control)
        first = Box.round([*problem.special, *problem.fixed_live] or [(0, 0)])
        for doublings in count():
            live = yield from fitting.fit(first.grown(*[1 << doublings] * 4))
            if live is not None:
                self.findings.offer(len(solution := problem.as_solution(live)), solution)
                return
            if fitting.too_small[-1] == EVERYWHERE:
                fitting.refute(self.findings)
                return
