"""Bounds from the border, by a ring of tables that grows inwards. See docs/explanation/large.md."""

from itertools import chain

from stilllife.costs.grid import MAX_TOTAL
from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState
from stilllife.solving.tools.piecewise import Pieces, piecewise
from stilllife.sweep.search import prove
from stilllife.tables import case_split
from stilllife.tables.ring import EDGE_DEPTH, Ring


class RingBound:
    """Deepens a ring whose budget is the bound. Each time that it empties, the bound was too low.

    That ring is the `root` of the row state, which dives and the filter start from.
    """

    def __init__(self, context: Context) -> None:
        self.rows, self.has_first_bound = context.shared(RowState), False
        # In tables. A longer ring than a dive can use is allowed no more table rows than that one.
        self.length = min(context.traits.perimeter, context.tuning.dive_perimeter)

    def step(self, work: int) -> int | None:
        rows, start = self.rows, self.rows.control.work
        if rows.rings_are_evicted:
            return None
        if rows.waste_is_spread:
            rows.root = None
            return 0
        try:
            if not self.has_first_bound:
                loose = Ring.of(rows.grid, MAX_TOTAL, rows.control)
                self.deepen(loose, rows.tuning.loose_rows * self.length, 0)
                self.has_first_bound = True
                del loose
            self.raise_bound(work // rows.tuning.ring_work_per_row)
        except MemoryError:
            rows.root = None
            raise
        return rows.control.work - start

    def raise_bound(self, affordable_rows: int) -> None:
        """Refute one bound after another, until a ring grows too large without emptying."""
        rows, findings = self.rows, self.rows.findings
        while not findings.settled:
            bound = findings.lower_bound
            if rows.root is None or rows.root.budget < bound:
                rows.root = None  # its memory goes to the next
                rows.root = Ring.of(rows.grid, bound, rows.control)
            per_table = rows.tuning.last_cell_rows if rows.gap == 1 else rows.tuning.first_rows
            self.deepen(rows.root, per_table * self.length, affordable_rows)
            if findings.lower_bound == bound:
                return

    def deepen(self, ring: Ring, first_rows: int, affordable_rows: int) -> None:
        """Add layers while the ring has fewer rows than either limit, and record each bound."""
        findings, deep_rows = self.rows.findings, min(first_rows, self.rows.tuning.deep_rows)

        def has_room() -> bool:
            granted = deep_rows if ring.depth >= EDGE_DEPTH else first_rows
            return ring.tables.size < max(granted, affordable_rows) and not findings.settled

        # Opening a symmetric ring's tables may already refute it.
        for depth in chain([ring.depth] if ring.refuted else [], ring.layers(only_if=has_room)):
            findings.begin("bounding by the border")(depth / ring.max_depth)
            findings.stats["ring_depth"] = depth
            prove(findings, self.rows.grid, ring.cost, f"ring of depth {depth}")


@piecewise
def cases(context: Context) -> Pieces:
    """Try to refute the bound case by case, at each depth of a ring, with more cases each time.

    Too shallow a ring is left with a path that closes, and too deep a one needs many cases. On
    55 C2 the depths from 13 to 16 succeed, the first of them with a twentieth of the last's work.
    """
    rows, tuning, attempts = context.shared(RowState), context.tuning, context.attempts
    findings = rows.findings
    while True:
        ring = Ring.of(rows.grid, findings.lower_bound, rows.control)
        splits = tuning.grown(tuning.first_splits, attempts["ring in cases"])
        max_rows = (
            tuning.grown(tuning.first_rows, attempts["ring in cases"]) * rows.traits.perimeter
        )
        for depth in ring.layers():
            findings.begin("bounding in cases")(depth / ring.max_depth)
            if ring.refuted or case_split.refute(ring, splits):
                prove(findings, rows.grid, ring.budget + 1, "ring in cases")
            yield
            if ring.budget < findings.lower_bound or ring.tables.size > max_rows:
                break
        if ring.budget >= findings.lower_bound:  # this attempt failed, so the next has more effort
            attempts["ring in cases"] += 1
        yield
