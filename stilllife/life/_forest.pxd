"""The union-find forests in which live cells are joined into islands."""

from libc.stdint cimport int32_t


cdef inline int32_t root(int32_t *parents, int32_t member) noexcept nogil:
    """Return the member that names a member's tree, and shorten the way there."""
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member
