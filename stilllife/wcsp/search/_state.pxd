# A weighted CSP in the middle of a search, and the means to undo any change to it.
#
# Invariant: an assignment of the open variables costs `lower`, plus their unary costs, plus the
# linked functions, and none of those is negative. That is exact for every assignment that costs
# less than `limit`; the others may look costlier, or be gone. So `lower` is a lower bound, and a
# dead end is just lower >= limit. Sums stop at `top`.
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from stilllife.runtime._machine cimport sl_load
from stilllife.wcsp._buffers cimport address


cdef extern from *:
    int leading_zeros "__builtin_clzll"(unsigned long long word) noexcept nogil


cdef struct Arc:  # one variable's place in one function
    Arc *previous  # in the variable's list
    Arc *next
    Function *function
    Variable *variable
    int64_t stride  # in a dense table
    int64_t *moved  # binary: per value, the cost moved out to the variable, less that moved in
    int32_t *support  # binary: per value, the other variable's value that was cheapest last time
    int64_t costly  # binary: no value has more partners than this at a cost; see `unmoved`

cdef struct Function:  # one of the network's, or one that the search has made
    int64_t arity
    int64_t open  # how many of its variables are
    Arc *arcs
    const int64_t *costs  # a dense table, or one cost per listed tuple; never changed
    const int32_t *tuples  # NULL if dense
    int32_t *listed  # the tuples' numbers; the first `matching` agree with the assigned variables
    int64_t matching
    int64_t unlisted  # the cost of any other tuple
    Function *origin  # what to blame for a dead end that this function causes
    int64_t unmoved  # binary: `costly` has been counted, and no cost was moved in or out since
    int64_t stamp  # equals State.stamp when marked

cdef struct Variable:
    int64_t index
    int64_t domain  # the number of values at the start
    int64_t size  # the number left, which are the first in `values`
    int32_t *values
    int64_t *unary
    int64_t place  # in State.variables_left; it is open if that is below State.open
    int64_t value  # once assigned; scratch while it is open
    Arc arcs  # the head of a circular list of the linked functions
    int64_t degree  # the length of that list
    Variable *eliminated_before
    Function *reason  # the last function to raise one of its unary costs
    int64_t stamp  # equals State.stamp when marked
    int64_t favourite  # breaks ties between values
    int64_t supported  # the value that last had a full support in every binary function
    double activity
    uint64_t *normal  # these three are scratch for a component's key, per position in `values`
    uint64_t *amounts
    char *chosen

cdef struct BinaryRow:  # a binary function at one value; a local copy, which no store can alias
    const int64_t *costs
    int64_t stride
    const int64_t *moved
    int64_t own, top

cdef struct Queue:  # a set of variables, taken from the highest index down
    uint64_t *words
    int64_t end  # no word from here on has a member
    char *blocks  # per 64 words: 0 only if none of them has a member

cdef struct Decision:  # a point that the search can go back to
    Decision *before
    Variable *variable  # NULL where a part begins instead
    void *part
    int64_t low, high  # the values kept
    int64_t changes, work  # the trail's length and the work done before it
    int64_t bound  # `lower` at the first decision, which holds for all that is left to search

cdef struct Change:  # an entry of the trail
    void *word
    int64_t old

cdef struct Chunk:  # the head of a block of memory
    Chunk *next
    char *end

cdef struct State:
    int64_t top, limit, lower
    int64_t max_unary  # no variable from `base` on has a value left that costs more
    int64_t max_spread  # the most entries in a binary table made from a few listed tuples
    Variable *variables
    Variable **variables_left
    int64_t count, open
    int64_t base  # the variables before this place wait, while an independent part is searched
    Decision *last
    Variable *last_eliminated
    Function *culprit  # the last function to raise any cost
    Queue decided  # one value left
    Queue shrunk  # lost a value
    Queue costlier  # lost a value, or a unary cost rose
    Queue doubted  # it or a neighbour was costlier
    Queue loosened  # may have lost a neighbour
    int64_t stamp
    int64_t *rows[3]  # scratch, each as long as the largest domain
    Variable **scratch  # with room for every variable
    int64_t work  # roughly, table entries read
    const int64_t *stop
    Change *trail
    int64_t changes, trail_capacity
    Chunk *chunk  # functions made during the search live on a stack of chunks
    char *unused
    void *owner  # a Python object with `new_chunk(bytes)`, `new_trail(bytes)` and `new_memo()`


cdef inline int grow_trail(State *s) except -1 with gil:
    """Double the room of the trail, which lists the old contents of changed words."""
    cdef int64_t size = (2 * s.trail_capacity + 1024) * sizeof(Change)
    s.trail = <Change *>address((<object>s.owner).new_trail(size), size)
    s.trail_capacity = size // sizeof(Change)
    return 0


