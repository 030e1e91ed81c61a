"""The graph of all the states of one width. It is far too large to store, so strips stand for it.

A still life is a path from the empty state back to it, with a link for each row of windows.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from stilllife.costs.grid import FORBIDDEN
from stilllife.narrow import _rows
from stilllife.narrow.states import MAX_WIDTH, Costs, Places, States, StateTable, mirrored
from stilllife.narrow.strips import UNIT, StripLinks
from stilllife.runtime.control import Control, slices

Output = TypeVar("Output")

# The columns of an edge's strip. One more has five times the links, and takes 2 s to balance. From
# WIDE on that pays, since it leaves a quarter of the states when a rate is tested.
EDGE_COLUMNS, WIDE = 9, 24
INNER_WINDOWS = 6  # across an inner strip, at most; narrower ones see too little of the top's waste
AHEAD = 10  # rows of look-ahead, enough to see that a cheap start along the top leads nowhere
NO_LIMIT = 1 << 50
TASK_STATES, BATCH_TASKS = 1 << 13, 8  # states in one thread's task, and tasks between two pauses
LINKS_PER_STATE = 8  # for which a task makes room at first
WORK_PER_STATE, WORK_PER_LINK = 30, 8  # in the run's units


class Rate(NamedTuple):
    """A cost for each row, of `gain / period`.

    Labels have it taken off every link, so that a path along the best slab stays at one level.
    They are `period` times finer than a strip's costs, which keeps them whole.
    """

    period: int
    gain: int


class Links(NamedTuple):
    """Links out of a table's states, with the labels that they offer to their targets."""

    sources: Places
    targets: States
    offers: Costs


class Placement(NamedTuple):
    """Where a strip lies. If it is `mirrored`, it is counted from the right."""

    strip: StripLinks
    start: int
    mirrored: bool = False


