"""Writes a certificate, in the format of docs/reference/certificates.md."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.narrow.search import NarrowProof
from stilllife.narrow.strips import UNIT
from stilllife.proof.claim import Claim
from stilllife.proof.prover import Proof
from stilllife.rule import Rule
from stilllife.tables.tables import ProofSteps
from stilllife.tables.windows import COST_MULTIPLIER

AMOUNTS_PER_LINE = 32  # of a potential


def lines(claim: Claim, proof: Proof, cells: Cells | None) -> Iterator[str]:
    """Yield a certificate's lines, in the oldest format that has the statements that it needs."""
    puzzle = claim.puzzle
    yield f"stilllife-certificate {2 if proof.narrow else 1}"
    yield f"size {puzzle.board.width} {puzzle.board.height}"
    yield f"rule {spelled(puzzle.rule)}"
    yield from ["torus"] * puzzle.torus + ["minimize"] * (puzzle.objective_sign < 0)
    yield from ["connected"] * puzzle.connected
    if puzzle.symmetry != "C1":
        yield f"symmetry {puzzle.symmetry}"
    if puzzle.fixed is not None:
        yield from _rows("template", b"?.O", puzzle.fixed[0] + np.uint8(2) * puzzle.fixed[1])
    yield f"bound {proof.bound}"
    if cells is not None:
        yield from _rows("row", b".O", cells.view(np.uint8))
    yield f"scale {claim.scale}"
    yield from (f"flow {block} {flow}" for block, flow in enumerate(claim.flows.tolist()) if flow)
    yield f"refute {claim.beyond(proof.bound)}"
    yield f"largest {proof.largest}"
    if proof.narrow:
        yield from _narrow_lines(proof.narrow)
    for numbers, splits in proof.bridges:
        yield f"bridge {' '.join(map(str, numbers))} {splits}"
    for steps in proof.steps:
        yield from _step_lines(steps)
    yield "end"


def spelled(rule: Rule) -> str:
    """Return a rule as digits, or window by window, since letters would make a checker long."""
    if str(rule).isupper():
        return str(rule)
    return np.packbits(window.stable(rule) == window.CENTRE).tobytes().hex().upper()


def _rows(word: str, marks: bytes, states: NDArray[np.uint8]) -> Iterator[str]:
    letters = marks.ljust(256)
    return (f"{word} {row.tobytes().translate(letters).decode()}" for row in states)


def _narrow_lines(proof: NarrowProof) -> Iterator[str]:
    strips = f"{proof.edge} {proof.inner} {proof.top} {proof.ahead} {UNIT // COST_MULTIPLIER}"
    yield f"narrow {strips} {proof.dip} {proof.least} {proof.plain} {proof.period} {proof.gain}"
    amounts = list(map(str, proof.potential.tolist()))
    for start in range(0, len(amounts), AMOUNTS_PER_LINE):
        yield f"potential {' '.join(amounts[start : start + AMOUNTS_PER_LINE])}"


def _step_lines(steps: ProofSteps) -> Iterator[str]:
    """Yield a line for each run of steps whose tables' names rise evenly."""
    a, b = steps.firsts.tolist(), steps.seconds.tolist()
    starts = np.flatnonzero(steps.opens_line).tolist()
    for i, end in zip(starts, [*starts[1:], len(a)], strict=False):
        repeats = f" {end - i} {a[i + 1] - a[i]} {b[i + 1] - b[i]}" if end - i > 1 else ""
        yield f"{steps.kind} {a[i]} {b[i]}{repeats}"