cdef inline int save(State *s, void *word) except -1 nogil:
    """Remember an 8-byte word that is about to change, so that `undo` can restore it."""
    if s.changes == s.trail_capacity:
        grow_trail(s)
    s.trail[s.changes].word = word
    memcpy(&s.trail[s.changes].old, word, 8)
    s.changes += 1
    return 0


cdef inline int change(State *s, int64_t *word, int64_t value) except -1 nogil:
    """Set a word in a way that `undo` can reverse."""
    save(s, word)
    word[0] = value
    return 0


cdef inline void undo(State *s, int64_t changes) noexcept nogil:
    """Restore every word that was saved since the trail had this length."""
    s.work += s.changes - changes
    while s.changes > changes:
        s.changes -= 1
        memcpy(s.trail[s.changes].word, &s.trail[s.changes].old, 8)


cdef inline Chunk *new_chunk(State *s, int64_t size) except NULL with gil:
    """Return a new block of memory with room for at least this many bytes."""
    array = (<object>s.owner).new_chunk(size + sizeof(Chunk))
    cdef Chunk *chunk = <Chunk *>address(array, size + sizeof(Chunk))
    chunk.next, chunk.end = NULL, <char *>chunk + <int64_t>len(array)
    return chunk


cdef inline void *allocate(State *s, int64_t size) except NULL nogil:
    """Return this many zeroed bytes, which `undo` gives back."""
    size = (size + 7) // 8 * 8
    save(s, &s.unused)
    while size > s.chunk.end - s.unused:
        if s.chunk.next == NULL:
            s.chunk.next = new_chunk(s, size)
        save(s, &s.chunk)
        s.chunk = s.chunk.next
        s.unused = <char *>(s.chunk + 1)
    s.unused += size
    s.work += size // 32
    return memset(s.unused - size, 0, size)


cdef inline int descend(State *s, Variable *x, int64_t low, int64_t high) except -1 nogil:
    """Begin a decision that keeps x's values from `low` to `high`, or with NULL a part."""
    if s.last == NULL:  # nothing done at the root is ever undone
        s.changes = 0
    cdef int64_t changes = s.changes, work = s.work
    cdef Decision *decision = <Decision *>allocate(s, sizeof(Decision))
    decision[0] = Decision(s.last, x, NULL, low, high, changes, work,
                           s.last.bound if s.last else s.lower)
    s.last = decision
    return 0


cdef inline int poll(State *s) except -1 nogil:
    """Raise if the run was told to stop. After that, the state must not be used again."""
    if sl_load(s.stop):
        with gil:
            (<object>s.owner).check()
    return 0


