"""Some of a problem's windows, as the clauses of a SAT solver."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from stilllife.runtime.control import Control
from stilllife.stators.geometry import Cell
from stilllife.stators.problem import Constraint
from stilllife.stators.tables import packed_clauses
from stilllife.wcsp.cores._clauses import Solver

# What the steps outside the solver count as, in its units of work, which take about 3 ns.
CLAUSE_WORK, PACKED_CLAUSE_WORK, ASSUMPTION_WORK, CALL_WORK = 200, 50, 10, 1000


class WindowClauses:
    """A solver with a literal for each variable of the constraints that it has been given."""

    def __init__(self, control: Control) -> None:
        self.control = control
        self.solver = Solver(control.stop)
        self.literals: dict[Cell, int] = {}  # each is true if its variable is live
        self.overhead = self._taken = 0  # work outside the solver, and all that has been reported
        self._booked_bytes, self._room = 0, object()

    def take_work(self) -> int:
        """Return the work that has been done since the last call."""
        before, self._taken = self._taken, self.solver.work + self.overhead
        return self._taken - before

    def add(self, clause: list[int]) -> None:
        self.solver.add(clause)
        self.overhead += CLAUSE_WORK

    def require(self, constraints: Iterable[Constraint]) -> None:
        """Add the clauses of these constraints."""
        literals = self.literals
        for variables, truth in constraints:
            self._check()
            for variable in variables:
                if variable not in literals:
                    literals[variable] = self.solver.new_literal()
            places, signs, lengths = packed_clauses(truth, len(variables))
            own = np.array([literals[variable] for variable in variables], np.int64)
            self.solver.add_all(own[places] ^ signs, lengths)
            self.overhead += CALL_WORK + PACKED_CLAUSE_WORK * len(lengths)

    def solve(self, false: Sequence[int], work: int) -> Literal[True] | list[int] | None:
        """Look for a model in which these literals are false, with about this much work.

        Return True if there is one, None if the work ran out, or else a *core*: some of the
        literals, of which one is true in every model. An empty core means that there is no model.
        """
        self._check()
        self.overhead += CALL_WORK + ASSUMPTION_WORK * len(false)
        outcome = self.solver.solve([literal ^ 1 for literal in false], self.solver.work + work)
        return [literal ^ 1 for literal in outcome] if isinstance(outcome, list) else outcome

    def model(self) -> set[Cell]:
        """Return the live variables of the model that `solve` has just found."""
        true = self.solver.model(self.solver.count)
        return {variable for variable, literal in self.literals.items() if true[literal >> 1]}

    def _check(self) -> None:
        """Stop if the run was told to, and keep room booked for the solver's arrays to double."""
        self.control.check()
        if self.solver.nbytes > self._booked_bytes // 2:
            self._booked_bytes, self._room = 3 * self.solver.nbytes, object()
            self._room = self.control.memory.reserve(self._booked_bytes)
