"""Sweeps down the rows, which find patterns and prove bounds. See docs/explanation/solver.md."""

import math

from stilllife.solving.context import Context
from stilllife.solving.row_state import RowState


class Sweeps:
    """Beams and exact sweeps on the box as it is."""

    def __init__(self, context: Context) -> None:
        self.rows, self.active = context.shared(RowState), context.active

    def step(self, work: int) -> int | None:
        rows, traits, tuning = self.rows, self.rows.traits, self.rows.tuning
        if not (traits.sweeps_from_the_start or rows.plain or rows.waste_is_spread):
            return 0 if "ring" in self.active or rows.gap > tuning.far_gap else None
        if rows.filtered and rows.gap == 1:  # that search has the same task, and fewer states
            return 0
        hopeless = traits.width > tuning.sweep_width and tuning.exact_gap < rows.gap < math.inf
        start = rows.control.work
        try:
            rows.plain_search().work_until(start + work, exact=not hopeless)
        except MemoryError:
            if not (rows.root or rows.filtered):
                rows.plain = None
                raise
            rows.evict_rings()  # and try again next turn
        return rows.control.work - start


class FilteredSweeps:
    """Sweeps with the ring's filter, once the ring has reached the middle and can do no more."""

    def __init__(self, context: Context) -> None:
        self.rows, self.active = context.shared(RowState), context.active

    def step(self, work: int) -> int | None:
        rows, start = self.rows, self.rows.control.work
        if rows.rings_are_evicted:
            return None
        try:
            search = rows.filtered_search()
            if search and search.finished:  # the bound has passed the budget of its filter
                search = None
                rows.drop_filter()
            if search is None and "ring" not in self.active:
                return None
            if search is None and (ring := rows.deepest_ring()):
                from stilllife.tables.ring_filter import filtered_by

                rows.findings.begin("filtering by the border")
                search = rows.start_filtered_search(filtered_by(ring, rows.grid))
            if search:
                search.work_until(start + work)
        except MemoryError:
            rows.drop_filter()
            raise
        return rows.control.work - start
