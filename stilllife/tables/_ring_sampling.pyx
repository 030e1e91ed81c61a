"""What dives, case splits and the ring filter do with a ring's tables.

None of it is a step of a certificate. Where a function takes `depths`, that gives each cell's
layer, counted from the border inwards.
"""

from libc.math cimport sqrtf
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint64_t

from stilllife.tables._keys cimport Index, Moves, add_move, empty_index, entry, index_bits, moved
from stilllife.tables._table cimport (
    FAR,
    SLOTS,
    Account,
    Batch,
    Body,
    Buffer,
    Key,
    Row,
    Table,
    bit,
    first_slot,
    slot_of,
)


cdef enum:
    OPEN = 2  # in place of a cell's value, 0 or 1, while that is not known

UNKNOWN = OPEN  # the same, for Python


cdef struct Node:  # what is known of the paths to one node of a port
    int32_t cost  # the least cost of a path
    float weight  # in proportion to the number of paths with that cost


cdef struct Lottery:  # a weighted random choice among entries that come one at a time
    double total  # the weight of the entries so far
    double chance  # a uniform random number


def draw(list tables, Account account, const double[::1] uniform, int32_t[::1] chosen,
         bint evenly=False):
    """Choose a table row of each table at random, such that neighbours agree, into `chosen`.

    Return their total cost, or None if the attempt fails. The tables must be linked in a cycle,
    which is cut before the first. `uniform` has a random number for each table, and one more.

    The node at the cut is one that ends a cheapest path round. The table rows are drawn uniformly
    from that node's cheapest cycles, if it has any. That favours stretches with many variants,
    which are the likeliest to go on inwards. With `evenly`, only the variants of the last few
    tables count for much, so that rare stretches are drawn more often.
    """
    cdef Batch ring = Batch(tables)
    cdef Buffer buffer = Buffer(account)
    cdef Py_ssize_t position, i, count = ring.bodies[0].port[0].nodes, total = count
    assert uniform.shape[0] > ring.size == chosen.shape[0]
    for position in range(ring.size):
        assert (ring.bodies[position].port[1].stamp
                == ring.bodies[(position + 1) % ring.size].port[0].stamp)
        total += ring.bodies[position].port[1].nodes
    cdef Node *first = <Node *>buffer.room(total * sizeof(Node))
    cdef Node *last = first + total - count
    cdef Node *nodes = last
    cdef int32_t node = 0, cost = FAR
    cdef Lottery lottery = Lottery(0, uniform[ring.size])
    cdef const Body *body
    cdef Row row
    with nogil:
        for i in range(count):
            first[i] = Node(0, 1)
        find_cheapest_paths(ring, first, evenly)
        for i in range(count):
            cost = min(cost, last[i].cost)
        for i in range(count):
            if last[i].cost == cost and wins(&lottery, last[i].weight):
                node = i
        for i in range(count):
            first[i] = Node(0 if i == node else FAR, 1)
        find_cheapest_paths(ring, first, evenly)
    if last[node].cost >= FAR:
        return None
    cost = last[node].cost
    with nogil:
        for position in range(ring.size - 1, -1, -1):
            body, lottery = ring.bodies[position], Lottery(0, uniform[position])
            last, nodes = nodes, nodes - body.port[0].nodes
            for i in range(body.size):
                row = body.rows[i]
                if row.node[1] == node and nodes[row.node[0]].cost + row.cost == last[node].cost:
                    if wins(&lottery, nodes[row.node[0]].weight):
                        chosen[position] = i
            node = body.rows[chosen[position]].node[0]
    return cost


cdef inline bint wins(Lottery *lottery, double weight) noexcept nogil:
    """Add an entry to a lottery, and return whether it replaces the winner so far.

    Its chance is its share of the weight so far. What is left of the random number is stretched to
    serve again.
    """
    lottery.total += weight
    cdef double share = weight / lottery.total
    if lottery.chance < share or share == 1:
        lottery.chance /= share
        return True
    lottery.chance = (lottery.chance - share) / (1 - share)
    return False


cdef void find_cheapest_paths(Batch ring, Node *known, bint evenly) noexcept nogil:
    """Fill in the nodes after each table, in order, from those before the first.

    `known` holds the nodes before the first table, and has room for all the others after them.
    """
    cdef const Body *body
    cdef Node *reached
    cdef Node *target
    cdef Py_ssize_t position, i
    cdef int32_t cost
    cdef float greatest
    for position in range(ring.size):
        body = ring.bodies[position]
        reached = known + body.port[0].nodes
        for i in range(body.port[1].nodes):
            reached[i] = Node(FAR, 0)
        for i in range(body.size):
            target = &reached[body.rows[i].node[1]]
            target.cost = min(target.cost, known[body.rows[i].node[0]].cost + body.rows[i].cost)
        for i in range(body.size):
            target = &reached[body.rows[i].node[1]]
            cost = known[body.rows[i].node[0]].cost + body.rows[i].cost
            target.weight += known[body.rows[i].node[0]].weight * (cost == target.cost)
        greatest = 1e-15  # no weight may overflow, or underflow to 0
        for i in range(body.port[1].nodes):
            greatest = max(greatest, reached[i].weight * (reached[i].cost < FAR))
        for i in range(body.port[1].nodes):
            reached[i].weight = min(max(reached[i].weight / greatest, <float>1e-15), <float>1)
        for i in range(body.port[1].nodes if evenly else 0):
            reached[i].weight = sqrtf(reached[i].weight)
        known = reached


