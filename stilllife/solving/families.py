"""Finds the formula for a family of boxes: it solves one member, and stretches its certificate.

A formula is reported only as the certificate checker has accepted it.
"""

import math
import tempfile
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Unpack

from stilllife.errors import InputError, Interrupted
from stilllife.life.board import MAX_SIDE, Board, Size
from stilllife.life.puzzle import Puzzle
from stilllife.proof import checking, stretching
from stilllife.proof.claim import Claim
from stilllife.runtime import files
from stilllife.runtime.findings import Findings
from stilllife.runtime.limits import LimitKeywords, Limits
from stilllife.solving import certificate_file, methods, tuning
from stilllife.solving.job import Callback, Job
from stilllife.solving.methods import PreparedRun
from stilllife.solving.options import Options, Task
from stilllife.solving.template import puzzle_of
from stilllife.solving.traits import Traits

EDGE_PERIOD = 54  # rows: two of the cheapest cycles along an edge, which hold whole cells
WIDE = 62  # from this side on, a box has room for its corners, and repeats in both directions
ENDLESS = 1 << 50  # a head start of more work than any run does


@dataclass(frozen=True, kw_only=True)
class Family:
    """The optimum of the box (`width` + px a) x (`height` + py b), for all whole a and b from 0.

    `period` is (px, py), where 0 is a side that stays. `coefficients` is (c, ca, cb, cab), and the
    optimum is c + ca a + cb b + cab a b. Both are None unless `status` is "optimal".
    """

    status: str
    width: int
    height: int
    period: tuple[int, int] | None = None
    coefficients: tuple[int, int, int, int] | None = None
    seconds: float = 0.0
    stats: dict[str, Any] = field(default_factory=dict)


def family(
    size: Size,
    *,
    certificate: files.Name | None = None,
    progress: Callback | None = None,
    **limits: Unpack[LimitKeywords],
) -> Family:
    """Prove one formula for the most live cells in every Life box that repeats like `size`.

    A square, or a box with both sides from 62, grows both ways. Any other grows along its length.
    If `size` is too small to repeat, the result begins at a larger box of the same family.
    `certificate` is a file for the proof. `progress` and the limits are as for `solve`.

    Raises `InputError` for a bad argument, and `Interrupted` on Ctrl-C.
    """
    return FamilyJob(Board.of(size), Limits(**limits), certificate).run(progress)


class _MemberJob(Job):
    """A run on one member. Dives and bands never join, since their patterns do not repeat."""

    def prepare(self, method: str, puzzle: Puzzle, task: Task, findings: Findings) -> PreparedRun:
        settings = replace(tuning.DEFAULT, long_head_start=ENDLESS)
        return methods.prepare(
            method, puzzle, self.options, task, self.control, findings, settings=settings
        )


class FamilyJob:
    """One request for a family. Making it checks the request, and `run` answers it."""

    def __init__(self, size: Board, limits: Limits, certificate: files.Name | None) -> None:
        self.size, self.limits, self.started = size, limits, time.monotonic()
        self.certificate = Options(certificate=certificate).certificate
        if certificate is not None:
            certificate_file.check(certificate)
        both = size.width == size.height or min(size.width, size.height) >= WIDE
        self.repeating = (both or size.width > size.height, both or size.height > size.width)
        if not both and min(size.width, size.height) == 1:
            raise InputError(f"a family must be at least 2 wide, since no cell can live in {size}")
        self.stats: dict[str, Any] = {"stopped": None}  # of the latest member's run

    def run(self, progress: Callback | None) -> Family:
        """Try ever larger members until one repeats. Ctrl-C raises `Interrupted`."""
        # A narrow box's period is known only once some length of it is solved.
        step, added, member = EDGE_PERIOD if all(self.repeating) else 1, 0, self.size
        while (larger := self.grown(added)) is not None:
            if not self.is_long(member := larger):
                added += step
                continue
            try:
                answer, text = self.attempt(member, progress)
            except KeyboardInterrupt:
                self.stats = {**self.stats, "stopped": "interrupt"}
                raise Interrupted(self.answer(member)) from None
            if answer and (answer.period is None or added % max(answer.period) == 0):
                self.save(text, answer)
                return answer
            if answer and answer.period:
                step = math.lcm(step, *filter(None, answer.period))
            else:
                added += max(EDGE_PERIOD, added // 2)
            added += -added % step
        return self.answer(member)

    def grown(self, added: int) -> Board | None:
        """Return the box whose repeating sides are so much longer, unless that is too large."""
        width = self.size.width + added * self.repeating[0]
        height = self.size.height + added * self.repeating[1]
        return Board(width, height) if max(width, height) <= MAX_SIDE else None

    def is_long(self, member: Board) -> bool:
        """Return whether the solver repeats rows along each side of this box that is to grow."""
        if all(self.repeating):
            return min(member.width, member.height) >= tuning.DEFAULT.long_side
        return Traits(puzzle_of(member, Options())[0], Task.SOLVE, tuning.DEFAULT).is_long

    def attempt(self, member: Board, progress: Callback | None) -> tuple[Family | None, bytes]:
        """Return the family that begins at this box, and its certificate.

        The family is None if the box does not repeat, and unknown if a limit ended the run.
        """
        limits = asdict(self.limits)
        if self.limits.time_limit is not None:
            limits["time_limit"] = max(self.limits.deadline(self.started) - time.monotonic(), 0)
        with tempfile.TemporaryDirectory() as folder:
            options = Options(**limits, certificate=(path := Path(folder, "certificate.txt")))
            puzzle = puzzle_of(member, options)[0]
            result = _MemberJob(puzzle, options, Task.SOLVE, False, None).run(progress)
            self.stats = result.stats
            if result.status != "optimal" or result.stats["uncertified"]:
                return self.answer(member), b""
            if text := stretching.stretched(path.read_bytes(), Claim.of(puzzle), self.repeating):
                path.write_bytes(text)
                # It fails if the steps relied on how few periods so short a box has.
                if formula := checking.check(path).family:
                    return self.answer(member, formula), text
        return None, b""

    def answer(self, member: Board, formula: checking.Formula | None = None) -> Family:
        """Return the result of a request that ends at this member."""
        return Family(
            status="optimal" if formula else "unknown",
            width=member.width,
            height=member.height,
            period=formula.period if formula else None,
            coefficients=formula.coefficients if formula else None,
            seconds=time.monotonic() - self.started,
            stats=self.stats,
        )

    def save(self, text: bytes, answer: Family) -> None:
        """Write the certificate, if there is one and it was asked for."""
        if text and self.certificate is not None:
            certificate_file.write(self.certificate, [text], answer)
