"""A few columns of the box on their own, and the potential that evens out the costs of an edge.

A strip's *node* is two of its rows, as `upper | lower << columns`. A *link* is three rows: it leads
from the upper two to the lower two, and costs what the windows on its middle row do.

An edge wastes much in some rows and nothing in others, so costs alone say little about which
partial pattern is best. A *potential* gives each node an amount, which a link adds for its source
and takes off for its target. That changes no pattern's total. After balancing, only the few hundred
links on the edge's cheapest cycles cost about their mean, and all the others cost clearly more.
"""

import numpy as np
from numpy.typing import NDArray

from stilllife.narrow import _labels, _rows
from stilllife.runtime.control import Control

Int32 = NDArray[np.int32]

UNIT = 1024  # parts of a twelfth of a cell, in which links and potentials are counted
NO_PATH = 1 << 29  # above the cost of any path through a strip that is looked at
NODE_BITS, COST_BITS = 20, 24  # of a link as one word, which has room for 10 columns
BYTES_PER_LINK = 40  # for NumPy's temporary arrays, while a strip is made
WORK_PER_LINK = 35  # to make a strip, in the run's units

# Balancing. A pass moves each node's amount just under half way to where its cheapest links in and
# out cost the same; a whole half would swing for ever. The amounts settle slowly only along the
# cheapest cycles, so most passes take just the links that are within CHEAP of the cheapest.
DAMPING = 0.49
FINER = 64  # than UNIT, meanwhile, or rounding would stop the amounts short of their balance
CHEAP = 2 * UNIT * FINER
ROUNDS, WHOLE_PASSES, CHEAP_PASSES = 5, 4, 150


class StripLinks:
    """The links of some columns, at an edge of the box or inside it, with the potential applied.

    `window_costs` is negative for a window that is in no still life. `ahead` is the number of rows
    that the look-ahead sees beyond a link.
    """

    def __init__(
        self, window_costs: Int32, columns: int, edge: bool, ahead: int, control: Control
    ) -> None:
        assert 2 * columns <= NODE_BITS
        self.columns, nodes = columns, np.arange(4**columns, dtype=np.int32)
        self.upside_down = nodes >> columns | (nodes & (1 << columns) - 1) << columns
        count = _rows.list_links(window_costs, columns, edge, None)
        _room = control.memory.reserve(BYTES_PER_LINK * count)
        links = np.empty((count, 3), np.int32)
        _rows.list_links(window_costs, columns, edge, links)
        links = self._on_endless_paths(links)
        self.potential = np.zeros_like(nodes)
        if edge:
            self._balance(links, control)
        links[:, 2] += self.potential[links[:, 0]] - self.potential[links[:, 1]]
        self.least = int(links[:, 2].min())
        later = np.zeros_like(nodes)
        for _ in range(ahead):
            later = _step_back(links, later, NO_PATH)

        # For each node: its cheapest link, the same with look-ahead, and where its links begin.
        self.cheapest = _step_back(links, np.zeros_like(nodes), NO_PATH)
        self.through = _step_back(links, later, NO_PATH)
        self.first = np.zeros(len(nodes) + 1, np.int32)
        np.cumsum(np.bincount(links[:, 0], minlength=len(nodes)), out=self.first[1:])
        self.links = control.memory.empty(links.shape, np.int32)
        self._arrange(links, later)
        control.spend(WORK_PER_LINK * count)

    def _on_endless_paths(self, links: Int32) -> Int32:
        """Return the links that have others before and after them without end.

        A still life goes on in empty rows both ways, so all its links are among those.
        """
        kept = np.zeros(len(self.upside_down), np.int32)  # 0 for a node that is kept
        while True:
            goes_on = _step_back(links, kept, NO_PATH) < NO_PATH
            still = np.where(goes_on & goes_on[self.upside_down], 0, NO_PATH).astype(np.int32)
            if np.array_equal(still, kept):
                return links.compress(kept[links[:, 0]] + kept[links[:, 1]] == 0, axis=0)
            kept = still

    def _balance(self, links: Int32, control: Control) -> None:
        """Find the potential. Its amount for a node is always minus that of the node upside down.

        So a node's cheapest link in costs the same as the cheapest link out of that other node.
        """
        links[:, 2] *= FINER
        for _ in range(ROUNDS):
            _even_out(links, self.potential, self.upside_down, WHOLE_PASSES, NO_PATH)
            control.check()
            costs = links[:, 2] + self.potential[links[:, 0]] - self.potential[links[:, 1]]
            ceiling = int(costs.min()) + CHEAP
            cheap = links.compress(costs < ceiling, axis=0)
            nodes = np.unique(cheap[:, :2])
            cheap[:, :2] = nodes.searchsorted(cheap[:, :2])
            amounts, images = self.potential[nodes], nodes.searchsorted(self.upside_down[nodes])
            _even_out(cheap, amounts, images.astype(np.int32), CHEAP_PASSES, ceiling)
            self.potential[nodes] = amounts
        _even_out(links, self.potential, self.upside_down, 1, NO_PATH)
        links[:, 2] //= FINER
        self.potential[:] = np.rint(self.potential / FINER)

    def _arrange(self, links: Int32, later: Int32) -> None:
        """Store each node's links from the cheapest up: cost, cost with look-ahead, and new row."""
        keys = links[:, 0].astype(np.uint64)  # source, cost and target may fill all 64 bits
        for bits, field in ((COST_BITS, links[:, 2] - self.least), (NODE_BITS, links[:, 1])):
            keys <<= np.uint64(bits)
            keys |= field.view(np.uint32)
        keys.sort()
        targets = keys.astype(np.int32) & (1 << NODE_BITS) - 1
        keys >>= np.uint64(NODE_BITS)
        self.links[:, 0] = (keys.astype(np.int32) & (1 << COST_BITS) - 1) + self.least
        self.links[:, 1] = self.links[:, 0] + later[targets]
        self.links[:, 2] = targets >> self.columns


def _step_back(links: Int32, later: Int32, ceiling: int) -> Int32:
    """Return each node's least cost of one link plus the number in `later` of where it leads."""
    least = np.full(len(later), ceiling, np.int32)
    _labels.step_back(links, later, least)
    return least


def _even_out(links: Int32, amounts: Int32, upside_down: Int32, passes: int, ceiling: int) -> None:
    """Make some passes of balancing. A node is taken to have a link that costs `ceiling`."""
    for _ in range(passes):
        out = np.minimum(_step_back(links, -amounts, 2 * NO_PATH) + amounts, ceiling)
        amounts += np.rint(np.float32(DAMPING) * (out[upside_down] - out)).astype(np.int32)