cdef inline int new_queue(State *s, Queue *queue) except -1 nogil:
    """Allocate an empty queue with room for every variable."""
    queue.words = <uint64_t *>allocate(s, s.count // 8 + 8)
    queue.blocks = <char *>allocate(s, s.count // 4096 + 1)
    return 0


cdef inline void push(Queue *queue, Variable *x) noexcept nogil:
    queue.words[x.index >> 6] |= 1ULL << (x.index & 63)
    queue.blocks[x.index >> 12] = True
    queue.end = max(queue.end, (x.index >> 6) + 1)


cdef inline Variable *pop(State *s, Queue *queue) noexcept nogil:
    """Remove and return the open variable with the highest index, or NULL if there is none."""
    cdef int bit
    cdef Variable *x
    while queue.end:
        if queue.words[queue.end - 1] == 0:
            queue.end -= 1
            if queue.end & 63 == 0 or not queue.blocks[queue.end >> 6]:
                queue.blocks[queue.end >> 6] = False
                queue.end &= ~63
            continue
        bit = 63 - leading_zeros(queue.words[queue.end - 1])
        queue.words[queue.end - 1] ^= 1ULL << bit
        x = &s.variables[(queue.end - 1) * 64 + bit]
        if is_open(s, x):
            return x
    return NULL


cdef inline void clear(Queue *queue) noexcept nogil:
    memset(queue.words, 0, 8 * queue.end)
    queue.end = 0


cdef inline bint is_open(State *s, Variable *x) noexcept nogil:
    """Return whether a variable is neither assigned nor eliminated."""
    return x.place < s.open


cdef inline void move(State *s, Variable *x, int64_t place) noexcept nogil:
    """Swap a variable with the one at another place. Both places are from `base` to `open`.

    The order within that range is free, so `undo` does not restore it.
    """
    cdef Variable *other = s.variables_left[place]
    s.variables_left[x.place], s.variables_left[place] = other, x
    x.place, other.place = place, x.place


cdef inline int close(State *s, Variable *x) except -1 nogil:
    """Take a variable out of the open ones."""
    move(s, x, s.open - 1)
    return change(s, &s.open, s.open - 1)


cdef inline Function *new_function(State *s, Variable **scope, int64_t arity) except NULL nogil:
    """Return a function that is not linked and has no costs yet.

    In a dense table, its last variable changes fastest.
    """
    cdef Function *f = <Function *>allocate(s, sizeof(Function) + arity * sizeof(Arc))
    cdef int64_t i
    cdef uint64_t stride = 1  # wraps around for a wide sparse function, which never reads it
    f.arity, f.open, f.arcs, f.origin = arity, arity, <Arc *>(f + 1), f
    for i in range(arity - 1, -1, -1):
        f.arcs[i].function, f.arcs[i].variable, f.arcs[i].stride = f, scope[i], stride
        stride *= scope[i].domain
    return f


cdef inline int link(State *s, Function *f) except -1 nogil:
    """Add a function to the list of each of its variables."""
    cdef Arc *arc
    cdef Arc *head
    cdef int64_t i
    for i in range(f.arity):
        arc = &f.arcs[i]
        head = &arc.variable.arcs
        arc.previous, arc.next = head, head.next
        save(s, &head.next.previous)
        save(s, &head.next)
        head.next.previous = arc
        head.next = arc
        change(s, &arc.variable.degree, arc.variable.degree + 1)
    return 0


cdef inline int unlink(State *s, Function *f) except -1 nogil:
    """Remove a function from the lists of its open variables.

    A closed variable keeps its list, from which an eliminated one gets its value in the end.
    """
    cdef Arc *arc
    cdef int64_t i
    for i in range(f.arity):
        arc = &f.arcs[i]
        if is_open(s, arc.variable):
            save(s, &arc.previous.next)
            save(s, &arc.next.previous)
            arc.previous.next, arc.next.previous = arc.next, arc.previous
            change(s, &arc.variable.degree, arc.variable.degree - 1)
            push(&s.loosened, arc.variable)
    return 0


cdef inline Arc *opposite(Arc *arc) noexcept nogil:
    """Return the other arc of a binary function."""
    return arc.function.arcs + (arc == arc.function.arcs)


cdef inline int64_t binary_cost(State *s, Arc *x, int64_t a, Arc *y, int64_t b) noexcept nogil:
    """Return what a binary function now costs when its variables have the values a and b."""
    cdef int64_t cost = x.function.costs[a * x.stride + b * y.stride]
    return s.top if cost >= s.top else cost - x.moved[a] - y.moved[b]


cdef inline BinaryRow row_of(State *s, Arc *x, int64_t a) noexcept nogil:
    """Return the entries of a binary function in which this arc's variable has the value a."""
    cdef Arc *y = opposite(x)
    return BinaryRow(x.function.costs + a * x.stride, y.stride, y.moved, x.moved[a], s.top)


cdef inline int64_t row_cost(const BinaryRow *row, int64_t b) noexcept nogil:
    """Return a row's entry for the value b of the other variable."""
    cdef int64_t cost = row.costs[b * row.stride]
    return row.top if cost >= row.top else cost - row.own - row.moved[b]


cdef inline void add_slice(State *s, Arc *along, int64_t *sums) noexcept nogil:
    """Add to `sums` what a function costs for each value left to the variable of this arc.

    Each of the function's other variables is taken to have its `value`.
    """
    cdef Function *f = along.function
    cdef Variable *x = along.variable
    cdef int64_t i, j, a, start = 0, position = along - f.arcs
    cdef int64_t *row = s.rows[0]
    cdef const int32_t *values
    cdef BinaryRow binary
    s.work += 2 * x.size + f.arity + f.matching
    if along.moved:
        binary = row_of(s, opposite(along), opposite(along).variable.value)
        for a in x.values[:x.size]:
            sums[a] = min(sums[a] + row_cost(&binary, a), binary.top)
    elif f.tuples == NULL:
        for j in range(f.arity):
            if j != position:
                start += f.arcs[j].variable.value * f.arcs[j].stride
        for a in x.values[:x.size]:
            sums[a] = min(sums[a] + f.costs[start + a * along.stride], s.top)
    else:
        for a in x.values[:x.size]:
            row[a] = f.unlisted
        for i in f.listed[:f.matching]:
            values = f.tuples + i * f.arity
            for j in range(f.arity):
                if j != position and values[j] != f.arcs[j].variable.value:
                    break
            else:
                row[values[position]] = f.costs[i]
        for a in x.values[:x.size]:
            sums[a] = min(sums[a] + row[a], s.top)
