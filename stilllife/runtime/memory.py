"""How much memory a run may take, and the one allocator that holds it to that.

With overcommit, an allocation can succeed and the process be killed later for using it. So
every large buffer comes from a `Ledger`, which refuses before the system has to.
"""

import gc
import math
import mmap
import threading
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from stilllife.runtime import container, system
from stilllife.runtime.limits import format_bytes

DEFAULT_SHARE = 0.75  # of the available memory, when no limit is given
MAX_SHARE = 0.9  # of the available memory, whatever limit is given
RESERVE_BYTES = 16 << 20  # for late imports, thread stacks and small objects

# malloc keeps freed blocks for itself, where the ledger would lose track of them. Larger buffers
# are mapped directly, so that it knows when they go back to the system.
MAPPED_BYTES = 128 << 10
SPARE_BYTES = 128 << 20  # of freed pages are kept for reuse: faulting in new ones is slow


class _Room:
    """Stands for bytes that are booked, and that someone else allocates."""


class Ledger:
    """Hands out arrays while their total size stays within a limit."""

    def __init__(self, limit_bytes: int) -> None:
        self.limit_bytes = limit_bytes
        self.used_bytes = 0
        self.peak_bytes = 0
        self._resident_at_start = system.process_bytes()[1]
        self._unbooked_bytes = 0  # what else the process has grown by, when last seen
        self._spare: list[mmap.mmap] = []  # freed but still mapped, oldest first
        self._lock = threading.RLock()  # reentrant: a finalizer can run inside `_book`

    @property
    def free_bytes(self) -> int:
        return max(0, self.limit_bytes - self.used_bytes - self._unbooked_bytes)

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
        """Return an uninitialised array, booked until it and all its views are gone."""
        size = int(math.prod(shape)) * np.dtype(dtype).itemsize
        booked, pages = self._book(size)
        try:
            if pages is None and size >= MAPPED_BYTES:
                pages = system.map_pages(booked)
            owner = np.empty(size, np.uint8) if pages is None else np.frombuffer(pages, "u1", size)
        except (MemoryError, OSError) as error:
            self._release(booked, None)
            raise MemoryError(f"the system refused {size} bytes") from error
        weakref.finalize(owner, self._release, booked, pages).atexit = False
        return owner.view(dtype).reshape(shape)

    def reserve(self, size: int) -> object:
        """Book room for NumPy's own temporary arrays, for as long as the result is kept.

        It takes no spare pages: those are resident, and the temporary arrays would come on top.
        """
        self._book(size, reuse=False)
        room = _Room()
        weakref.finalize(room, self._release, size, None).atexit = False
        return room

    def copy(self, array: NDArray[Any]) -> NDArray[Any]:
        booked = self.empty(array.shape, array.dtype)
        booked[...] = array
        return booked

    def make_room(self) -> None:
        """Give freed memory back to the system, if over half of the limit was ever in use.

        What follows a search, such as printing a large pattern, is not booked, and would otherwise
        come on top of what the search left behind.
        """
        if 2 * (self.peak_bytes + self._unbooked_bytes) > self.limit_bytes:
            gc.collect()  # tools refer to each other, and hold buffers
            with self._lock:
                self._spare = []
            system.trim_heap()

    def _book(self, size: int, reuse: bool = True) -> tuple[int, mmap.mmap | None]:
        """Book the bytes. Return how many it booked, and spare pages if some are about right."""
        with self._lock:
            if size >= MAPPED_BYTES:
                # Late imports, small arrays and what malloc holds on to count against a limit too.
                known = self._resident_at_start + self.used_bytes + sum(map(len, self._spare))
                self._unbooked_bytes = max(0, system.process_bytes()[1] - known)
            if size > self.free_bytes:
                raise MemoryError(f"{size} bytes wanted, {self.free_bytes} free")
            spare, self._spare = self._spare, []  # a finalizer may add to the new list meanwhile
            pages = None
            if reuse and size >= MAPPED_BYTES:
                most = min(size + size // 2, self.free_bytes)
                pages = min((p for p in spare if size <= len(p) <= most), key=len, default=None)
            if pages is not None:
                size = len(pages)
                spare.remove(pages)
            self.used_bytes += size
            self.peak_bytes = max(self.peak_bytes, self.used_bytes)
            self._keep(spare)
            return size, pages

    def _release(self, size: int, pages: mmap.mmap | None) -> None:
        with self._lock:
            self.used_bytes -= size
            if pages is not None and size <= SPARE_BYTES // 4:
                spare, self._spare = self._spare, []
                self._keep([*spare, pages])

    def _keep(self, spare: list[mmap.mmap]) -> None:
        """Keep as many spare pages as the limit allows, since they are resident too."""
        excess = sum(map(len, spare)) - min(SPARE_BYTES, self.free_bytes)
        while excess > 0:
            excess -= len(spare.pop(0))
        self._spare[:0] = spare


class Arena:
    """Hands out tables of words that are all given up at once, and whose pages are then reused."""

    CHUNK_WORDS = 1 << 20  # chunks double in size up to this

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._in_use: list[NDArray[np.uint64]] = []
        self._spare: list[NDArray[np.uint64]] = []
        self._rest = np.empty(0, np.uint64)

    @property
    def nbytes(self) -> int:
        return 8 * sum(map(len, self._in_use + self._spare))

    def take(self, rows: int, columns: int) -> NDArray[np.uint64]:
        """Return an uninitialised table, which is valid until the next `reset`."""
        size = rows * columns
        while len(self._rest) < size and self._spare:
            self._rest = self._spare.pop()
            if len(self._rest) >= size:  # a chunk that is too small is freed
                self._in_use.append(self._rest)
        if len(self._rest) < size:
            most = min(self.CHUNK_WORDS, self._ledger.free_bytes // 256)
            doubled = min(sum(map(len, self._in_use)), most)
            self._rest = np.empty(0, np.uint64)
            self._rest = self._ledger.empty((max(size, doubled),), np.uint64)
            self._in_use.append(self._rest)
        table, self._rest = self._rest[:size], self._rest[size:]
        return table.reshape(rows, columns)

    def reset(self) -> None:
        """Let later tables overwrite those taken so far."""
        self._spare, self._in_use, self._rest = self._in_use[::-1], [], np.empty(0, np.uint64)


def allowance_bytes(process_limit_bytes: int | None) -> int:
    """Return what a run may allocate so that the whole process stays within the limit."""
    available = available_bytes()
    if process_limit_bytes is None:
        return int(available * DEFAULT_SHARE)
    wanted = process_limit_bytes - system.process_bytes()[1] - RESERVE_BYTES
    return max(0, min(wanted, int(available * MAX_SHARE)))


def no_room(process_limit_bytes: int | None) -> str | None:
    """Return a message if the process already takes all that a limit allows, or else None."""
    taken = system.process_bytes()[1] + RESERVE_BYTES
    if process_limit_bytes is None or process_limit_bytes > taken:
        return None
    limit = format_bytes(process_limit_bytes)
    cause = f"a memory limit of {limit} leaves nothing to search with"
    if process_limit_bytes < 1 << 20:  # its unit was probably left out
        meant = f"{process_limit_bytes}{'G' if process_limit_bytes <= 64 else 'M'}"
        return f"{cause}: give it a unit, as in {meant if process_limit_bytes < 10**5 else '500M'}"
    return f"{cause}: the process takes {format_bytes(taken)} before it starts"


def available_bytes(root: Path = Path("/")) -> int:
    """Return what this process can still take from the machine, its container and its ulimit."""
    room = [system.free_bytes(root), *container.memory_room(root)]
    if (address_space := system.address_space_limit()) is not None:
        room.append(address_space - system.process_bytes()[0])
    return max(0, min(room))
