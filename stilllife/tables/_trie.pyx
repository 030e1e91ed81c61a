"""A bridge's tries, and paths through them, as docs/reference/certificates.md defines them.

A *link* is some columns of three rows, and joins two *nodes*: those columns of its first two rows
and of its last two. Nodes form a tree, with four children for the next column. An array of values
has one for each node: a leaf's holds for every block below it, and any other is the least of its
children's.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from stilllife.tables._table cimport FAR, Account, Body, Buffer, Key, Row, Table, slot_of
from stilllife.runtime._machine cimport Flag, sl_load


cdef enum:
    COLUMN_LIMIT = 60
    PARTS = 16  # of a cost, in which a rate is given

UNREACHED = FAR
RATE_PARTS = PARTS
MAX_COLUMNS = COLUMN_LIMIT


cdef struct Link:
    int32_t node[2]
    int32_t cost


cdef struct Origin:
    uint64_t rows[3]  # bit i is the cell in the i-th column to be revealed
    int32_t level  # how many those are
    int32_t entry  # in the tree of links


cdef struct Entry:
    int32_t first  # of its children; 0 until it is split
    uint8_t count, level  # of its children, and of its columns


@cython.final
cdef class Trie:
    """The links of a bridge, and the tree of their nodes. It starts with one link, of no columns.

    `windows[level]` has the windows that a column completes: for each of three, the levels of its
    columns, where `MAX_COLUMNS` is outside the box, or else -1. `costs` are the windows'.
    """

    cdef const uint32_t[::1] costs
    cdef const int32_t[:, :, ::1] windows
    cdef uint32_t forbidden
    cdef Account account
    cdef Buffer link_room, origin_room, entry_room, child_room, parent_room
    cdef Link *links  # those that are not split
    cdef Origin *origins
    cdef Entry *entries
    cdef int32_t *child  # a node's first, or 0
    cdef int32_t *parent  # of nodes 4i + 1 to 4i + 4
    cdef readonly Py_ssize_t size, nodes, made

    def __cinit__(self, const uint32_t[::1] costs, uint32_t forbidden,
                  const int32_t[:, :, ::1] windows, Account account not None):
        assert costs.shape[0] == 512 and 0 < windows.shape[0] <= COLUMN_LIMIT
        self.costs, self.forbidden, self.windows, self.account = costs, forbidden, windows, account
        self.link_room, self.origin_room, self.entry_room = [Buffer(account) for _ in range(3)]
        self.child_room, self.parent_room = Buffer(account), Buffer(account)
        self.make_room()
        self.size = self.nodes = self.made = 1
        self.links[0].node[0] = self.links[0].node[1] = self.links[0].cost = self.child[0] = 0
        self.origins[0].rows[0] = self.origins[0].rows[1] = self.origins[0].rows[2] = 0
        self.origins[0].level = self.origins[0].entry = 0
        self.entries[0] = Entry(0, 0, 0)

    cdef int make_room(self) except -1 nogil:
        # Makes room for one more split.
        cdef Py_ssize_t size = self.size, nodes = self.nodes, made = self.made
        self.links = <Link *>self.link_room.room((size + 8) * sizeof(Link), size * sizeof(Link))
        self.origins = <Origin *>self.origin_room.room(
            (size + 8) * sizeof(Origin), size * sizeof(Origin))
        self.entries = <Entry *>self.entry_room.room(
            (made + 8) * sizeof(Entry), made * sizeof(Entry))
        self.child = <int32_t *>self.child_room.room(4 * (nodes + 8), 4 * nodes)
        self.parent = <int32_t *>self.parent_room.room(nodes + 16, nodes)
        return 0

    def refine(self, const int32_t[::1] before, const int32_t[::1] after, int32_t tolerance):
        """Split the links that are within a tolerance of the cheapest path, and return how many.

        `before` and `after` are the costs of the paths to each node and from it. They and the
        tolerance are in `RATE_PARTS`.
        """
        cdef Py_ssize_t i, count = 0
        cdef int32_t least = self.cheapest(before, after)
        with nogil:
            for i in range(self.size - 1, -1, -1):
                if through(&self.links[i], &before[0], &after[0]) <= least + tolerance:
                    if self.origins[i].level < self.windows.shape[0]:
                        self.split(i)
                        count += 1
        return count

    cdef int32_t cheapest(self, const int32_t[::1] before, const int32_t[::1] after) except? -1:
        cdef Py_ssize_t i
        cdef int32_t least = FAR
        assert before.shape[0] == after.shape[0] == self.nodes
        for i in range(self.size):
            least = min(least, through(&self.links[i], &before[0], &after[0]))
        return least

    cdef inline uint32_t reveal(self, Origin *origin, int column) noexcept nogil:
        # Adds a column, and returns the cost of the windows that it completes.
        cdef int k, place, level, window
        cdef uint32_t cost = 0
        for k in range(3):
            origin.rows[k] |= <uint64_t>(column >> 2 - k & 1) << origin.level
        for k in range(3):
            if self.windows[origin.level, k, 0] >= 0:
                window = 0
                for place in range(9):
                    level = self.windows[origin.level, k, place % 3]
                    window = 2 * window + (origin.rows[place // 3] >> level & 1)
                cost += self.costs[window]
        origin.level += 1
        return cost

    cdef int split(self, Py_ssize_t place) except -1 nogil:
        self.make_room()
        cdef Link link = self.links[place], new
        cdef Origin origin = self.origins[place], grown
        cdef int column, end
        cdef uint32_t cost
        self.entries[origin.entry].first = self.made
        for column in range(8):
            grown = origin
            cost = link.cost + self.reveal(&grown, column)
            if cost >= self.forbidden:
                continue
            for end in range(2):
                new.node[end] = self.children(link.node[end]) + (column >> 1 - end & 3)
            new.cost, grown.entry = cost, self.made
            self.links[self.size], self.origins[self.size] = new, grown
            self.entries[self.made] = Entry(0, 0, grown.level)
            self.entries[origin.entry].count += 1
            self.size, self.made = self.size + 1, self.made + 1
        self.size -= 1
        self.links[place], self.origins[place] = self.links[self.size], self.origins[self.size]
        return 0

    cdef int32_t children(self, int32_t node) noexcept nogil:
        cdef int k
        if not self.child[node]:
            self.child[node], self.parent[self.nodes // 4] = self.nodes, node
            for k in range(4):
                self.child[self.nodes + k] = 0
            self.nodes += 4
        return self.child[node]

    def splits(self, uint8_t[::1] bits):
        """Write whether each link that could be is split, depth first, and return how many."""
        assert bits.shape[0] >= self.made
        return self.describe(0, &bits[0]) - &bits[0]

    cdef uint8_t *describe(self, int32_t entry, uint8_t *bits) noexcept nogil:
        cdef int k
        if self.entries[entry].level < self.windows.shape[0]:
            bits[0] = self.entries[entry].first != 0
            bits += 1
            for k in range(self.entries[entry].count):
                bits = self.describe(self.entries[entry].first + k, bits)
        return bits

    cdef void spread(self, int32_t *values) noexcept nogil:
        # A value at a node comes to hold for every leaf below it.
        cdef Py_ssize_t group, k
        cdef int32_t above
        for group in range(self.nodes // 4):
            above = values[self.parent[group]]
            for k in range(4 * group + 1, 4 * group + 5):
                values[k] = min(values[k], above)
        self.lift(values)

    cdef void lift(self, int32_t *values) noexcept nogil:
        cdef Py_ssize_t group
        cdef const int32_t *four
        for group in range(self.nodes // 4 - 1, -1, -1):
            four = values + 4 * group + 1
            values[self.parent[group]] = min(min(four[0], four[1]), min(four[2], four[3]))

    cdef void step(self, const int32_t *old, int32_t *new, int start) noexcept nogil:
        cdef Py_ssize_t i
        cdef const Link *links = self.links
        cdef int32_t target
        for i in range(self.nodes):
            new[i] = FAR
        for i in range(self.size):
            target = links[i].node[1 - start]
            new[target] = min(new[target], old[links[i].node[start]] + links[i].cost)
        self.spread(new)

    def inherit(self, int32_t[::1] values, Py_ssize_t known):
        """Give the nodes that are new, since there were this many, their parents' values."""
        cdef Py_ssize_t i
        assert values.shape[0] == self.nodes and known > 0
        for i in range(known, self.nodes):
            values[i] = values[self.parent[(i - 1) // 4]]

    def advance(self, int32_t[::1] values, int start, Py_ssize_t rows, Flag stop,
                int32_t[::1] least=None, int32_t rate=0):
        """Go on by some rows, from node 0 of the links or from node 1.

        `least` is lowered to the values on the way, each less `rate` a row, in `RATE_PARTS`.
        """
        cdef Buffer spare = Buffer(self.account)
        cdef int32_t *old = &values[0]
        cdef int32_t *new = <int32_t *>spare.room(4 * self.nodes)
        cdef int32_t *lowest = NULL if least is None else &least[0]
        cdef Py_ssize_t row, i
        cdef int32_t paid
        assert values.shape[0] == self.nodes and (least is None or least.shape[0] == self.nodes)
        with nogil:
            for row in range(rows):
                if sl_load(&stop.raised):
                    break
                self.step(old, new, start)
                old, new, paid = new, old, rate * (row + 1)
                for i in range(self.nodes if lowest else 0):
                    lowest[i] = min(lowest[i], PARTS * min(old[i], FAR // PARTS) - paid)
            if old != &values[0]:
                memcpy(new, old, 4 * self.nodes)

    cdef Py_ssize_t known_levels(self, const Body *body, const int32_t[:, ::1] cells,
                                 int *slots) noexcept nogil:
        cdef Py_ssize_t level
        for level in range(cells.shape[0]):
            slots[2 * level] = slot_of(body, cells[level, 0])
            slots[2 * level + 1] = slot_of(body, cells[level, 1])
            if slots[2 * level] < 0 or slots[2 * level + 1] < 0:
                return level
        return cells.shape[0]

    def exchange(self, Table table, const int32_t[:, ::1] cells, int32_t[::1] owed,
                 int32_t[::1] offered=None, int32_t limit=0):
        """Move the least cost at each of a table's nodes into `owed`, or move `offered` out of it.

        Only the second prunes the table, and it returns the least cost that it then takes out.
        `cells` has the two that each level reveals.
        """
        cdef Body *body = &table.body
        cdef Buffer node_room = Buffer(self.account), amount_room = Buffer(self.account)
        cdef int32_t *nodes = <int32_t *>node_room.room(4 * body.size)
        cdef int32_t *amounts = <int32_t *>amount_room.room(4 * self.nodes)
        cdef int slots[2 * COLUMN_LIMIT]
        cdef Py_ssize_t i, level, levels = self.known_levels(body, cells, slots), size = 0
        cdef int32_t node, lowest = FAR
        cdef bint receiving = offered is not None
        cdef Key key
        cdef Row row
        assert owed.shape[0] == self.nodes and cells.shape[0] == self.windows.shape[0]
        with nogil:
            for i in range(self.nodes):
                amounts[i] = FAR
                if receiving:
                    offered[i] = added(offered[i], owed[i])
            if receiving:
                self.lift(&offered[0])
            for i in range(body.size):
                row, key, node = body.rows[i], body.keys[body.rows[i].key], 0
                for level in range(levels):
                    if not self.child[node]:
                        break
                    node = self.child[node] + <int>(
                        2 * (key >> slots[2 * level] & 1) + (key >> slots[2 * level + 1] & 1))
                if receiving and row.cost + offered[node] > limit:
                    continue
                amounts[node] = min(
                    amounts[node], -max(offered[node], 0) if receiving else row.cost)
                body.rows[size], nodes[size] = row, node
                size += 1
            body.size = size
            for i in range(size):
                body.rows[i].cost -= amounts[nodes[i]]
                lowest = min(lowest, body.rows[i].cost)
            for i in range(size * receiving):
                body.rows[i].cost -= lowest
            self.spread(amounts)
            for i in range(self.nodes):
                owed[i] = added(owed[i], amounts[i])
            self.lift(&owed[0])
        return lowest


cdef inline int32_t added(int32_t a, int32_t b) noexcept nogil:
    return FAR if a >= FAR or b >= FAR else a + b


cdef inline int32_t through(const Link *link, const int32_t *before,
                            const int32_t *after) noexcept nogil:
    return before[link.node[0]] + PARTS * link.cost + after[link.node[1]]
