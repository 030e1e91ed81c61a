"""The question that the searches answer: a still life in which each window has a table of its own.

A solution is a finite set of live cells that every window of the surface allows, and its cost is
their number. The rotor's cells count as dead, since its history is already in the tables.

A *variable* is the first cell of an orbit whose state is not fixed. The searches hold a solution as
the set of its live variables.
"""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.stators import tables
from stilllife.stators.geometry import OUTSIDE, Cell, Surface, Symmetry, as_array
from stilllife.stators.tables import BITS, Table

DEDUCTIONS = 20  # looks at a window, for each that is near a fixed cell; a chain may be endless
CONFINED = "confined"  # the key in `Findings.stats` that `note_confined` writes
CHECK_EVERY = 4096  # windows, between two looks at the stop flag


class Constraint(NamedTuple):
    """One window, as a truth table over the variables in it."""

    variables: tuple[Cell, ...]  # in sorted order
    truth: int

    def renamed(self, names: Sequence[Cell]) -> "Constraint":
        """Return the same table over other variables, one for each of its own."""
        order = sorted(range(len(names)), key=names.__getitem__)
        truth = tables.over_variables(self.truth, 0, tuple(1 << place for place in order))
        return Constraint(tuple(sorted(names)), truth)


class StatorProblem:
    """The tables of a surface's windows, the cells that are fixed, and the area for the others.

    A window has the `default` table unless it is in `special`, and that allows an empty window.
    `in_area` says whether a cell may be live, and is None if any may.
    """

    def __init__(
        self,
        surface: Surface,
        symmetry: Symmetry,
        default: Table,
        special: Mapping[Cell, Table],
        in_area: Callable[[Cell], bool] | None = None,
    ) -> None:
        assert default & 1
        self.surface, self.symmetry, self.in_area = surface, symmetry, in_area
        self.default, self.special = default, special
        self.fixed: dict[Cell, bool] = {OUTSIDE: False}
        self.fixed_live: set[Cell] = set()
        self.contradictory = False  # whether the fixed cells alone rule out every solution

    def table(self, centre: Cell) -> Table:
        return self.special.get(centre, self.default)

    def fix(self, cells: Iterable[Cell], live: bool) -> None:
        """Require these cells, and so their images, to be live or dead."""
        for cell in cells:
            for image in self.symmetry.orbit(cell):
                self.contradictory |= self.fixed.setdefault(image, live) != live
                if live:
                    self.fixed_live.add(image)

    def deduce(self, control: Control) -> None:
        """Fix each cell that has the same state in all that one window allows.

        This never looks at the area, so what it finds holds on the whole surface.
        """
        queued = self._special_windows()
        queue, fixed = deque(sorted(queued)), self.fixed
        for turn in range(DEDUCTIONS * len(queue)):
            if not queue or self.contradictory:
                break
            if turn % CHECK_EVERY == 0:
                control.check()
            queued.remove(centre := queue.popleft())
            cells, known, live = self.surface.window(centre), 0, 0
            for bit, state in zip(BITS, map(fixed.get, cells), strict=True):
                if state is not None:
                    known, live = known | bit, live | bit * state
            news = tables.forced(self.table(centre), known, live)
            self.contradictory |= news is None
            for place, state in news or ():
                self.fix([cells[place]], state)
                for image in self.symmetry.orbit(cells[place]):
                    for other in self.surface.window(image):
                        if other not in queued and other != OUTSIDE:
                            queued.add(other)
                            queue.append(other)

    def within(self, in_area: Callable[[Cell], bool]) -> "StatorProblem":
        """Return the problem of this one's solutions that also lie in another area."""
        own = self.in_area
        both = in_area if own is None else lambda cell: in_area(cell) and own(cell)
        narrower = StatorProblem(self.surface, self.symmetry, self.default, self.special, both)
        narrower.fixed, narrower.fixed_live = self.fixed, self.fixed_live
        narrower.contradictory = self.contradictory
        return narrower

    def may_live(self, cell: Cell) -> bool:
        """Return whether the area holds a cell and all its images."""
        return self.in_area is None or all(map(self.in_area, self.symmetry.orbit(cell)))

    def constraint(self, centre: Cell) -> tuple[Constraint, bool]:
        """Return a window's constraint, and whether it takes a cell as dead for the area's sake."""
        masks: dict[Cell, int] = {}
        live, confined, symmetric = 0, False, self.symmetry.name != "C1"
        for bit, cell in zip(BITS, self.surface.window(centre), strict=True):
            if (state := self.fixed.get(cell)) is not None:
                live |= bit * state
            elif self.may_live(cell):
                variable = self.symmetry.orbit(cell)[0] if symmetric else cell
                masks[variable] = masks.get(variable, 0) | bit
            else:
                confined = True
        variables = tuple(sorted(masks))  # so that a window's images give the same constraint
        order = tuple(map(masks.__getitem__, variables))
        truth = tables.over_variables(self.table(centre), live, order)
        return Constraint(variables, truth), confined

    def cells(self, variables: Iterable[Cell]) -> set[Cell]:
        """Return all the cells that these variables stand for."""
        if self.symmetry.name == "C1":
            return set(variables)
        return {image for variable in variables for image in self.symmetry.orbit(variable)}

    def variables(self, cells: Iterable[Cell]) -> set[Cell]:
        """Return the variables of those of these cells that have one."""
        free = (cell for cell in cells if cell not in self.fixed and self.may_live(cell))
        return {self.symmetry.orbit(cell)[0] for cell in free}

    def broken(self, live: Set[Cell], centres: Iterable[Cell] | None = None) -> list[Cell]:
        """Return the windows that are broken if just these variables are live, in sorted order.

        With no `centres`, it answers for the whole surface. Any window that it does not look at is
        empty and has the default table, which allows that.
        """
        cells, fixed_live, window = self.cells(live), self.fixed_live, self.surface.window
        if centres is None:
            centres = self._special_windows() | self.surface.windows(cells)
        broken = []
        for centre in centres:
            number = 0
            for cell in window(centre):
                number += number + (cell in cells or cell in fixed_live)
            if not self.table(centre) >> number & 1:
                broken.append(centre)
        return sorted(broken)

    def admits(self, cells: Set[Cell]) -> bool:
        """Return whether these live cells fit the fixed cells, the area and the symmetry."""
        return (
            not self.contradictory
            and all(map(self.may_live, self.fixed_live))
            and cells == self.cells(self.variables(cells)) | self.fixed_live
        )

    def refute_at_once(self, findings: Findings) -> bool:
        """Record that there is no solution, and return True, if the fixed cells show it."""
        outside = not self.contradictory and not all(map(self.may_live, self.fixed_live))
        if outside or self.contradictory:
            note_confined(findings, outside)
            findings.refute("the fixed cells")
        return findings.infeasible

    def as_solution(self, live: Iterable[Cell]) -> NDArray[np.int64]:
        """Return all the live cells, given the live variables, as `Findings` keeps them."""
        return as_array(self.cells(live) | self.fixed_live)

    def _special_windows(self) -> set[Cell]:
        """Return the windows that can be broken when no variable is live."""
        return {*self.special, *self.surface.windows(self.fixed_live)}


def note_confined(findings: Findings, confined: bool) -> None:
    """Record whether a step of the proof relies on the area. If none does, it needs no box."""
    findings.stats[CONFINED] = confined or findings.stats.get(CONFINED, False)
