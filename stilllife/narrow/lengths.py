"""Finds the cheapest pattern of one length, in the small graph that a sweep's two halves leave.

It takes the rows one by one as far as the middle, where the frontier meets its own image. Once a
frontier repeats, all the later ones are known, and a longer box costs nothing more.
"""

from collections.abc import Generator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stilllife.life import window
from stilllife.life.puzzle import Cells
from stilllife.narrow import _labels
from stilllife.narrow.graph import RowGraph
from stilllife.narrow.states import (
    MAX_WIDTH,
    ROW_MASK,
    UNREACHED,
    Costs,
    Places,
    States,
    StateTable,
    mirrored,
    upside_down,
)

WORK_PER_ROW, WORK_PER_NODE = 3000, 4  # in the run's units


class Reached(NamedTuple):
    """The nodes that a number of rows can reach, in rising order, and their labels."""

    nodes: Places
    labels: Costs

    def as_bytes(self) -> bytes:
        return self.nodes.tobytes() + self.labels.tobytes()


class PathGraph:
    """Links that can come between the top rows of a box and the bottom ones.

    The label of one of the `nodes` is its least cost to the bottom, and its `image` is the same
    node upside down. The `links` include each other's images. `top` has a table for each top row.
    """

    def __init__(
        self,
        graph: RowGraph,
        nodes: StateTable,
        image: Places,
        links: NDArray[np.int32],
        top: list[StateTable],
        budget: int,
    ) -> None:
        self.graph, self.nodes, self.image, self.top, self.budget = graph, nodes, image, top, budget
        memory = graph.control.memory
        keys = links[:, 0].astype(np.int64) << 32 | links[:, 1]
        order = np.argsort(keys)
        keys, links = keys[order], links[order]
        # Of a link that is listed twice, one copy is enough.
        fresh = (np.diff(keys, prepend=-1) != 0) | (np.diff(links[:, 2], prepend=0) != 0)
        self.links = memory.copy(links[fresh])
        self.first = np.searchsorted(self.links[:, 0], np.arange(len(nodes) + 1))
        starts = nodes.find(top[-1].states)
        order = np.flatnonzero(starts >= 0)[np.argsort(starts[starts >= 0])]
        self.frontiers = [Reached(starts[order], top[-1].labels[order])]
        self.repeats_from: int | None = None  # the frontier that would follow the last, if any does

    @property
    def period(self) -> int:
        """The number of rows after which the frontiers repeat, or 0 if they were not seen to."""
        return 0 if self.repeats_from is None else len(self.frontiers) - self.repeats_from

    def cheapest(self, rows: int) -> Generator[None, None, Cells | None]:
        """Return the cheapest pattern within the budget that has this many links in the graph."""
        upper, lower = rows // 2, rows - rows // 2
        yield from self._advance_to(lower)
        above, below = self._frontier(upper), self._frontier(lower)
        _, ours, theirs = np.intersect1d(
            above.nodes, self.image[below.nodes], assume_unique=True, return_indices=True
        )
        totals = above.labels[ours] + below.labels[theirs]
        if not len(totals) or totals.min() > self.budget:
            return None
        best = int(totals.argmin())
        halves = self._traced(upper, int(ours[best])), self._traced(lower, int(theirs[best]))
        states = np.concatenate([halves[0], upside_down(halves[1])[-2::-1]])
        return cells_of(self.graph, states)[2:-2]

    def _advance_to(self, rows: int) -> Generator[None, None, None]:
        control, count = self.graph.control, len(self.nodes)
        rooms, least = self.budget - self.nodes.labels, np.full(count, UNREACHED, np.int64)
        reached, seen = np.empty(count, np.int32), dict[int, int]()
        while len(self.frontiers) <= rows and self.repeats_from is None:
            control.check()
            made = _labels.advance(
                self.first, self.links, rooms, *self.frontiers[-1], least, reached
            )
            nodes = np.sort(reached[:made])
            frontier = Reached(nodes, least[nodes])
            least[nodes] = UNREACHED
            control.spend(WORK_PER_ROW + WORK_PER_NODE * made)
            earlier = seen.setdefault(hash(frontier.as_bytes()), len(self.frontiers))
            known = earlier < len(self.frontiers)
            if known and self.frontiers[earlier].as_bytes() == frontier.as_bytes():
                self.repeats_from = earlier
            else:
                copy = control.memory.copy
                self.frontiers.append(Reached(copy(frontier.nodes), copy(frontier.labels)))
            yield

    def _frontier(self, row: int) -> Reached:
        if self.repeats_from is not None and row > self.repeats_from:
            row = self.repeats_from + (row - self.repeats_from) % self.period
        return self.frontiers[row]

    def _traced(self, rows: int, place: int) -> States:
        """Return the states of a cheapest path from the empty state to one in a frontier."""
        path = [int(self._frontier(rows).nodes[place])]
        label = int(self._frontier(rows).labels[place])
        for row in reversed(range(rows)):
            nodes, labels = self._frontier(row)
            # The links into a node are the images of those out of its image.
            image = self.image[path[-1]]
            for _, target, cost in self.links[self.first[image] : self.first[image + 1]].tolist():
                place = min(int(nodes.searchsorted(self.image[target])), len(nodes) - 1)
                if nodes[place] == self.image[target] and labels[place] + cost == label:
                    path.append(int(nodes[place]))
                    label -= cost
                    break
            else:
                raise RuntimeError("a label has no link that gave it")
        states = self.nodes.states[path].tolist()
        place = int(self.top[-1].find(self.nodes.states[path[-1:]])[0])
        for earlier, layer in reversed(list(pairwise(self.top))):
            place = layer.parents[place]
            states.append(int(earlier.states[place]))
        return np.array(states[::-1], np.uint64)


def cells_of(graph: RowGraph, path: States) -> Cells:
    """Return the rows of a path whose states may each be the mirror image of the one that fits."""
    first = int(path[0])
    rows = [first & ROW_MASK, first >> MAX_WIDTH]
    for pair in zip(path[1:].tolist(), mirrored(path[1:], graph.width).tolist(), strict=True):
        fitting = sorted({state >> MAX_WIDTH for state in pair if state & ROW_MASK == rows[-1]})
        # Both fit a symmetric row. They have the same cells, so either will do if it is stable.
        if len(fitting) > 1 and not _is_stable(graph, [*rows[-2:], fitting[0]]):
            del fitting[0]
        rows.append(fitting[0])
    return _unpacked(rows, graph.width)


def slab_rows(graph: RowGraph, cycle: States) -> Cells:
    """Return rows that repeat as a cycle does, twice round it if once round mirrors them."""
    rows, length = cells_of(graph, np.tile(cycle, 3)), len(cycle)
    # Each lap begins with one state or its mirror image, so two of the three begin alike.
    laps = ((0, length), (length, 2 * length), (0, 2 * length))
    return next(rows[a:b] for a, b in laps if np.array_equal(rows[a : a + 2], rows[b : b + 2]))


def _is_stable(graph: RowGraph, rows: list[int]) -> bool:
    """Return whether the windows along the middle of three rows are all possible."""
    windows = window.numbers(np.pad(_unpacked(rows, graph.width), ((0, 0), (2, 2))))
    return bool((graph.window_costs[windows] >= 0).all())


def _unpacked(rows: list[int], width: int) -> Cells:
    return np.asarray(np.array(rows, np.int64)[:, None] >> np.arange(width) & 1 == 1)
