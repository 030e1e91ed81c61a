"""`stator`: state the question, search within the limits, and have the answer checked."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

import numpy as np

from stilllife import rule as rules
from stilllife.errors import InputError, Interrupted, warn
from stilllife.life import symmetry
from stilllife.life.formats import drawing
from stilllife.pattern import Pattern, history, read
from stilllife.result import Progress
from stilllife.runtime import files, memory
from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.runtime.supervisor import Reason, conclude, supervise
from stilllife.stators import check, search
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
from stilllife.stators.options import StatorKeywords, StatorOptions
from stilllife.stators.problem import CONFINED, StatorProblem, note_confined
from stilllife.stators.result import StatorResult
from stilllife.stators.rotor import MAX_CELLS, find_rotor
from stilllife.stators.tables import still_table

Callback = Callable[[Progress], object]

DEAD_MARKS, LIVE_MARKS = (2, 3), (4, 5)  # the states of LifeHistory that decide a stator cell


def stator(
    pattern: Pattern | files.Name,
    *,
    progress: Callback | None = None,
    **options: Unpack[StatorKeywords],
) -> StatorResult:
    """Find the fewest still cells that keep a pattern's rotor as it is, on the whole plane.

    `pattern` is an oscillator, or a file's name, which gives its first pattern. `progress` is
    called about ten times a second, on the calling thread. The options are those of the command:

    - `ticks`: keep the rotor for this many generations, for a gun or a catalyst
    - `margin`: stay in the box of all phases, grown by a number or by (left, right, top, bottom)
    - `objective`: "population", or "box" for the smallest box and then the fewest cells
    - `symmetry` of the stator, such as "C2"; and `rule`, in place of the pattern's own
    - `time_limit`, `memory_limit`, `threads` and `seed`, as for `solve`

    Raises `InputError` for a bad argument, a still life, or a pattern that does not repeat and has
    no `ticks`. Raises `Interrupted`, with the result so far, on Ctrl-C.
    """
    checked = StatorOptions(**options)
    if isinstance(pattern, str | os.PathLike):
        pattern = read(pattern, checked.rule)
    elif not isinstance(pattern, Pattern):
        raise InputError(f"stator takes a Pattern or a file's name, got {pattern!r:.60}")
    job = StatorJob(pattern, checked)
    if cause := memory.no_room(checked.memory_limit_bytes):
        warn(cause)
    return job.run(progress)


class StatorJob:
    """One pattern's question. Making it runs the pattern, and refuses one that has no rotor."""

    def __init__(self, pattern: Pattern, options: StatorOptions) -> None:
        self.started, self.options = time.monotonic(), options
        self.given = pattern if options.rule is None else Pattern(pattern.cells, options.rule)
        self.rule, self.grid = rules.parse(self.given.rule)
        self.surface = Surface(self.grid)
        if self.grid and self.grid.torus and (options.margins or options.objective == "box"):
            raise InputError(f"a torus has no box to keep to or to shrink, got {self.given.rule}")
        ticks = None if options.ticks is None else int(options.ticks)
        self.rotor = find_rotor(self.given.cells, self.rule, self.grid, ticks)
        self.rotor_box = Box.round(self.rotor.cells)
        self.area = self.rotor.box.grown(*options.margins) if options.margins else None
        self.history = history(pattern)
        self.must_die, self.must_live = self._marked(DEAD_MARKS), self._marked(LIVE_MARKS)
        self.findings = Findings()
        self.symmetry = self._symmetry(symmetry.canonical(options.symmetry))
        self.smallest_box: search.SmallestBox | None = None

    def _marked(self, states: tuple[int, int]) -> set[Cell]:
        """Return the cells outside the rotor that have one of these states of LifeHistory."""
        if self.history is None:
            return set()
        marked = np.isin(self.history, states)
        if (count := np.count_nonzero(marked)) > MAX_CELLS:
            raise InputError(f"at most {MAX_CELLS} cells can be marked alike, got {count}")
        return set(cells_of(marked)) - self.rotor.cells

    def _marks_note(self) -> str | None:
        """Return how the states of LifeHistory were read, if the file has them."""
        if self.history is None:
            return None
        note = (
            f"states 2 and 3 must end dead ({len(self.must_die)} outside the rotor), "
            f"and 4 and 5 live ({len(self.must_live)})"
        )
        if boundary := np.count_nonzero(self.history == drawing.BOUNDARY):
            note += f"; state 6 is an ordinary dead cell ({boundary})"
        return note

    def _symmetry(self, name: str) -> Symmetry:
        """Place a symmetry where the rotor has it, or the given stator, or else mid-box.

        In a direction that a grid bounds, it is in the grid's centre.
        """
        if name == "C1":
            return Symmetry()
        grid = self.grid or rules.Grid(False, 0, 0)
        if not symmetry.GROUPS[name] <= symmetry.of_box(grid.width, grid.height):
            raise InputError(f"the symmetry {name} needs a square grid, got {self.given.rule}")

        def about(box: Box) -> Symmetry:
            return Symmetry.of_box(name, self.surface.spanned(box))

        for cells in filter(None, (self.rotor.cells, self.rotor.given_stator)):
            placed = about(Box.round(cells))
            if placed.maps_cells_to_cells and all(cells.issuperset(placed.orbit(c)) for c in cells):
                return placed
        if not (placed := about(box := self.area or self.rotor.box)).maps_cells_to_cells:
            raise InputError(
                f"the rotor does not have the symmetry {name}, and the centre of the "
                f"{box.width}x{box.height} box does not suit it: move one side with --margin"
            )
        # A margin that moves the centre asks another question than the whole plane does.
        note_confined(self.findings, placed.centre != about(self.rotor.box).centre)
        return placed

    def run(self, progress: Callback | None = None) -> StatorResult:
        """Search within the limits, and return the checked result."""
        options, rotor, findings = self.options, self.rotor, self.findings
        in_area = self.area.holds if self.area else None
        problem = StatorProblem(
            self.surface, self.symmetry, still_table(self.rule), rotor.tables, in_area
        )
        problem.fix(rotor.cells | self.must_die, False)
        problem.fix(self.must_live, True)
        if problem.admits(rotor.given_stator):
            findings.offer(len(rotor.given_stator), as_array(rotor.given_stator))
        if options.objective == "box":
            self.smallest_box = search.SmallestBox(problem, self.rotor_box, findings)
        control, seed = Control.within(options), int(options.seed)

        def engine() -> None:
            problem.deduce(control)
            if self.smallest_box:
                self.smallest_box.run(rotor.given_stator, control, seed)
            else:
                for _ in search.fewest_cells(problem, rotor.given_stator, control, findings, seed):
                    pass

        def tick() -> None:
            if progress is not None:
                progress(
                    Progress(
                        live=findings.cost,
                        bound=findings.lower_bound,
                        seconds=time.monotonic() - self.started,
                        stage=findings.stage,
                        fraction=findings.fraction,
                    )
                )

        stopped: Reason | None = "interrupt"  # until the supervisor has returned

        def work() -> None:
            nonlocal stopped
            stopped = supervise(engine, control, options.deadline(self.started), tick)

        def finish() -> StatorResult:
            return self._result({"stopped": stopped, "proof": findings.reason, **control.stats})

        result, interrupted = conclude(work, finish)
        if interrupted or stopped == "interrupt":
            raise Interrupted(result)
        return result

    @property
    def best(self) -> set[Cell] | None:
        """The cells of the best stator so far."""
        return None if self.findings.solution is None else as_cells(self.findings.solution)

    def _result(self, stats: dict[str, object]) -> StatorResult:
        """Return what was found and proved, once the checker has accepted it."""
        findings, rotor, best = self.findings, self.rotor, self.best
        status, pattern, offset, size = findings.status, None, None, None
        if status == "optimal" and self.smallest_box and not self.smallest_box.area_proved:
            status = "feasible"
        rows, columns = drawing.bounds(self.given.cells)
        x, y, first = columns.start, rows.start, rotor.box
        stats["given_box"] = [first.left - x, first.top - y, first.width, first.height]
        stats["marks"] = self._marks_note()
        if self.symmetry.name != "C1":
            stats["centre"] = [self.symmetry.centre[0] / 2 - x, self.symmetry.centre[1] / 2 - y]
        if best is not None:
            frame = self.surface.spanned(Box.round(live := best | rotor.first_phase))
            pattern = Pattern(drawn(live, frame), self.given.rule)
            offset = frame.left - x, frame.top - y
            box = Box.round([*self.rotor_box.corners, *best])
            size = box.width, box.height
        result = StatorResult(
            status=status,
            period=rotor.generations if self.options.ticks is None else None,
            rotor=len(rotor.cells),
            given=len(rotor.given_stator),
            stator=findings.cost,
            bound=None if findings.infeasible else findings.lower_bound,
            whole_plane=not findings.stats.get(CONFINED, False),
            pattern=pattern,
            offset=offset,
            box=size,
            seconds=0.0,
            stats=stats | {key: each for key, each in findings.stats.items() if key != CONFINED},
        )
        if best is not None:
            check.check(
                result,
                self.given.cells,
                self.rule,
                self.grid,
                generations=self.options.ticks or rotor.generations,
                room=self.rotor_box,
                history=self.history,
                margins=self.options.margins,
                symmetry=self.symmetry.name,
                centre=self.symmetry.centre,
            )
        return replace(result, seconds=time.monotonic() - self.started)