def commit(list tables, const int32_t[::1] chosen, const uint16_t[::1] depths, int least_depth,
           Py_ssize_t max_rows):
    """Keep only the table rows that agree with their table's chosen one on its outermost cells.

    That fixes the layers outside `least_depth`, and as few further layers as leave the table with
    at most `max_rows` table rows.
    """
    cdef Batch ring = Batch(tables)
    cdef Body *body
    cdef Key layer, rest, key, others
    cdef Py_ssize_t position, i, size
    cdef int slot, depth
    with nogil:
        for position in range(ring.size):
            body = ring.bodies[position]
            key, rest = body.keys[body.rows[chosen[position]].key], body.slots
            while rest:
                depth, layer, others = 1 << 16, 0, rest
                while others:
                    slot = first_slot(others)
                    others &= others - 1
                    if depths[body.cell[slot]] < depth:
                        depth, layer = depths[body.cell[slot]], 0
                    layer |= <Key>(depths[body.cell[slot]] == depth) << slot
                if body.size <= max_rows and depth >= least_depth:
                    break
                rest, size = rest ^ layer, 0
                for i in range(body.size):
                    body.rows[size] = body.rows[i]
                    size += not (body.keys[body.rows[size].key] ^ key) & layer
                body.size = size


def halve(Table one, Table other):
    """Split two copies of a table into two cases, by the cell that divides it most evenly.

    `one` keeps the table rows in which that cell is live, and `other` keeps the rest.
    """
    cdef Body *halves[2]
    cdef Py_ssize_t live[SLOTS]
    cdef Py_ssize_t i, size, total = one.body.size
    cdef Key key
    cdef int slot, half, best = 0
    halves[0], halves[1] = &other.body, &one.body
    with nogil:
        for slot in range(SLOTS):
            live[slot] = 0
        for i in range(total):
            key = one.body.keys[one.body.rows[i].key]
            while key:
                live[first_slot(key)] += 1
                key &= key - 1
        for slot in range(SLOTS):
            if min(live[slot], total - live[slot]) > min(live[best], total - live[best]):
                best = slot
        for half in range(2):
            size = 0
            for i in range(total):
                halves[half].rows[size] = halves[half].rows[i]
                size += (halves[half].keys[halves[half].rows[size].key] & bit(best) != 0) == half
            halves[half].size = size


def settle(list tables, const uint16_t[::1] depths, int depth, uint8_t[::1] cells):
    """Record the outer cells that have only one value left, and remove them from the tables.

    A cell in a layer outside `depth` is written to `cells` if all the rows of some table agree on
    it. Then every table loses the known cells, and its table rows that disagree with them. Return
    whether every table still has a table row.
    """
    cdef Batch ring = Batch(tables)
    cdef Body *body
    cdef Key rest, key, gone
    cdef Py_ssize_t position, i, size = 1
    cdef int slot
    with nogil:
        for position in range(ring.size):
            body = ring.bodies[position]
            key, rest = body.keys[body.rows[0].key], body.slots
            for i in range(body.size):
                rest &= ~(body.keys[body.rows[i].key] ^ key)
            while rest:
                slot = first_slot(rest)
                rest &= rest - 1
                if depths[body.cell[slot]] < depth:
                    cells[body.cell[slot]] = key & bit(slot) != 0
        for position in range(ring.size):
            body = ring.bodies[position]
            gone = known_slots(body, &cells[0], &key)
            if not gone:
                continue
            size = 0
            for i in range(body.size):
                body.rows[size] = body.rows[i]
                body.keys[body.rows[size].key] ^= key
                size += not body.keys[body.rows[size].key] & gone
            if not size:
                break
            for slot in range(SLOTS):
                if gone & bit(slot):
                    body.cell[slot] = -1
            body.size, body.slots = size, body.slots ^ gone
            body.port[0].slots &= ~gone
            body.port[1].slots &= ~gone
    return size > 0


cdef Key known_slots(const Body *body, const uint8_t *cells, Key *values) noexcept nogil:
    """Return the slots whose cells have a value in `cells`, and write those to `values`."""
    cdef Key slots = 0, rest = body.slots
    cdef int slot
    values[0] = 0
    while rest:
        slot = first_slot(rest)
        rest &= rest - 1
        if cells[body.cell[slot]] != OPEN:
            slots |= bit(slot)
            values[0] |= <Key>cells[body.cell[slot]] << slot
    return slots


