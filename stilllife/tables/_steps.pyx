"""Join and pass, exactly as docs/reference/certificates.md defines them.

tables.py says why they are sound.
A step returns early if the run is stopped, so the caller must check before it reads on.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from stilllife.tables._keys cimport Index, Moves, add_move, empty_index, entry, index_bits, moved
from stilllife.tables._table cimport (
    FAR,
    SLOTS,
    Account,
    Batch,
    Body,
    Buffer,
    Key,
    Port,
    Row,
    Table,
    bit,
    first_slot,
    slot_of,
)
from stilllife.runtime._machine cimport Flag, sl_add, sl_load


cdef enum:
    MAX_ROWS = 1 << 28  # the most table rows in one table, so that their positions fit 32 bits
    MAX_ADDED = 4  # the most new cells by which a port is refined; with more, it is made anew
    LEVELS = 256  # how many different costs a beam tells apart
    SLICE = 1 << 16  # pairs of table rows between looks at the stop flag


class TooLarge(MemoryError):
    """A join would have too many table rows or cells."""


cdef struct Partner:  # a table row of the second table of a join
    Key added  # its values of the cells that it brings, in their new slots
    int32_t cost


@cython.final
cdef class Worker:
    """A worker takes joins and passes on one thread, and keeps its scratch space between them."""

    cdef Account account
    cdef Flag stop
    cdef Buffer index, keys, groups, starts, partners, made_rows, made_keys, made_index

    def __cinit__(self, Account account not None, Flag stop not None):
        self.account, self.stop = account, stop
        self.index, self.keys, self.groups, self.starts = [Buffer(account) for _ in range(4)]
        self.partners, self.made_rows = Buffer(account), Buffer(account)
        self.made_keys, self.made_index = Buffer(account), Buffer(account)

    cdef inline bint stopped(self) noexcept nogil:
        return sl_load(&self.stop.raised) != 0

    def join(self, list firsts, list seconds, int32_t limit):
        """Return the sum of each pair of tables, without the table rows that cost over `limit`.

        The caller finishes the step with `prune`.
        """
        cdef list made = [Table(self.account) for _ in firsts]
        cdef Batch a = Batch(firsts), b = Batch(seconds), sums = Batch(made)
        cdef Py_ssize_t i
        assert a.size == b.size and 0 <= limit < FAR
        with nogil:
            for i in range(a.size):
                if not self.stopped():
                    self.join_pair(a.bodies[i], b.bodies[i], sums.bodies[i], limit)
        return made

    cdef int join_pair(self, const Body *a, const Body *b, Body *out,
                       int32_t limit) except -1 nogil:
        """Write the sum of tables `a` and `b` to `out`, by a hash join on their shared cells."""
        cdef Moves to_shared, to_added
        cdef Key shared = 0, kept = 0
        cdef bint merging = assign_slots(a, b, out, &to_shared, &to_added, &shared, &kept)

        # Group the second table's rows by their values of the shared cells.
        cdef int bits = index_bits(b.size)
        cdef Index index = empty_index(self.index.room(sizeof(int32_t) << bits), bits)
        cdef Key *keys = <Key *>self.keys.room(b.size * sizeof(Key))
        cdef int32_t *groups = <int32_t *>self.groups.room(b.size * sizeof(int32_t))
        cdef int32_t *starts = <int32_t *>self.starts.room((b.size + 2) * sizeof(int32_t))
        cdef Partner *partners = <Partner *>self.partners.room(b.size * sizeof(Partner))
        cdef int32_t *found
        cdef int32_t count = 0, group, cost
        cdef Py_ssize_t i, j, size = 0, room = 0, pairs = 0, next_look = SLICE
        cdef Key key
        for j in range(b.size):
            key = moved(&to_shared, b.keys[b.rows[j].key])
            found = entry(index, keys, key)
            if found[0] < 0:
                found[0], keys[count], starts[count] = count, key, 0
                count += 1
            groups[j] = found[0]
            starts[found[0]] += 1
        for group in range(1, count):
            starts[group] += starts[group - 1]
        starts[count] = b.size
        for j in range(b.size - 1, -1, -1):
            starts[groups[j]] -= 1
            partners[starts[groups[j]]] = Partner(
                moved(&to_added, b.keys[b.rows[j].key]), b.rows[j].cost)

        # Pair each row of the first table with its group. If cells are minimised away, different
        # pairs can give the same key, and the cheapest stays.
        cdef Row *rows = NULL
        cdef Key *made = NULL
        cdef Index merged = Index(NULL, 0)
        cdef Row row
        for i in range(a.size):
            row = a.rows[i]
            key, cost = a.keys[row.key], row.cost
            group = entry(index, keys, key & shared)[0]
            if group < 0 or cost > limit:
                continue
            if size + starts[group + 1] - starts[group] > room:
                room = max(2 * size, a.size) + starts[group + 1] - starts[group]
                rows = <Row *>self.made_rows.room(room * sizeof(Row), size * sizeof(Row))
                made = <Key *>self.made_keys.room(room * sizeof(Key), size * sizeof(Key))
                if merging:
                    bits = index_bits(room)
                    merged = empty_index(self.made_index.room(sizeof(int32_t) << bits), bits)
                    for j in range(size):
                        entry(merged, made, made[j])[0] = j
            key &= kept
            if not merging:
                for j in range(starts[group], starts[group + 1]):
                    row.cost, row.key = cost + partners[j].cost, size
                    rows[size], made[size] = row, key | partners[j].added
                    size += row.cost <= limit
            else:
                for j in range(starts[group], starts[group + 1]):
                    row.cost, row.key = cost + partners[j].cost, size
                    if row.cost <= limit:
                        found = entry(merged, made, key | partners[j].added)
                        if found[0] < 0:
                            found[0], rows[size], made[size] = size, row, key | partners[j].added
                            size += 1
                        else:
                            rows[found[0]].cost = min(rows[found[0]].cost, row.cost)
            pairs += starts[group + 1] - starts[group]
            if size > MAX_ROWS:
                with gil:
                    raise TooLarge(f"a table would have over {MAX_ROWS} rows")
            if pairs > next_look:
                next_look = pairs + SLICE
                if self.stopped():
                    return 0
        self.account.fill(out, size)
        out.hides_cells = merging
        if size:
            memcpy(out.rows, rows, size * sizeof(Row))
            memcpy(out.keys, made, size * sizeof(Key))
        return 0

    def link(self, list firsts, list seconds):
        """Connect the ports of each pair of tables, as the first pass between them would.

        That changes no table's meaning. Several threads may do it at once, if no table is first in
        two pairs or second in two.
        """
        cdef Batch a = Batch(firsts), b = Batch(seconds)
        cdef Py_ssize_t i
        assert a.size == b.size
        with nogil:
            for i in range(a.size):
                if not self.stopped():
                    self.link_pair(a.bodies[i], b.bodies[i])

    cdef int link_pair(self, Body *a, Body *b) except -1 nogil:
        """Number the values that two tables share, at port 1 of `a` and port 0 of `b`.

        A numbering that is still complete is kept, unless most of its nodes have fallen out of use.
        """
        cdef Port *ours = &a.port[1]
        cdef Port *theirs = &b.port[0]
        cdef bint known = ours.stamp != 0 and ours.stamp == theirs.stamp
        if known and ours.whole and theirs.whole and ours.nodes <= 2 * (a.size + b.size):
            return 0
        cdef Moves moves
        cdef Key rest = b.slots, in_a = 0, in_b = 0, key
        cdef Key added_a[SLOTS]
        cdef Key added_b[SLOTS]
        cdef int slot, target, added = 0, bits
        moves.count = 0
        while rest:
            slot = first_slot(rest)
            rest &= rest - 1
            target = slot_of(a, b.cell[slot])
            if target >= 0:
                add_move(&moves, slot, target)
                in_a, in_b = in_a | bit(target), in_b | bit(slot)
                if not theirs.slots & bit(slot):
                    added_a[added], added_b[added] = bit(target), bit(slot)
                    added += 1

        cdef int32_t count = 0
        cdef int32_t *found
        cdef Key *keys
        cdef Index index
        cdef Py_ssize_t i
        if known and added <= MAX_ADDED:
            i = (<Py_ssize_t>ours.nodes << added) * sizeof(int32_t)
            found = <int32_t *>memset(self.index.room(i), -1, i)
            count = refine(a, 1, added_a, added, found, 0)
            count = refine(b, 0, added_b, added, found, count)
        else:
            bits = index_bits(a.size + b.size)
            index = empty_index(self.index.room(sizeof(int32_t) << bits), bits)
            keys = <Key *>self.keys.room((a.size + b.size) * sizeof(Key))
            for i in range(a.size):
                a.rows[i].node[1] = number(index, keys, a.keys[a.rows[i].key] & in_a, &count)
            for i in range(b.size):
                key = moved(&moves, b.keys[b.rows[i].key])
                b.rows[i].node[0] = number(index, keys, key, &count)
        cdef int64_t stamp = sl_add(&self.account.stamps, 1)
        ours[0], theirs[0] = Port(stamp, in_a, count, True), Port(stamp, in_b, count, True)
        return 0

    def send(self, list sources, list targets, const uint8_t[::1] opens_line, bint half,
             int64_t slack, Py_ssize_t beam=0):
        """Pass from each source to its target, in order. Return the slack and the steps taken.

        The slack is negative if the last step was a refutation. `opens_line` marks the steps that
        begin a line of the certificate, where the limit becomes the slack. With `half`, each pass
        moves half of its amounts.

        With a `beam`, a target loses its costliest table rows until it has at most that many, or
        all cost nothing. That is no step of a proof.
        """
        cdef Batch a = Batch(sources), b = Batch(targets)
        cdef Py_ssize_t done = 0
        cdef int32_t limit = slack
        assert a.size == b.size == opens_line.shape[0] and slack < FAR
        with nogil:
            while done < a.size and slack >= 0 and not self.stopped():
                limit = slack if opens_line[done] else limit
                slack -= self.send_pair(a.bodies[done], b.bodies[done], half, limit)
                if 0 < beam < b.bodies[done].size:
                    drop_costliest(b.bodies[done], beam)
                done += 1
        return slack, done

    cdef int32_t send_pair(self, Body *a, Body *b, bint half, int32_t limit) except -1 nogil:
        """Pass from `a` to `b`, and take the least cost out of `b`. Return that cost.

        It is FAR or more if no table row of `b` is left within the limit.
        """
        cdef int side = not (a.port[0].stamp != 0 and a.port[0].stamp == b.port[1].stamp)
        if side:
            self.link_pair(a, b)
        else:
            self.link_pair(b, a)
        cdef Py_ssize_t i, size = 0, nodes = a.port[side].nodes
        cdef int32_t *least = <int32_t *>self.index.room(nodes * sizeof(int32_t))
        cdef int32_t cost, lowest = FAR
        cdef Row *rows = a.rows
        for i in range(nodes):
            least[i] = FAR
        for i in range(a.size):
            least[rows[i].node[side]] = min(least[rows[i].node[side]], rows[i].cost)
        for i in range(a.size):
            rows[i].cost -= least[rows[i].node[side]] >> half
        rows = b.rows
        cdef int32_t amount
        cdef bint stays
        for i in range(b.size):
            amount, cost = least[rows[i].node[1 - side]], rows[i].cost
            stays = cost + amount <= limit
            cost += amount >> half
            rows[size] = rows[i]
            rows[size].cost = cost
            lowest = min(lowest, cost | (stays - 1 & FAR))
            size += stays
        b.size = size
        subtract_cost(b, lowest)
        return lowest


cdef int assign_slots(const Body *a, const Body *b, Body *out, Moves *to_shared, Moves *to_added,
                      Key *shared, Key *kept) except -1 nogil:
    """Decide which cell each slot of a join's sum holds. Return whether any is minimised away.

    The sum keeps the slots of `a`. A cell is minimised away when no window outside the sum holds
    it. `shared` gets the slots of `a` whose cells `b` holds too, and `kept` those that stay.
    `to_shared` and `to_added` get the moves from the slots of `b` to the shared slots and to the
    new ones.
    """
    cdef Key rest = b.slots, brought = 0
    cdef int slot, target, side
    cdef bint merging = False
    memcpy(out, a, sizeof(Body))
    out.keys, out.rows, out.size = NULL, NULL, 0
    to_shared.count = to_added.count = 0
    while rest:
        slot = first_slot(rest)
        rest &= rest - 1
        target = slot_of(a, b.cell[slot])
        if target >= 0:
            add_move(to_shared, slot, target)
            shared[0] |= bit(target)
            out.held[target] += b.held[slot]
        elif b.held[slot] < b.total[slot]:
            brought |= bit(slot)
        else:
            merging = True
    rest = a.slots
    while rest:
        slot = first_slot(rest)
        rest &= rest - 1
        if out.held[slot] == out.total[slot]:
            out.slots, out.cell[slot], merging = out.slots ^ bit(slot), -1, True
    kept[0] = out.slots
    for side in range(2):
        out.port[side].whole = False
        if out.port[side].slots & ~out.slots:  # then the table that shared them is in the sum
            out.port[side].stamp = 0
    while brought:
        if not ~out.slots:
            with gil:
                raise TooLarge(f"a table would have over {SLOTS} cells")
        slot, target = first_slot(brought), first_slot(~out.slots)
        brought &= brought - 1
        add_move(to_added, slot, target)
        out.slots |= bit(target)
        out.cell[target], out.held[target] = b.cell[slot], b.held[slot]
        out.total[target] = b.total[slot]
    return merging


cdef inline int32_t number(Index index, Key *keys, Key key, int32_t *count) noexcept nogil:
    """Return the number of `key` among the keys so far. A new key gets the next, `count`."""
    cdef int32_t *found = entry(index, keys, key)
    if found[0] < 0:
        found[0], keys[count[0]] = count[0], key
        count[0] += 1
    return found[0]


cdef inline int32_t refine(Body *body, int side, const Key *cells, int added, int32_t *numbers,
                           int32_t count) noexcept nogil:
    """Split the nodes of a port by the values of some more cells. Return the nodes made so far.

    An old node and the values of the added cells decide a new node, so no hash is needed. `numbers`
    holds the new node for each such combination, or -1, and `count` is how many it has.
    """
    cdef Py_ssize_t i, place
    cdef int k, fresh
    cdef Key key
    for i in range(body.size):
        key, place = body.keys[body.rows[i].key], body.rows[i].node[side]
        for k in range(added):
            place = 2 * place + (key & cells[k] != 0)
        fresh = numbers[place] < 0
        numbers[place] += (count + 1) * fresh
        body.rows[i].node[side] = numbers[place]
        count += fresh
    return count


cdef inline void subtract_cost(Body *body, int32_t amount) noexcept nogil:
    cdef Py_ssize_t i
    if amount:
        for i in range(body.size):
            body.rows[i].cost -= amount


cdef void drop_costliest(Body *body, Py_ssize_t beam) noexcept nogil:
    """Keep the table rows up to the highest cost that leaves at most `beam` of them.

    Those that cost nothing always stay. The table must have more than `beam` table rows.
    """
    cdef int32_t sizes[LEVELS]
    cdef Py_ssize_t i, size = 0
    cdef int limit = 0
    memset(sizes, 0, sizeof(sizes))
    for i in range(body.size):
        sizes[min(body.rows[i].cost, LEVELS - 1)] += 1
    while sizes[limit] + sizes[limit + 1] <= beam:
        sizes[limit + 1] += sizes[limit]
        limit += 1
    for i in range(body.size):
        body.rows[size] = body.rows[i]
        size += body.rows[size].cost <= limit
    body.size = size


def keep_cheapest(Table table, Py_ssize_t beam):
    """Cut a table down to at most `beam` of its cheapest table rows. This proves nothing.

    If more than that many cost nothing, an evenly spaced sample of those stays.
    """
    cdef Body *body = &table.body
    cdef Py_ssize_t i
    if body.size > beam:
        drop_costliest(body, beam)
    if body.size > beam:
        for i in range(beam):
            body.rows[i] = body.rows[i * body.size // beam]
        body.size = beam


def prune(list tables, const uint8_t[::1] opens_line, int64_t slack):
    """Finish joins that were made together, with `slack` as their limit.

    In order, each table loses its table rows over its line's limit, and its least cost comes out of
    it and out of the slack. Return the slack and the steps taken, as `Worker.send` does.
    """
    cdef Batch batch = Batch(tables)
    cdef Body *body
    cdef Py_ssize_t done = 0, i, size
    cdef int32_t limit = slack, lowest
    assert batch.size == opens_line.shape[0]
    with nogil:
        while done < batch.size and slack >= 0:
            body, size, lowest = batch.bodies[done], 0, FAR
            limit = slack if opens_line[done] else limit
            for i in range(body.size):
                lowest = min(lowest, body.rows[i].cost)
                body.rows[size] = body.rows[i]
                size += body.rows[size].cost <= limit
            body.size = size
            subtract_cost(body, lowest)
            slack -= lowest
            done += 1
    return slack, done
