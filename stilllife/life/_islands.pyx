"""Islands in one pass down the rows, with a union-find forest of the pieces met on the way."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t

from stilllife.life._forest cimport root

cdef enum:
    SLICE_CELLS = 1 << 22  # cells scanned between two looks for Ctrl-C


# A piece begins at each live cell that touches no earlier one. Pieces that meet are joined into a
# tree, so in the end each tree is an island.
cdef struct Forest:
    int32_t *parents  # for each piece, counted from 1; a parent is never later than its child
    int32_t pieces
    int32_t trees


def scan(const uint8_t[:, ::1] cells, bint wraps_x, bint wraps_y, int32_t[:, ::1] labels=None):
    """Return the number of islands.

    If `labels` is given, it gets each cell's island, counted from 1, or 0 if the cell is dead.
    """
    cdef Py_ssize_t height = cells.shape[0], width = cells.shape[1], x, y, shift
    if labels is not None and (labels.shape[0] != height or labels.shape[1] != width):
        raise ValueError("every cell needs a label")
    if not (height and width):
        return 0
    # No two cells that start a piece are neighbours. Pages that stay unused cost nothing.
    cdef int64_t most = ((height + 1) // 2) * ((width + 1) // 2)
    if most >= 0x7FFFFFFF:
        raise MemoryError
    cdef int32_t[::1] parents = np.empty(most + 1, np.int32)
    # The pieces of the last two rows and of the first, with a spare cell at each end.
    cdef int32_t[:, ::1] rows = np.zeros((3, width + 2), np.int32)
    cdef Forest forest = Forest(&parents[0], 0, 0)
    cdef int32_t *row = NULL
    cdef int32_t *above = &rows[0, 1]
    cdef Py_ssize_t top, step = 1 + SLICE_CELLS // width
    for top in range(0, height, step):
        PyErr_CheckSignals()
        with nogil:
            for y in range(top, min(top + step, height)):
                row = &rows[y % 2 if y else 2, 1]
                label_row(&forest, &cells[y, 0], above, row, width)
                if labels is not None:
                    for x in range(width):
                        labels[y, x] = row[x]
                if wraps_x:
                    (row - 1)[0], row[width] = row[width - 1], row[0]
                    join(&forest, row[0], row[width - 1])
                above = row
    if wraps_y:
        for x in range(width):
            for shift in range(-1, 2):
                join(&forest, rows[2, x + 1], row[x + shift])
    if labels is not None:
        with nogil:
            number_trees(&forest)
            for y in range(height):
                for x in range(width):
                    labels[y, x] = parents[labels[y, x]]
    return forest.trees


cdef void label_row(
    Forest *forest, const uint8_t *cells, const int32_t *above, int32_t *row, Py_ssize_t width
) noexcept nogil:
    """Give each live cell of a row the piece of an earlier neighbour, or a new piece."""
    cdef int32_t piece = 0
    cdef Py_ssize_t x
    for x in range(width):
        if not cells[x]:
            piece = 0
        elif above[x]:  # which touches all the other earlier neighbours
            piece = above[x]
        else:
            piece = piece or above[x - 1]  # these two touch each other
            join(forest, piece, above[x + 1])
            piece = piece or above[x + 1]
            if not piece:
                forest.pieces += 1
                forest.trees += 1
                piece = forest.pieces
                forest.parents[piece] = piece
        row[x] = piece


cdef inline void join(Forest *forest, int32_t one, int32_t other) noexcept nogil:
    """Put two pieces in one tree. Do nothing if either is 0, which stands for a dead cell."""
    if one and other and one != other:
        one, other = root(forest.parents, one), root(forest.parents, other)
        forest.parents[max(one, other)] = min(one, other)
        forest.trees -= one != other


cdef void number_trees(Forest *forest) noexcept nogil:
    """Replace each piece's parent by the number of its tree, counted from 1."""
    cdef int32_t piece, trees = 0
    forest.parents[0] = 0
    for piece in range(1, forest.pieces + 1):
        if forest.parents[piece] == piece:
            trees += 1
            forest.parents[piece] = trees
        else:
            forest.parents[piece] = forest.parents[forest.parents[piece]]
