"""Which live cells hang together, in a pattern that is set a few cells at a time.

A cell is *open* while it has a neighbour that is not set. A partition is a status, and then a
number for each open cell: 0 if it is dead, or else its island's so far, counted from 1 in order.
"""

import numpy as np

from libc.stdint cimport UINT16_MAX, int32_t, uint8_t, uint16_t, uint64_t

from stilllife.life._forest cimport root

cdef enum:  # the status of a partition
    GROWING  # every island so far has an open cell
    FINISHED  # there is one island, and it has no open cell
    SEVERAL  # the pattern can no longer be connected

SPLIT = SEVERAL  # the same, for Python


def advance(const uint16_t[:, ::1] before not None, const uint64_t[::1] labels not None,
            const int32_t[::1] bits not None, const int32_t[:, ::1] touching not None,
            const int32_t[::1] kept not None, uint16_t[:, ::1] after not None):
    """Write to `after` what each partition becomes once some new cells are set.

    The new cells take their values from these `bits` of the partition's label. The open cells are
    numbered first, and then the new. `touching` has the pairs of neighbours that include a new
    cell, and `kept` the cells that stay open.
    """
    cdef Py_ssize_t state, k, old = before.shape[1] - 1, size = old + bits.shape[0]
    cdef int32_t[:, ::1] scratch = np.empty((2, size + 1), np.int32)
    cdef int32_t *parent = &scratch[0, 0]
    cdef int32_t *names = &scratch[1, 0]
    cdef int32_t a, b, islands, named
    assert before.shape[0] == labels.shape[0] == after.shape[0] and touching.shape[1] == 2
    assert after.shape[1] == kept.shape[0] + 1
    if kept.shape[0] > UINT16_MAX:
        raise MemoryError("too many open cells")
    with nogil:
        for state in range(before.shape[0]):
            islands = named = 0
            for k in range(old):
                a = before[state, k + 1]
                if a > islands:
                    names[a], islands = k, a
                parent[k] = names[a] if a else -1
            for k in range(old, size):
                parent[k] = k if labels[state] >> bits[k - old] & 1 else -1
                islands += parent[k] >= 0
            for k in range(touching.shape[0]):
                a, b = touching[k, 0], touching[k, 1]
                if parent[a] >= 0 and parent[b] >= 0:
                    a, b = root(parent, a), root(parent, b)
                    parent[a] = b
                    islands -= a != b
            for k in range(size):
                names[k] = 0
            for k in range(kept.shape[0]):
                after[state, k + 1] = 0
                if parent[kept[k]] >= 0:
                    a = root(parent, kept[k])
                    if not names[a]:
                        named += 1
                        names[a] = named
                    after[state, k + 1] = names[a]
            # An island with no open cell can never meet another.
            if before[state, 0] == FINISHED:
                after[state, 0] = SEVERAL if islands else FINISHED
            elif named < islands:
                after[state, 0] = SEVERAL if islands > 1 else FINISHED
            else:
                after[state, 0] = GROWING


def island(uint8_t[:, ::1] cells not None, int32_t start, bint torus, int32_t[::1] queue not None):
    """Erase the island of the live cell `start`, and return its size.

    Cells are numbered in reading order. The island's are left at the front of `queue`, which must
    have room for them.
    """
    cdef int32_t height = cells.shape[0], width = cells.shape[1], x, y, u, v, du, dv
    cdef Py_ssize_t done = 0, size = 1
    with nogil:
        queue[0], cells[start // width, start % width] = start, 0
        while done < size:
            y, x = queue[done] // width, queue[done] % width
            done += 1
            for dv in range(-1, 2):
                for du in range(-1, 2):
                    u, v = x + du, y + dv
                    if torus:
                        u, v = (u + width) % width, (v + height) % height
                    if 0 <= u < width and 0 <= v < height and cells[v, u]:
                        queue[size], cells[v, u] = v * width + u, 0
                        size += 1
    return size