class RowGraph:
    """`window_costs` are in twelfths of a cell, and must have all the symmetries of a square."""

    def __init__(
        self,
        window_costs: NDArray[np.uint32],
        width: int,
        control: Control,
        tests_rates: bool = True,
    ) -> None:
        self.width, self.control = width, control
        self.window_costs = np.where(window_costs < FORBIDDEN, UNIT * window_costs, 0).astype("i4")
        self.window_costs[window_costs >= FORBIDDEN] = -1
        columns = min(EDGE_COLUMNS + (tests_rates and width >= WIDE), width // 2 + 1)
        self.edge = StripLinks(self.window_costs, columns, True, AHEAD, control)
        # Neighbours share two columns, so that each window lies in just one strip.
        windows = width + 2 - 2 * columns
        self.inner_windows = -(-windows // -(-windows // INNER_WINDOWS)) if windows else 1
        self.placements = [Placement(self.edge, 0), Placement(self.edge, 0, mirrored=True)]
        inner: dict[int, StripLinks] = {}
        for start in range(columns - 2, width - columns, self.inner_windows):
            size = min(self.inner_windows, width - columns - start) + 2
            inner[size] = inner.get(size) or StripLinks(
                self.window_costs, size, False, AHEAD, control
            )
            self.placements.append(Placement(inner[size], start))
        self._successors, covered = _rows.Successors(width), 0
        for place in self.placements:
            strip, own = place.strip, self._columns_of(place)
            tables = strip.first, strip.through, strip.links
            self._successors.add(*tables, place.start, strip.columns, place.mirrored, own & covered)
            covered |= own

    @cached_property
    def least_link(self) -> int:
        """No link costs less than this."""
        return sum(place.strip.least for place in self.placements)

    def least_start(self, rate: Rate) -> int:
        """Return a label that the first rows of every pattern come up to, by the look-ahead."""
        through = sum(int(place.strip.through[0]) for place in self.placements)
        return rate.period * through - (AHEAD + 1) * rate.gain

    def cost_of(self, live: int, rows: int) -> int:
        """Return the cost of a cycle of this many links, in the strips' units."""
        return int(self.window_costs[0]) * (self.width + 2) * rows - 12 * UNIT * live

    def table(self) -> StateTable:
        return StateTable(self.width, self.control.memory)

    def links(
        self,
        table: StateTable,
        places: NDArray[np.intp],
        rate: Rate,
        limit: int | Callable[[Costs], Costs],
        then: Callable[[Links], Output],
        ahead_limit: int = NO_LIMIT,
    ) -> Iterator[Output]:
        """Follow the links out of some of a table's states, and yield `then(links)` in batches.

        A link is left out if its offer is above `limit`, which may depend on its source's label, or
        if its offer plus the look-ahead is above `ahead_limit`. `then` runs on several threads at
        once. The table may be changed between batches.
        """

        def task(_: int, part: slice) -> Output:
            sources = places[part].astype(np.int32)
            labels = table.labels[sources]
            limits = limit(labels) if callable(limit) else limit
            rooms = (limits - labels + rate.gain) // rate.period
            through_rooms = (ahead_limit - labels + (AHEAD + 1) * rate.gain) // rate.period
            which, targets, costs = self._expand(table.states[sources], rooms, through_rooms)
            self.control.spend(WORK_PER_STATE * len(sources) + WORK_PER_LINK * len(which))
            offers = labels[which] + rate.period * costs - rate.gain
            return then(Links(sources[which], targets, offers))

        parts = slices(len(places), TASK_STATES)
        for batch in slices(len(parts), BATCH_TASKS):
            yield from self.control.map(task, parts[batch])

    def close(
        self, table: StateTable, rate: Rate, limit: int, ahead_limit: int = NO_LIMIT
    ) -> Iterator[bool]:
        """Follow links from the stale states until no offer within the limits lowers a label.

        It pauses often, and yields True at the end of each round of all the stale states.
        """
        while len(places := np.flatnonzero(table.stale)):
            table.stale[:] = False
            for links in self.links(table, places, rate, limit, lambda links: links, ahead_limit):
                table.offer(links.targets, links.offers, links.sources)
                yield False
            yield True

    def states_with_a_link_under(self, cost: int) -> Iterator[States]:
        """Yield, in batches, at least one of each mirrored pair of states that has such a link.

        It joins the strips' nodes from left to right, and yields some states that have none too.
        """
        spare = cost - self.least_link
        left, right, *inner = self.placements
        joins, covered = [], self._columns_of(left)
        for place in [*inner, right]:
            shared = np.uint64((covered & self._columns_of(place)) * (1 + (1 << MAX_WIDTH)))
            parts, extras = self._cheap_nodes(place, spare)
            order = np.argsort(parts & shared, kind="stable")
            joins.append((shared, parts[order], extras[order]))
            covered |= self._columns_of(place)

        def joined(states: States, costs: Costs, level: int) -> Iterator[States]:
            if level == len(joins):
                yield states[states <= mirrored(states, self.width)]
                return
            shared, parts, extras = joins[level]
            low = np.searchsorted(parts & shared, states & shared, "left")
            counts = np.searchsorted(parts & shared, states & shared, "right") - low
            step = max(1, TASK_STATES * BATCH_TASKS * 4 // int(counts.max(initial=1) + 1))
            for some in slices(len(states), step):
                ours = np.repeat(np.arange(some.start, some.stop), counts[some])
                offsets = low[some] - (counts[some].cumsum() - counts[some])
                theirs = np.arange(len(ours)) + np.repeat(offsets, counts[some])
                self.control.spend(len(ours))
                cheap = (totals := costs[ours] + extras[theirs]) < spare
                wider = states[ours[cheap]] | parts[theirs[cheap]]
                yield from joined(wider, totals[cheap], level + 1)

        return joined(*self._cheap_nodes(left, spare), 0)

    def _cheap_nodes(self, place: Placement, spare: int) -> tuple[States, Costs]:
        """Return the nodes whose cheapest link is under `spare` above the strip's, and by what."""
        strip = place.strip
        nodes = np.flatnonzero(strip.cheapest < strip.least + spare)
        upper, lower = nodes & (1 << strip.columns) - 1, nodes >> strip.columns
        parts = (upper | lower << MAX_WIDTH).astype(np.uint64) << np.uint64(place.start)
        extras = strip.cheapest[nodes].astype(np.int64) - strip.least
        return mirrored(parts, self.width) if place.mirrored else parts, extras

    def _columns_of(self, place: Placement) -> int:
        """Return a row with a bit for each of a strip's columns."""
        start = self.width - place.strip.columns if place.mirrored else place.start
        return (1 << place.strip.columns) - 1 << start

    def _expand(
        self, states: States, rooms: Costs, through_rooms: Costs
    ) -> tuple[Places, States, Costs]:
        """Return the links within their rooms: which state each leaves, its target, and cost."""
        pieces: list[tuple[Places, States, Costs]] = []
        start, capacity = 0, LINKS_PER_STATE * (len(states) + 1)
        while start < len(states):
            self.control.check()
            _room = self.control.memory.reserve(64 * capacity) if pieces else None
            out = np.empty(capacity, "i4"), np.empty(capacity, "u8"), np.empty(capacity, "i8")
            done, made = self._successors.expand(
                states[start:], rooms[start:], through_rooms[start:], *out
            )
            pieces.append((out[0][:made] + start, out[1][:made], out[2][:made]))
            start, capacity = start + done, 2 * capacity
        which, targets, costs = map(np.concatenate, zip(*pieces, strict=True))
        return which, targets, costs
