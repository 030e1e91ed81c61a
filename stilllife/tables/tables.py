"""Sparse tables, and the steps that refute a budget with them.

There is a table for each window at first, and a slack that starts at the budget. Every step keeps
this true: *a pattern within the budget has a row in every table, and the costs of those rows add up
to at most the slack.* Costs are never negative, so such a row costs no more than the slack.

- A join replaces two tables by their sum. Minimising a cell away only lowers a pattern's row.
- A pass moves an amount that depends only on shared cells, so a pattern's total stays as it is.
- After each, the least cost of the table that grew costlier comes out of it and out of the slack.

So an empty table or a negative slack shows that no pattern is within the budget. A table is named
after its first window. docs/reference/certificates.md defines the steps to the letter, and the
checkers compute the same tables from that.
"""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stilllife.runtime.control import Control, slices
from stilllife.tables import _steps
from stilllife.tables._table import MAX_SLACK, Account, Table, copies, shrink
from stilllife.tables.edge_graph import Bridge, Values
from stilllife.tables.windows import Names, Windows

THREAD_ROWS = 1 << 15  # with fewer rows than this, a second thread is not worth waking
PARTS_PER_THREAD = 4  # so that one slow part does not leave the other threads idle
OPENED_AT_ONCE = 256  # windows, while one table takes in many
MIN_LINKED = 3  # tables in a cycle, for each to have two different neighbours


class Price(NamedTuple):
    """The work of one kind of step, in states of a sweep. These are fitted to measured times."""

    per_call: int
    per_table: int
    per_row: float


OPEN, JOIN = Price(20_000, 400, 0), Price(15_000, 700, 2.5)
LINK, PASS, COPY = Price(15_000, 0, 1.2), Price(7000, 100, 0.8), Price(2000, 100, 0.5)


class ProofSteps(NamedTuple):
    """Some steps of one kind, in lines. Each prunes by the slack that its line began with."""

    kind: str
    firsts: Names
    seconds: Names
    opens_line: NDArray[np.uint8]


