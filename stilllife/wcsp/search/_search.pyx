"""Depth-first branch and bound with soft arc consistency and variable elimination at every node.

This is section 6 of Larrosa, Morancho and Niso (JAIR, 2005). A decision keeps a range of one
variable's values, and its refutation keeps the rest. The variable is the one that failed last, or
else the one with the most functions and recent dead ends per value. The cheapest value goes first.
"""

import numpy as np

from stilllife.wcsp import options

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from stilllife.runtime._machine cimport Flag
from stilllife.wcsp._buffers cimport address
from stilllife.wcsp.search._consistency cimport (
    count_costly,
    find_existential_support,
    prune,
    revise_neighbours,
    settle,
)
from stilllife.wcsp.search._parts cimport Part, PartState, leave, split
from stilllife.wcsp.search._reduction cimport (
    MAX_DEGREE,
    add_function,
    assign,
    cheapest_value,
    eliminate,
    substitute,
)
from stilllife.wcsp.search._state cimport (
    Arc,
    Decision,
    Function,
    State,
    Variable,
    allocate,
    change,
    clear,
    descend,
    new_function,
    new_queue,
    new_chunk,
    poll,
    pop,
    push,
    undo,
)


cdef enum:
    DAC = 1  # positions in options.BOUNDS
    FDAC = 2
    EDAC = 3
    SPLIT_SIZE = 10  # a larger domain is halved instead of tried value by value
    FIRST_CHUNK_BYTES = 1 << 16  # chunks double in size, from this to the next
    LAST_CHUNK_BYTES = 1 << 24
    EXISTENTIAL_STEPS = 8  # per open variable at a node: with huge costs, each may gain little
    OVERRUN_WORK = 1 << 20  # past the end of a slice, after which a node is left half propagated
    SUBSTITUTION_WORK = 4  # times that of loading: a long chain would take its square
    DIVE_NODES = 4  # per variable, in search of a first assignment before anything is split
    FIRST_MEMO_BYTES = 1 << 17  # the memo grows fourfold when it is full, from this to the next
    LAST_MEMO_BYTES = 1 << 25

cdef double DECAY = 0.95  # of activities, per dead end


