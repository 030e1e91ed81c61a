"""The tool that proves: it solves a few of a problem's windows, and adds those that then break.

Every window that it holds is a true constraint of the problem, over variables anywhere on the
surface. Leaving the others out can only lower the least cost. So its bound needs no box, and a
cheapest model that breaks no window at all is optimal. docs/explanation/stators-and-wcsp.md has
the argument in full.

Windows that share no variable are solved apart, as *parts*. The catalysts of a large gun seldom
meet, so the time grows in step with their number. Parts merge when a new window joins them.
"""

from collections.abc import Callable, Set
from functools import cache
from random import Random

from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.stators.geometry import Box, Cell, Symmetry, as_cells
from stilllife.stators.part import Part
from stilllife.stators.problem import Constraint, StatorProblem, note_confined

SLICE_WORK = 1 << 23  # that one part gets before the others have a turn
WINDOW_WORK = 2000  # what it counts as to check a window or to state its constraint
HINT_STEPS = 4  # from the rotor along the hint's cells, whose windows are taken from the start


class StatorRelaxation:
    """Raises the bound in `findings`, and offers each better solution that it comes upon.

    `hint` is a set of cells near which a solution is expected. It affects only the speed.
    """

    def __init__(
        self,
        problem: StatorProblem,
        hint: Set[Cell],
        control: Control,
        findings: Findings,
        seed: int,
    ) -> None:
        self.problem, self.control, self.findings = problem, control, findings
        self.random = Random(seed)
        self.work = 0
        self.parts: dict[Part, None] = {}  # a set that keeps its order
        self.owners: dict[Cell, Part] = {}  # of each variable
        self.constraints: set[Constraint] = set()
        self.best: set[Cell] | None = None  # the live variables of the best solution
        self.best_cost: int | None = None
        self.symmetry = Symmetry()  # maps each part's constraints onto themselves
        if not problem.refute_at_once(findings):
            self._begin(hint, shuffles=seed != 0)

    def _begin(self, hint: Set[Cell], shuffles: bool) -> None:
        """Take the windows that need a live variable, and those of the hint's cells near them."""
        problem, windows = self.problem, self.problem.surface.windows
        if not (needy := problem.broken(set())):
            return
        if problem.symmetry.name == "C1" and problem.surface.grid is None:
            box = Box.round(needy)  # if the problem is symmetric, it is so about this box's centre
            self.symmetry = Symmetry.of_box("D4+" if (box.width + box.height) % 2 else "D8", box)
        centres = set(needy)
        for _ in range(HINT_STEPS):
            centres |= windows(windows(centres) & hint)
        order = sorted(centres)
        self._add_windows(self.random.sample(order, len(order)) if shuffles else order)

    def step(self, work: int) -> int | None:
        """Give the unsolved parts this much work between them."""
        started = self.work
        self._catch_up()
        self.findings.begin("finding cores")
        try:
            while not self.findings.settled and self.work < started + work:
                unsolved = [part for part in self.parts if part.optimum is None]
                if not unsolved:
                    self._join_optima()
                for part in sorted(unsolved, key=lambda part: part.work):
                    if self.work < started + work and not self.findings.infeasible:
                        self._advance(part)
                self._report()
        finally:
            self._report()
        return self.work - started

    def _catch_up(self) -> None:
        """Take over a better solution that another tool has found."""
        cost, solution = self.findings.cost, self.findings.solution
        if solution is not None and cost != self.best_cost:
            self.best, self.best_cost = self.problem.variables(as_cells(solution)), cost

    def _report(self) -> None:
        findings = self.findings
        if self.best is not None and self.best_cost is not None and self.best_cost != findings.cost:
            findings.offer(self.best_cost, self.problem.as_solution(self.best))
        if not findings.infeasible:
            # The parts have no variable in common, and no variable is a fixed cell.
            bound = len(self.problem.fixed_live) + sum(part.bound for part in self.parts)
            findings.prove(bound, "unsatisfiable cores")
        solved = sum(part.optimum is not None for part in self.parts)
        findings.fraction = solved / max(1, len(self.parts))
        findings.stats.update(parts=len(self.parts), windows=len(self.constraints))

    def _advance(self, part: Part) -> None:
        """Work on a part for one slice, or until it is solved or merged into another."""
        end = self.work + SLICE_WORK
        while part in self.parts and part.optimum is None and self.work < end:
            # The best solution obeys every window, so its share of this part is a model of it.
            known = None if self.best is None else self.best & part.weights.keys()
            before = part.work
            model = part.search(end - self.work, known, self.symmetry)
            self.work += part.work - before
            if part.infeasible:
                self.findings.refute("unsatisfiable windows")
                return
            if model is not None:
                self._try_model(part, model)

    def _try_model(self, part: Part, model: Set[Cell]) -> None:
        """Add the windows that a part's model breaks. If there are none, make use of it."""
        near = self.problem.surface.windows(self.problem.cells(model))
        self.work += WINDOW_WORK * len(near)
        if broken := self.problem.broken(model, near):
            self._add_windows(broken)
            return
        self._splice(part, model)
        if part.cost(model) == part.bound:
            part.optimum = model
            part.release()

    def _splice(self, part: Part, model: Set[Cell]) -> None:
        """Put a part's model into the best solution, if that saves cells and breaks nothing."""
        if self.best is None or self.best_cost is None:
            return
        old = self.best & part.weights.keys()
        if (saving := part.cost(old) - part.cost(model)) > 0:
            spliced = self.best - old | set(model)
            changed = self.problem.surface.windows(self.problem.cells(old ^ model))
            if not self.problem.broken(spliced, changed):
                self.best, self.best_cost = spliced, self.best_cost - saving

    def _join_optima(self) -> None:
        """Put the parts' optima together, and add the windows that break where they meet."""
        live = {variable for part in self.parts for variable in part.optimum or ()}
        cost = len(self.problem.cells(live)) + len(self.problem.fixed_live)
        self.work += WINDOW_WORK * (1 + cost)
        if broken := self.problem.broken(live):
            self._add_windows(broken)
        elif cost != self.best_cost:
            self.best, self.best_cost = live, cost

    def _add_windows(self, centres: list[Cell]) -> None:
        """Give each window, with its images, to the part that has their variables."""
        constraint_at = cache(self._constraint)
        self._keep_symmetric(centres, constraint_at)
        for centre in centres:
            if constraint_at(centre) in self.constraints:
                continue
            new = dict.fromkeys(map(constraint_at, self.symmetry.orbit(centre)))
            variables = [variable for constraint in new for variable in constraint.variables]
            part = self._merged(list({self.owners[v]: None for v in variables if v in self.owners}))
            self.constraints.update(new)
            part.constraints += new
            part.optimum = None
            for variable in variables:
                if variable not in self.owners:
                    self.owners[variable] = part
                    part.weights[variable] = len(self.problem.symmetry.orbit(variable))

    def _constraint(self, centre: Cell) -> Constraint:
        self.control.check()
        self.work += WINDOW_WORK
        constraint, confined = self.problem.constraint(centre)
        note_confined(self.findings, confined)
        return constraint

    def _keep_symmetric(
        self, centres: list[Cell], constraint_at: Callable[[Cell], Constraint]
    ) -> None:
        """Give up each motion that does not take these windows' constraints to their images'.

        A part may take the image of a core for a core only while that holds for all its windows.
        """
        image = self.symmetry.image

        def is_kept(centre: Cell, motion: int) -> bool:
            own = constraint_at(centre)
            moved = own.renamed([image(variable, motion) for variable in own.variables])
            return moved == constraint_at(image(centre, motion))

        kept = {m for m in self.symmetry.motions if not m or all(is_kept(c, m) for c in centres)}
        self.symmetry = self.symmetry.subgroup(kept)

    def _merged(self, parts: list[Part]) -> Part:
        """Return the largest of these parts, once it has absorbed the rest, or else a new part."""
        if not parts:
            self.parts[part := Part(self.control, self.random)] = None
            return part
        largest = max(parts, key=lambda part: len(part.constraints))
        for part in parts:
            if part is not largest:
                del self.parts[part]  # first, or running out of memory could count its bound twice
                largest.absorb(part)
                self.owners.update(dict.fromkeys(part.weights, largest))
        return largest