class Tables:
    """The tables of one attempt to refute a budget, each named after its first window.

    `steps` is the record for a certificate, and `largest` the most rows that a join has made.
    """

    def __init__(
        self, windows: Windows, slack: int, control: Control, max_bytes: int = 1 << 60
    ) -> None:
        assert slack <= MAX_SLACK
        self.windows, self.slack, self.control = windows, slack, control
        self.budget = slack
        self.account = Account(control.memory, max_bytes)
        self.steps: list[ProofSteps] = []
        self.largest = 0
        self.joined: list[tuple[Table, Table]] | None = None  # if wanted: sums that hide cells
        self.bridges: list[Bridge] = []
        self.bridge_end_costs: list[Values] = []  # what has been moved into each end of each bridge
        self._tables: dict[int, Table] = {}
        self._workers: dict[int, _steps.Worker] = {}

    def copy(self, control: Control) -> Tables:
        other = copy.copy(self)
        other.control, other.steps, other._workers = control, [], {}
        other.joined = copy.copy(self.joined)
        tables = copies(list(self._tables.values()), self.account)
        other._spend(COPY, len(tables), tables)
        other._tables = dict(zip(self._tables, tables, strict=True))
        return other

    @property
    def refuted(self) -> bool:
        """Whether no pattern is within the budget. Further steps then do nothing."""
        return self.slack < 0

    @property
    def least(self) -> int:
        """A bound on every pattern: one within the budget has paid all that left the slack."""
        return self.budget - max(self.slack, -1)

    @property
    def size(self) -> int:
        """The number of rows in all the tables."""
        return sum(map(len, self._tables.values()))

    def of(self, names: Names) -> list[Table]:
        """Return the tables that have these names."""
        return [self._tables[name] for name in names.tolist()]

    def open(self, names: Names) -> None:
        """Make the tables of some unused windows. Each takes in those of its images."""
        if self.refuted or not len(names):
            return
        self._spend(OPEN, len(names), [])
        images = self.windows.images(names)
        images = images[:, _first_of_each(images[0])]
        for number, row in enumerate(images):
            new = row != (images[number - 1] if number else -1)
            made = self.windows.tables(row[new], self.account)
            self._tables.update(zip(row[new].tolist(), made, strict=True))
            if number:
                self._join(images[0, new], row[new])

    def join(self, firsts: Names, seconds: Names) -> None:
        """Add each second table into its first. Under a symmetry, a pair may stand for another."""
        left = np.arange(len(firsts))
        if len(self.windows.symmetries) > 1:
            firsts, seconds = (self.windows.images(names)[0] for names in (firsts, seconds))
            left = _first_of_each(seconds)
            left = left[[name in self._tables for name in seconds[left].tolist()]]
        while len(left):  # a table takes in one other at a time
            now = _first_of_each(firsts[left])
            self._join(firsts[left[now]], seconds[left[now]])
            left = np.delete(left, now)

    def _join(self, firsts: Names, seconds: Names) -> None:
        if self.refuted or not len(firsts):
            return
        ours, theirs = self.of(firsts), self.of(seconds)

        def join(thread: int, part: slice) -> list[Table]:
            return self._worker(thread).join(ours[part], theirs[part], self.slack)

        made = [table for part in self.control.map(join, self._parts(ours)) for table in part]
        self._spend(JOIN, len(ours), ours + made)
        self.control.check()
        if self.joined is not None:
            self.joined += [
                (a, b) for a, b, c in zip(ours, theirs, made, strict=True) if c.hides_cells
            ]
        for name in seconds.tolist():
            del self._tables[name]
        self._tables.update(zip(firsts.tolist(), made, strict=True))
        self.largest = max(self.largest, *map(len, made))
        opens_line = _lines(firsts, seconds)
        self._record(
            "join", firsts, seconds, opens_line, *_steps.prune(made, opens_line, self.slack)
        )
        del ours[:], theirs[:]
        self.account.settle()

    def gather(self, names: Names, beam: int = 0) -> None:
        """Join all these tables into the first, one by one, opening those that are not open."""
        names = self.windows.images(names)[0]
        names = names[_first_of_each(names)]
        for part in slices(len(names), OPENED_AT_ONCE):
            self.open(names[part][[name not in self._tables for name in names[part].tolist()]])
            for place in range(max(part.start, 1), part.stop):
                if self.refuted:
                    return
                self._join(names[:1], names[place : place + 1])
                if beam:
                    _steps.keep_cheapest(self.of(names[:1])[0], beam)

    def link(self, sources: Names, targets: Names) -> None:
        """Prepare for passes along a chain, on all threads."""
        if self.refuted or len(sources) < MIN_LINKED:
            return
        ours, theirs = self.of(sources), self.of(targets)
        self._spend(LINK, len(ours), ours)
        self.control.map(
            lambda thread, part: self._worker(thread).link(ours[part], theirs[part]),
            self._parts(ours),
        )
        self.control.check()

    def send(self, sources: Names, targets: Names, half: bool = False, beam: int = 0) -> None:
        """Pass costs from each source to its target, one after another."""
        if len(self.windows.symmetries) > 1:
            sources, targets = (self.windows.images(names)[0] for names in (sources, targets))
        sources, targets = np.compress(sources != targets, [sources, targets], axis=1)
        if self.refuted or not len(sources):
            return
        opens_line = _lines(sources, targets)
        ours, theirs = self.of(sources), self.of(targets)
        self._spend(PASS, len(ours), ours)
        done = self._worker(0).send(ours, theirs, opens_line, half, self.slack, beam)
        self.control.check()
        self._record("half" if half else "pass", sources, targets, opens_line, *done)
        shrink(theirs)
        self.account.settle()

    def build(self, bridge: Bridge) -> int:
        """Add a bridge, before any step. Return the number of its first end; the other is next."""
        self.bridges.append(bridge)
        self.bridge_end_costs += [
            self.control.memory.copy(np.zeros(bridge.band.trie.nodes, "i4")) for _ in "ab"
        ]
        return len(self.bridge_end_costs) - 2

    def cross(self, source: int, target: int, end: int) -> None:
        """Pass from a table into one end of a bridge, and from its other end to another table."""
        if self.refuted:
            return
        bridge, names = self.bridges[end // 2], np.array([source, target])
        trie, (a, b) = bridge.band.trie, self.of(names)
        size = self.windows.width - 2, self.windows.height - 2
        near, far = (bridge.cells(each % 2, *size).astype(np.int32) for each in (end, end ^ 1))
        trie.exchange(a, near, self.bridge_end_costs[end])
        offered = bridge.across(self.bridge_end_costs[end], end % 2, self.control)
        self.control.check()
        self.slack -= trie.exchange(b, far, self.bridge_end_costs[end ^ 1], offered, self.slack)
        self.steps.append(ProofSteps(f"cross {end}", names[:1], names[1:], np.ones(1, np.uint8)))

    def _spend(self, price: Price, tables: int, read: list[Table]) -> None:
        rows = sum(map(len, read))
        self.control.spend(price.per_call + price.per_table * tables + price.per_row * rows)

    def _record(
        self, kind: str, a: Names, b: Names, opens_line: NDArray[np.uint8], slack: int, done: int
    ) -> None:
        self.slack = slack
        self.steps.append(ProofSteps(kind, a[:done], b[:done], opens_line[:done]))

    def _worker(self, thread: int) -> _steps.Worker:
        if thread not in self._workers:
            self._workers[thread] = _steps.Worker(self.account, self.control.stop)
        return self._workers[thread]

    def _parts(self, tables: list[Table]) -> list[slice]:
        """Cut some tables into pieces for the threads, or into one if they are small."""
        threads = self.control.threads
        busy = threads > 1 and sum(map(len, tables)) >= THREAD_ROWS
        return slices(len(tables), -(-len(tables) // (PARTS_PER_THREAD * threads if busy else 1)))


def _first_of_each(names: Names) -> NDArray[np.intp]:
    """Return the place at which each name first occurs, in order."""
    return np.sort(np.unique(names, return_index=True)[1])


def _lines(firsts: Names, seconds: Names) -> NDArray[np.uint8]:
    """Mark each step that begins a line. Along a line, names have a constant stride."""
    opens = np.zeros(len(firsts), np.uint8)
    opens[0], opens[2:] = 1, (np.diff(firsts, 2) != 0) | (np.diff(seconds, 2) != 0)
    return opens
