"""Sweeps down from the top of the box, and meets that same sweep turned upside down.

After its first rows the sweep forgets how many it has taken, so each state is held once, and the
work is the same for any length. It keeps the states whose labels are within a *radius* of about
half the budget. Every pattern within the budget is then a path through those states, one *crossing*
link, and a path back through them upside down. docs/reference/certificates.md proves that.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stilllife.narrow import _labels
from stilllife.narrow.graph import Links, RowGraph
from stilllife.narrow.lengths import PathGraph
from stilllife.narrow.rate import Slab
from stilllife.narrow.states import (
    MAX_WIDTH,
    UNREACHED,
    Places,
    StateTable,
    mirrored,
    upside_down,
)
from stilllife.narrow.strips import UNIT
from stilllife.runtime.control import slices

LinkArray = NDArray[np.int32]  # a source, a target and a cost in each row

TOP_ROWS = 8  # are taken one by one, with look-ahead, since without it a first row has no limit
SHIP_ROW = 3  # the link whose windows fill the top corners
SHIP = 0b110, 0b101, 0b011  # the rows of the ship that lies across the top left corner
# The slab is put into the table this far above the least label, whether or not the sweep gets to
# it. At 20 wide it is 10 twelfths from the top, and the two meet long before the sweep gets there.
SLAB_LABEL = 2 * UNIT
PIECE_STATES = 1 << 20  # of a table are handled at a time, which keeps temporary arrays small
BYTES_PER_LINK = 100  # for NumPy's temporary arrays, while the paths are put together


class Reach(NamedTuple):
    """How far a sweep goes. Both numbers are labels."""

    radius: int
    least: int  # no state after the top rows may have a lower label, or the sweep proves nothing


class HalfSweep:
    """One sweep. If its `table` has no label below `reach.least`, then it misses no pattern that
    costs at most `complete_to`. With `bans_ships`, patterns have no ship across a corner.
    """

    def __init__(self, graph: RowGraph, slab: Slab, reach: Reach, bans_ships: bool) -> None:
        self.graph, self.slab, self.rate, self.bans_ships = graph, slab, slab.rate, bans_ships
        self.radius, self.least = reach
        self.complete_to = 2 * self.radius - slab.dip * slab.rate.period
        self.table = graph.table()

    def start(self) -> Iterator[None]:
        """Put the states after the top rows into the table."""
        last = (yield from self._top(None))[-1]
        self.table.offer(last.states, last.labels)

    def run(self) -> Iterator[None]:
        """Fill the table. It pauses often, and stops early if a label is below the least."""
        yield from self.start()
        # More states, or lower labels, can only make the sweep keep more.
        label = self.least + (SLAB_LABEL + self.slab.dip) * self.rate.period
        if label <= self.radius and len(self.slab.states):
            self.table.offer(self.slab.states[:1], np.array([label]))
        for round_ended in self.graph.close(self.table, self.rate, self.radius):
            if round_ended and self.table.labels.min() < self.least:
                return
            yield

    def paths(self, budget: int) -> Generator[None, None, PathGraph]:
        """Return a graph of real links with the patterns that the two halves make within a budget.

        Past `complete_to`, those are only some of the patterns that there are.
        """
        table, memory = self.table, self.graph.control.memory
        top = yield from self._top(budget)
        after = memory.empty((len(table),), np.int64)  # the least cost from a state to the bottom
        after.fill(UNREACHED)
        ends = table.find(upside_down(top[-1].states))
        np.minimum.at(after, ends[ends >= 0], top[-1].labels[ends >= 0])

        inner, crossings = [], []
        for piece in slices(len(table), PIECE_STATES):
            for within, across in self._links_of(np.arange(piece.start, piece.stop), budget):
                inner.append(memory.copy(within))
                crossings.append(memory.copy(across))
                for near, far in ((0, 1), (1, 0)):
                    onward = across[:, 2] + table.labels[across[:, far]]
                    np.minimum.at(after, across[:, near], onward)
                yield
        # Links mostly lead to later places, so a pass from the last to the first does nearly all.
        while sum(_labels.relax_back(each, table.labels, after, budget) for each in inner[::-1]):
            self.graph.control.spend(sum(map(len, inner)) // 2)
            self.graph.control.check()
            yield
        for number, each in enumerate(inner):
            inner[number] = each[
                table.labels[each[:, 0]] + each[:, 2] + after[each[:, 1]] <= budget
            ]
        _room = memory.reserve(BYTES_PER_LINK * sum(map(len, inner + crossings)))
        return self._joined(_stacked(inner), _stacked(crossings), after, top, budget)

    def _top(self, budget: int | None) -> Generator[None, None, list[StateTable]]:
        """Return a table for each of the top rows, beginning with the empty state.

        A state stays if it is within the radius or, given a budget, if it meets the sweep's table
        within that. It goes if the look-ahead leaves the rest of the box less than the least.
        """
        ahead_limit = self.complete_to - self.least
        limit = self.radius if budget is None else ahead_limit
        layers = [self.graph.table()]
        layers[0].offer(np.zeros(1, np.uint64), np.zeros(1, np.int64))

        def kept(links: Links) -> Links:
            keep = links.offers <= self.radius
            if budget is not None:
                onward = self.table.labels_at(self.table.find(upside_down(links.targets)))
                keep |= links.offers + onward <= budget
            if self.bans_ships and len(layers) == SHIP_ROW:
                keep &= ~self._has_ship(layers[-1], links)
            return Links(links.sources[keep], links.targets[keep], links.offers[keep])

        for _ in range(TOP_ROWS):
            layer, places = self.graph.table(), np.arange(len(layers[-1]))
            for links in self.graph.links(layers[-1], places, self.rate, limit, kept, ahead_limit):
                layer.offer(links.targets, links.offers, links.sources)
                yield
            layers.append(layer)
        return layers

    def _has_ship(self, sources: StateTable, links: Links) -> NDArray[np.bool_]:
        """Return whether each link, as a box's first three rows, has a ship across a corner."""
        both = np.uint64(7 | 7 << MAX_WIDTH)
        upper, lower = (np.uint64(SHIP[k] | SHIP[k + 1] << MAX_WIDTH) for k in (0, 1))
        ends = sources.states[links.sources], links.targets
        images = [mirrored(each, self.graph.width) for each in ends]
        left, right = ((a & both == upper) & (b & both == lower) for a, b in (ends, images))
        return np.asarray(left | right)

    def _links_of(
        self, places: NDArray[np.intp], budget: int
    ) -> Iterator[tuple[LinkArray, LinkArray]]:
        """Yield the links within the radius, and the crossings, whose targets are upside down.

        A crossing is followed from whichever of its ends has the lower label. Its offer is then at
        most the budget less that label, which for most states is hardly more than the radius.
        """
        table = self.table

        def as_array(links: Links, targets: Places, keep: NDArray[np.bool_]) -> LinkArray:
            costs = links.offers[keep] - table.labels[links.sources[keep]]
            return np.stack([links.sources[keep], targets[keep], costs.astype(np.int32)], axis=1)

        def sort_out(links: Links) -> tuple[LinkArray, LinkArray]:
            within, targets = links.offers <= self.radius, np.empty_like(links.sources)
            targets[within] = table.find(links.targets[within])
            images = table.find(upside_down(links.targets))
            meets = links.offers + table.labels_at(images) <= budget
            return as_array(links, targets, within), as_array(links, images, meets)

        def limit(labels: NDArray[np.int64]) -> NDArray[np.int64]:
            return np.maximum(self.radius, self.complete_to - labels)

        return self.graph.links(table, places, self.rate, limit, sort_out)

    def _joined(
        self,
        inner: LinkArray,
        crossings: LinkArray,
        after: NDArray[np.int64],
        top: list[StateTable],
        budget: int,
    ) -> PathGraph:
        """Return the graph of some links and of the same upside down."""
        table, nodes = self.table, self.graph.table()
        starts = np.flatnonzero(after < UNREACHED)
        states = table.states[starts]
        nodes.offer(states, after[starts])  # so a node's label is its least cost to the bottom
        nodes.offer(upside_down(states), table.labels[starts])
        image = nodes.find(upside_down(nodes.states))
        for links in (inner, crossings):
            links[:, :2] = nodes.find(table.states[links[:, :2].ravel()]).reshape(-1, 2)
        crossings[:, 1] = image[crossings[:, 1]]
        links = np.concatenate([inner, crossings])
        links = np.concatenate([links, np.c_[image[links[:, 1]], image[links[:, 0]], links[:, 2]]])
        return PathGraph(self.graph, nodes, image, links, top, budget)


def _stacked(pieces: list[LinkArray]) -> LinkArray:
    return np.concatenate([np.empty((0, 3), np.int32), *pieces])