def reveal(Table first, Table second, Account account, uint8_t[::1] cells):
    """Recover the cells that a join of two tables minimised away, and write them to `cells`.

    They come from the cheapest pair of table rows that agree with each other and with the cells
    already known. Return whether there is such a pair. If not, `cells` is left spoilt.
    """
    cdef const Body *a = &first.body
    cdef const Body *b = &second.body
    cdef Buffer entries = Buffer(account), room = Buffer(account)
    cdef int slot, bits = index_bits(b.size)
    cdef Index index = empty_index(entries.room(sizeof(int32_t) << bits), bits)
    cdef Key *keys = <Key *>room.room(b.size * sizeof(Key))
    cdef Key values, slots, shared = 0, ours = 0, theirs = 0
    cdef Moves moves
    cdef Py_ssize_t i, j
    cdef int32_t least = FAR
    cdef int32_t *found
    moves.count = 0
    for slot in range(SLOTS):
        if b.slots & bit(slot) and slot_of(a, b.cell[slot]) >= 0:
            add_move(&moves, slot, slot_of(a, b.cell[slot]))
            shared |= bit(slot_of(a, b.cell[slot]))
    slots = known_slots(b, &cells[0], &values)
    for j in range(b.size):
        if b.keys[b.rows[j].key] & slots == values:
            keys[j] = moved(&moves, b.keys[b.rows[j].key])
            found = entry(index, keys, keys[j])
            if found[0] < 0 or b.rows[j].cost < b.rows[found[0]].cost:
                found[0] = j
    slots = known_slots(a, &cells[0], &values)
    for i in range(a.size):
        if a.keys[a.rows[i].key] & slots == values:
            j = entry(index, keys, a.keys[a.rows[i].key] & shared)[0]
            if j >= 0 and a.rows[i].cost + b.rows[j].cost < least:
                least = a.rows[i].cost + b.rows[j].cost
                ours, theirs = a.keys[a.rows[i].key], b.keys[b.rows[j].key]
    for slot in range(SLOTS):
        if a.slots & bit(slot):
            cells[a.cell[slot]] = ours & bit(slot) != 0
        if b.slots & bit(slot):
            cells[b.cell[slot]] = theirs & bit(slot) != 0
    return least < FAR


def rule_out(Table table, const int32_t[:, ::1] cells, uint8_t[:, ::1] absent):
    """Set `absent[window, value]` to whether no table row gives that window that value.

    A window is skipped unless the table holds all its cells. They are given as for
    `_table.windows`, and must all be different or dead.
    """
    cdef const Body *body = &table.body
    cdef Moves moves
    cdef Py_ssize_t window, i
    cdef int place, slot
    assert cells.shape[0] == absent.shape[0] and absent.shape[1] == 512
    with nogil:
        for window in range(cells.shape[0]):
            moves.count = 0
            for place in range(9):
                if cells[window, place] >= 0:
                    slot = slot_of(body, cells[window, place])
                    if slot < 0:
                        break
                    add_move(&moves, slot, 8 - place)
            else:
                absent[window, :] = 1
                for i in range(body.size):
                    absent[window, <int>moved(&moves, body.keys[body.rows[i].key])] = 0


def keep_listed(list tables, const int32_t[:, ::1] cells, const uint64_t[::1] listed,
                Account account):
    """Keep only the table rows whose values of some cells are in a list.

    Each table has its own `cells`, all of which it must hold. The first gives the lowest bit of a
    number in the list. Return whether every table still has a table row.
    """
    cdef Batch batch = Batch(tables)
    cdef Buffer entries = Buffer(account), room = Buffer(account)
    cdef int place, slot, bits = index_bits(4 * listed.shape[0])  # most lookups are misses
    cdef Index index = empty_index(entries.room(sizeof(int32_t) << bits), bits)
    cdef Key *keys = <Key *>room.room(listed.shape[0] * sizeof(Key))
    cdef Body *body
    cdef Moves moves
    cdef Py_ssize_t position, i, size = 1
    assert cells.shape[0] == batch.size and cells.shape[1] <= 64
    with nogil:
        for i in range(listed.shape[0]):
            keys[i] = listed[i]
            entry(index, keys, keys[i])[0] = i
        for position in range(batch.size):
            body, moves.count, size = batch.bodies[position], 0, 0
            for place in range(cells.shape[1]):
                slot = slot_of(body, cells[position, place])
                if slot < 0:
                    with gil:
                        raise ValueError(f"a table does not hold cell {cells[position, place]}")
                add_move(&moves, slot, place)
            for i in range(body.size):
                body.rows[size] = body.rows[i]
                size += entry(index, keys, moved(&moves, body.keys[body.rows[i].key]))[0] >= 0
            body.size = size
            if not size:
                break
    return size > 0
