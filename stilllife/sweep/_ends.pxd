# The strips' look-ahead at the end of a row, for a state given as its two rows.
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from stilllife.sweep._csrc cimport SL_FORBIDDEN, SL_STRIP_FORBIDDEN


cdef extern from *:
    uint64_t swap_bytes "__builtin_bswap64"(uint64_t word) noexcept nogil


cdef enum:
    BATCH = 128
    WIDEST = 62  # a state's outer word holds the width plus two bits

cdef struct End:
    const uint8_t *table
    int span, shift

cdef struct Ends:
    End strips[WIDEST]
    int count, width


cdef inline int set_ends(Ends *ends, int width, list tables) except -1:
    # `tables` lists each strip's width and table, and must outlive `ends`.
    cdef const uint8_t[::1] table
    cdef int i, span, start = 0
    assert len(tables) <= width <= WIDEST
    ends.count, ends.width = len(tables), width
    for i, (span, table) in enumerate(tables):
        assert 3 <= span <= width - start and table.shape[0] >= 1LL << 2 * span
        ends.strips[i] = End(&table[0], span, width - start - span)
        start += span - 2
    return 0


cdef inline void look_ahead(const Ends *ends, const uint64_t *uppers, const uint64_t *lowers,
                            size_t size, int32_t *totals) noexcept nogil:
    # For at most BATCH states; a total is over SL_FORBIDDEN if some strip has no completion.
    # The loops are kept apart so that compilers vectorise all but the one that reads the table.
    cdef uint32_t entries[BATCH]
    cdef uint64_t mask
    cdef End end
    cdef int strip
    cdef size_t i
    for i in range(size):
        totals[i] = 0
    for strip in range(ends.count):
        end = ends.strips[strip]
        mask = (1ULL << end.span) - 1
        for i in range(size):
            entries[i] = (uppers[i] >> end.shift & mask) << end.span | lowers[i] >> end.shift & mask
        for i in range(size):
            entries[i] = end.table[entries[i]]
        for i in range(size):
            totals[i] = totals[i] + entries[i] | -(entries[i] == SL_STRIP_FORBIDDEN) & SL_FORBIDDEN


cdef inline int64_t ahead(const Ends *ends, uint64_t upper, uint64_t lower) noexcept nogil:
    cdef int32_t total
    look_ahead(ends, &upper, &lower, 1, &total)
    return total


cdef inline uint64_t mirrored(uint64_t row, int width) noexcept nogil:
    row = swap_bytes(row)
    row = (row & 0x0F0F0F0F0F0F0F0FULL) << 4 | row >> 4 & 0x0F0F0F0F0F0F0F0FULL
    row = (row & 0x3333333333333333ULL) << 2 | row >> 2 & 0x3333333333333333ULL
    row = (row & 0x5555555555555555ULL) << 1 | row >> 1 & 0x5555555555555555ULL
    return row >> 64 - width