@cython.final
cdef class SearchKernel:
    """Searches a `PackedFunctions` whose costs are from 0 to `top`, a slice at each call of `run`.

    `bound` names the consistency. Variables with at most `degree` neighbours are eliminated, if
    that takes at most `max_entries` sums; a degree of -1 eliminates none. With `substitutes`, so is
    any variable that a neighbour determines, before the search starts. With `components`,
    independent ones are searched apart. A sparse function becomes a binary table if that has at
    most `max_spread` entries.
    """

    cdef State s
    cdef object control
    cdef list arrays  # keeps alive what the state points into
    cdef object trail
    cdef int64_t chunk_bytes
    cdef int level  # of consistency
    cdef int64_t degree, max_entries
    cdef Variable *failed  # the last variable whose decision led straight to a dead end
    cdef bint fresh  # whether the last thing done was a decision
    cdef bint started, substitutes
    cdef bint paused  # whether `propagate` was left in the middle
    cdef int64_t existential_steps  # left for this node
    cdef double bump
    cdef readonly int64_t limit  # for the whole network; `s.limit` is lower inside a part
    cdef readonly int64_t nodes, eliminations
    cdef bint components, splitting  # wanted; begun
    cdef PartState p
    cdef object memo_block
    cdef bint drafted  # whether the outermost part has not improved since the last `draft`

    def __cinit__(self, functions, int64_t top, str bound, int64_t degree, int64_t max_entries,
                  bint components, bint substitutes, int64_t max_spread, uint64_t seed, control):
        cdef const int64_t[::1] domains = functions.domains
        cdef State *s = &self.s
        cdef Variable *x
        cdef int64_t i, a, count = len(domains)
        assert 0 < top <= 1LL << 61 and degree <= MAX_DEGREE and max_entries < 1LL << 28
        self.control, self.arrays, self.chunk_bytes = control, [], FIRST_CHUNK_BYTES
        self.level = options.BOUNDS.index(bound)
        self.degree, self.max_entries, self.substitutes = degree, max_entries, substitutes
        self.bump, self.components = 1, components
        s.owner, s.stop = <void *>self, &(<Flag?>control.stop).raised
        self.limit = s.top = s.limit = top
        s.max_spread = max(max_spread, 1)
        s.count = s.open = count
        s.chunk = new_chunk(s, 0)
        s.unused = <char *>(s.chunk + 1)
        s.variables = <Variable *>allocate(s, count * sizeof(Variable))
        s.variables_left = <Variable **>allocate(s, count * sizeof(void *))
        s.scratch = <Variable **>allocate(s, count * sizeof(void *))
        new_queue(s, &s.decided)
        new_queue(s, &s.shrunk)
        new_queue(s, &s.costlier)
        new_queue(s, &s.doubted)
        new_queue(s, &s.loosened)
        for i in range(3):
            s.rows[i] = <int64_t *>allocate(s, 8 * functions.domains.max(initial=1))
        for i in range(count):
            x = s.variables_left[i] = &s.variables[i]
            x.index = x.place = i
            x.domain = x.size = domains[i]
            x.unary = <int64_t *>allocate(s, 12 * x.domain)
            x.values = <int32_t *>(x.unary + x.domain)
            if components:
                x.normal = <uint64_t *>allocate(s, 17 * x.domain)
                x.amounts, x.chosen = x.normal + x.domain, <char *>(x.normal + 2 * x.domain)
            x.arcs.next = x.arcs.previous = &x.arcs
            x.favourite = ((seed * (2 * i + 1) * 0x9E3779B97F4A7C15ULL) >> 40) % x.domain
            for a in range(x.domain):
                x.values[a] = a
            prune(s, x)
            s.changes = 0
        self.load(functions)

    def new_chunk(self, int64_t size):
        """Return a block of at least this many bytes, for the state to allocate from."""
        self.arrays.append(self.control.memory.empty((max(size, self.chunk_bytes),), np.uint8))
        self.chunk_bytes = min(2 * self.chunk_bytes, <int64_t>LAST_CHUNK_BYTES)
        return self.arrays[len(self.arrays) - 1]

    def new_trail(self, int64_t size):
        """Return a block of this many bytes that starts with a copy of the trail."""
        trail = self.control.memory.empty((size,), np.uint8)
        if self.trail is not None:
            trail[:len(self.trail)] = self.trail
        self.trail = trail
        return trail

    def new_memo(self):
        """Return the memo's block, which is a larger one each time while memory allows."""
        size = 0 if self.memo_block is None else len(self.memo_block)
        if size == 0 or 4 * size <= min(LAST_MEMO_BYTES, self.control.memory.free_bytes // 4):
            size = max(4 * size, FIRST_MEMO_BYTES)
            self.memo_block = self.control.memory.empty((size,), np.uint8)
        return self.memo_block

    def check(self):
        """Raise `Stopped` if the run was told to stop."""
        self.control.check()

    cdef int load(self, functions) except -1:
        """Add every function of a `PackedFunctions`, whose arrays are used in place."""
        cdef const int64_t[::1] scope_starts = functions.scope_starts, tables = functions.tables
        cdef const int64_t[::1] variables = functions.variables, costs = functions.costs
        cdef const int64_t[::1] cost_starts = functions.cost_starts
        cdef const int64_t[::1] value_starts = functions.value_starts
        cdef const int32_t *values = <int32_t *>address(functions.values, 0)
        cdef int64_t i, j, table, arity, dense_tables = functions.dense_tables
        cdef State *s = &self.s
        cdef Function *f
        self.arrays.append(functions)
        with nogil:
            for i in range(tables.shape[0]):
                poll(s)
                if s.lower >= s.limit:
                    break
                table, arity = tables[i], scope_starts[i + 1] - scope_starts[i]
                for j in range(arity):
                    s.scratch[j] = &s.variables[variables[scope_starts[i] + j]]
                f = new_function(s, s.scratch, arity)
                f.costs = &costs[cost_starts[table]]
                if table >= dense_tables:
                    f.matching = cost_starts[table + 1] - cost_starts[table] - 1
                    f.tuples, f.unlisted = values + value_starts[table], f.costs[f.matching]
                    f.listed = <int32_t *>allocate(s, 4 * f.matching)
                    for j in range(f.matching):
                        f.listed[j] = j
                add_function(s, f)
                s.changes = 0
        return 0

    @property
    def work(self):
        return self.s.work

    @property
    def parts(self):
        """The number of components that have been searched apart."""
        return self.p.searched

    @property
    def recalled(self):
        """The number of components that the memo has settled."""
        return self.p.recalled

    @property
    def bound(self):
        """A cost that no assignment is below, other than those that `run` has returned."""
        return min(self.s.last.bound if self.s.last else self.s.lower, self.limit)

    def run(self, int64_t limit, int64_t work):
        """Search on, and return an assignment that costs less than `limit` and all earlier ones.

        Its cost is then `self.limit`. Return None once `self.work` has passed `work`, or `bound`
        has reached the limit.
        """
        cdef bint found
        self.limit, self.s.limit = min(self.limit, limit), min(self.s.limit, limit)
        with nogil:
            if not self.started:
                self.start()
            found = self.search(work)
        return self.current_values() if found else None

    cdef object current_values(self):
        """Return the `value` of every variable, as a new array."""
        cdef int64_t[::1] values = np.empty(self.s.count, np.int64)
        cdef int64_t i
        for i in range(self.s.count):
            values[i] = self.s.variables[i].value
        return values.base

    def prefer(self, const int64_t[::1] assignment not None):
        """Break ties between values in favour of these."""
        cdef int64_t i
        assert len(assignment) == self.s.count
        for i in range(self.s.count):
            assert 0 <= assignment[i] < self.s.variables[i].domain
            self.s.variables[i].favourite = assignment[i]

    def draft(self):
        """Return the preferred values with the outermost part's best ones, or None if those are
        old.

        A long search of a part finds no whole assignment. This is a guess at one, of unknown cost.
        """
        cdef State *s = &self.s
        cdef Part *part = self.p.part
        cdef Variable *x
        cdef int64_t i
        while part and part.outer:
            part = part.outer
        if part == NULL or part.cost < 0 or self.drafted:
            return None
        cdef const int64_t[::1] values = self.current_values()
        self.drafted = True
        for x in s.variables_left[:s.base]:
            x.value = x.favourite
        for i in range(part.size):
            part.members[i].value = part.best[i]
        self.complete(part.last_eliminated, NULL)
        guess = self.current_values()
        for i in range(s.count):
            s.variables[i].value = values[i]
        return guess

    cdef int start(self) except -1 nogil:
        """Simplify the network once, before the first decision."""
        cdef Variable *x
        cdef Arc *arc
        cdef int64_t i, most = (1 + SUBSTITUTION_WORK) * self.s.work
        self.started = True
        for i in range(self.s.count - 1 if self.substitutes else -1, -1, -1):
            x = &self.s.variables[i]
            if self.s.lower >= self.s.limit or self.s.work >= most:
                break
            if x.size > 1:
                self.eliminations += substitute(&self.s, x)
                self.s.changes = 0
        for i in range(min(self.degree, 1), self.degree + 1):
            self.eliminate_at_root(i)
        if self.level < EDAC:  # the paper's bounds stay as plain as they are there
            return 0
        for x in self.s.variables_left[:self.s.open]:
            poll(&self.s)
            arc = x.arcs.next
            while arc != &x.arcs:
                if arc.moved:
                    count_costly(&self.s, arc)
                arc = arc.next
        return 0

    cdef int eliminate_at_root(self, int64_t degree) except -1 nogil:
        """Eliminate variables with at most this many neighbours, for as long as there are any.

        It comes before any propagation, which on a long chain would run from end to end after each
        elimination. Low degrees go first, so that a tree is peeled from its leaves.
        """
        cdef State *s = &self.s
        cdef Variable *x
        for x in s.variables_left[:s.open]:
            push(&s.loosened, x)
        while s.lower < s.limit:
            poll(s)
            s.changes = 0
            x = pop(s, &s.decided)
            if x:
                assign(s, x, degree)
                continue
            x = pop(s, &s.loosened) if degree >= 0 else NULL
            if x == NULL:
                break
            self.eliminations += eliminate(s, x, degree, self.max_entries)
        return 0

    cdef bint search(self, int64_t work) except -1 nogil:
        """Return True at a better assignment, or False when the work or the search is at an end."""
        cdef State *s = &self.s
        while True:
            self.paused = not self.propagate(work + OVERRUN_WORK)
            if self.paused:
                return False
            if s.lower >= s.limit:
                if s.last == NULL:
                    return False
                self.backtrack()
            elif s.open == s.base:
                self.record()
                if self.p.part == NULL:
                    return True
            elif s.work > work:
                return False
            elif not (split(s, &self.p) if self.splitting else self.components and self.restart()):
                self.decide()

    cdef int backtrack(self) except -1 nogil:
        """Undo the last decision and take its opposite, or leave a finished part."""
        cdef Decision taken = self.s.last[0]
        if taken.variable:
            if self.fresh:
                self.failed = taken.variable
            self.blame()
        undo(&self.s, taken.changes)
        self.clear_queues()
        self.s.last, self.fresh, self.p.parted = taken.before, False, False
        self.p.looked = min(self.p.looked, taken.work)  # a large subtree pays for a look
        if taken.variable:
            return self.restrict(&taken, False)
        return leave(&self.s, &self.p, &taken, self.limit)

    cdef bint propagate(self, int64_t work) except -1 nogil:
        """Restore consistency and eliminate variables, one step at a time, the cheapest kind first.

        Return False if `work` was passed first. The next call then goes on from there.
        """
        cdef State *s = &self.s
        cdef Variable *x
        cdef int64_t i
        cdef bint doubt
        if not self.paused:
            self.existential_steps = EXISTENTIAL_STEPS * s.open
        while s.lower < s.limit:
            poll(s)
            if s.work > work:
                return False
            if s.last == NULL:  # nothing done at the root is ever undone
                s.changes = 0
            x = pop(s, &s.decided)
            if x:
                assign(s, x, self.degree)
                continue
            if s.max_unary >= s.limit - s.lower:
                change(s, &s.max_unary, 0)  # `prune` raises it again
                for i in range(s.base, s.open):
                    prune(s, s.variables_left[i])
                continue
            x = pop(s, &s.shrunk) if self.level >= FDAC else NULL
            if x:
                revise_neighbours(s, x, False, False)
                continue
            # With a gap of 1 every value left is free, so its supports are full ones.
            doubt = self.level == EDAC and self.existential_steps > 0 and s.limit - s.lower > 1
            x = pop(s, &s.costlier) if self.level >= DAC else NULL
            if x:
                revise_neighbours(s, x, True, doubt)
                continue
            x = pop(s, &s.doubted)
            if x:
                if doubt:
                    self.existential_steps -= find_existential_support(s, x)
                continue
            x = pop(s, &s.loosened) if self.degree >= 0 else NULL
            if x == NULL:
                break
            self.eliminations += eliminate(s, x, self.degree, self.max_entries)
        return True

    cdef void clear_queues(self) noexcept nogil:
        clear(&self.s.decided)
        clear(&self.s.shrunk)
        clear(&self.s.costlier)
        clear(&self.s.doubted)
        clear(&self.s.loosened)
        self.s.culprit = NULL

    cdef int decide(self) except -1 nogil:
        """Choose a variable, and keep its best value or the half of its domain with it."""
        cdef Variable *x = self.choose()
        cdef int64_t a, best = x.values[0], low = x.domain, high = 0
        for a in x.values[:x.size]:
            low, high = min(low, a), max(high, a)
            if (x.unary[a] < x.unary[best]
                    or x.unary[a] == x.unary[best] and self.appeal(x, a) > self.appeal(x, best)):
                best = a
        if x.size <= SPLIT_SIZE:
            low = high = best
        elif best <= (low + high) // 2:
            high = (low + high) // 2
        else:
            low = (low + high) // 2 + 1
        descend(&self.s, x, low, high)
        self.fresh = True
        return self.restrict(self.s.last, True)

    cdef inline int appeal(self, Variable *x, int64_t a) noexcept nogil:
        """Return a rank that breaks ties between values of equal unary cost. Higher is better."""
        return (a == x.favourite) + 2 * (self.level == EDAC and a == x.supported
                                         and self.s.limit - self.s.lower > 1)

    cdef Variable *choose(self) noexcept nogil:
        """Return the variable to branch on."""
        cdef Variable *best = NULL
        cdef Variable *x
        cdef double score, best_score = -1
        if self.failed and self.s.base <= self.failed.place < self.s.open:
            return self.failed
        self.failed = NULL
        self.s.work += self.s.open - self.s.base
        for x in self.s.variables_left[self.s.base:self.s.open]:
            score = (x.degree * self.bump + x.activity * (x.degree > 0)) / x.size
            if score > best_score:
                best, best_score = x, score
        return best

    cdef int restrict(self, Decision *decision, bint inside) except -1 nogil:
        """Keep the values inside a decision's range, or those outside it."""
        cdef Variable *x = decision.variable
        cdef int64_t a
        self.nodes += 1
        for a in x.values[:x.size]:
            if (decision.low <= a <= decision.high) != inside:
                change(&self.s, &x.unary[a], self.s.top)
        return settle(&self.s, x, NULL)

    cdef void blame(self) noexcept nogil:
        """Raise the activity of the variables behind a dead end. This only steers the order."""
        cdef State *s = &self.s
        cdef Function *f = s.culprit
        cdef Variable *x
        cdef int64_t i, pending = 0
        s.stamp += 1
        while True:
            for i in range(f.arity if f else 0):
                x = f.arcs[i].variable
                if x.stamp != s.stamp:
                    x.stamp = s.stamp
                    x.activity += self.bump
                    s.work += 4
                    if x.place <= s.last.variable.place:  # not closed before the last decision
                        s.scratch[pending] = x
                        pending += 1
            if pending == 0:
                break
            pending -= 1
            f = s.scratch[pending].reason
        self.bump /= DECAY
        if self.bump > 1e100:
            self.bump *= 1e-100
            for i in range(s.count):
                s.variables[i].activity *= 1e-100

    cdef void complete(self, Variable *x, Variable *end) noexcept nogil:
        """Give values to the eliminated variables, from x back to `end`."""
        while x != end:
            cheapest_value(&self.s, x)
            x = x.eliminated_before

    cdef void record(self) noexcept nogil:
        """Keep the assignment of the part or of the network, and seek only cheaper ones."""
        cdef State *s = &self.s
        cdef Part *part = self.p.part
        cdef int64_t i
        self.complete(s.last_eliminated, part.last_eliminated if part else NULL)
        if part:
            for i in range(part.size):
                part.best[i] = part.members[i].favourite = part.members[i].value
            part.cost = s.lower
            self.drafted &= part.outer != NULL
        else:
            for i in range(s.count):
                s.variables[i].favourite = s.variables[i].value
            self.limit = s.lower
        s.limit, s.culprit, self.fresh = s.lower, NULL, False

    cdef bint restart(self) noexcept nogil:
        """Go back to the root and start looking for components, if it is time. Return whether it
        is.

        Parts hold back whole assignments, so the search first dives for one without them.
        """
        cdef State *s = &self.s
        self.splitting = self.limit < s.top or s.top == 1 or self.nodes > DIVE_NODES * s.count
        if self.splitting and s.last:
            undo(s, 0)
            s.last, self.fresh = NULL, False
        return self.splitting
