"""Patterns for a large box by local search: a quick first one, and then band by band."""

import numpy as np

from stilllife.heuristics import bands
from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState
from stilllife.solving.tools.piecewise import Pieces, piecewise

MAX_DOUBLINGS = 8  # of the beam, after which passes differ only in their seed


@piecewise
def first_pattern(context: Context) -> Pieces:
    """Cover the box with copies of one patch, unless a checkpoint has a pattern already."""
    rows = context.shared(RowState)
    if rows.findings.solution is None or not rows.findings.solution.any():
        rows.findings.begin("finding a first pattern")
        rows.offer(bands.repeated_patch(rows.grid, rows.seed, rows.control))
    yield from ()


@piecewise
def passes(context: Context) -> Pieces:
    """Solve every band of the best pattern again, in passes with a wider and wider beam."""
    rows, tuning = context.shared(RowState), context.tuning
    findings = rows.findings

    def is_useful() -> bool:
        return not ("dives" in context.active and rows.gap <= tuning.diving_gap)

    while True:
        if findings.solution is None or not is_useful():
            yield
            continue
        number = context.attempts["bands"] + 1
        random = np.random.default_rng([rows.seed % 2**64, number])
        beam = tuning.band_beam << min(number - 1, MAX_DOUBLINGS)
        for done, cells in bands.improve(rows.grid, findings.solution, beam, random, rows.control):
            findings.begin("improving band by band")(done)
            rows.offer(cells)
            best = findings.cost
            yield
            if findings.cost != best:  # another tool has done better, so start again from that
                break
        else:
            context.attempts["bands"] = number
