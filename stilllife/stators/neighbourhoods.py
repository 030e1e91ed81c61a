"""The tool that improves a solution while a hard proof goes on, so that a stopped run has one.

It frees the cells round one live cell, keeps all the others, and solves that small problem exactly.
"""

from random import Random

from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.stators.geometry import OUTSIDE, Cell, as_array, as_cells
from stilllife.stators.problem import StatorProblem
from stilllife.stators.relaxation import WINDOW_WORK, StatorRelaxation
from stilllife.stators.tables import ANYTHING

MIN_RADIUS, MAX_RADIUS = 3, 20  # of the square that is freed
ATTEMPT_WORK = 20_000_000  # for one square; the radius grows or shrinks to suit it


class Neighbourhoods:
    """Offers ever better solutions to `findings`, and proves nothing."""

    def __init__(
        self, problem: StatorProblem, control: Control, findings: Findings, seed: int
    ) -> None:
        self.problem, self.control, self.findings = problem, control, findings
        self.random, self.radius = Random(seed), MIN_RADIUS

    def step(self, work: int) -> int | None:
        done = 0
        while done < work and self.findings.solution is not None and not self.findings.settled:
            self.control.check()
            self.findings.begin("improving")
            done += self._improve(as_cells(self.findings.solution))
        return done

    def _improve(self, live: set[Cell]) -> int:
        """Solve one square again, and return the work that it took."""
        problem, span = self.problem, range(-self.radius, self.radius + 1)
        x, y = self.random.choice(sorted(live - problem.fixed_live or live))
        square = [problem.surface.on_grid((x + dx, y + dy)) for dx in span for dy in span]
        free = problem.cells(problem.variables(square))
        windows = problem.surface.windows(free)
        rim = problem.surface.windows(windows) - free - {OUTSIDE}

        # No other window holds a free cell, so no other can break.
        tables = {centre: problem.table(centre) for centre in windows}
        local = StatorProblem(problem.surface, problem.symmetry, ANYTHING, tables)
        local.fix(rim & live, True)
        local.fix(rim - live, False)
        before, findings = live & (free | rim), Findings()
        findings.offer(len(before), as_array(before))
        search = StatorRelaxation(
            local, before, self.control, findings, self.random.getrandbits(32)
        )
        search.step(ATTEMPT_WORK)

        assert findings.solution is not None
        if len(findings.solution) < len(before):
            better = live - before | as_cells(findings.solution)
            self.findings.offer(len(better), as_array(better))
        self.radius += 1 if findings.settled else -1
        self.radius = min(max(self.radius, MIN_RADIUS), MAX_RADIUS)
        return search.work + WINDOW_WORK * len(windows) + len(live)
