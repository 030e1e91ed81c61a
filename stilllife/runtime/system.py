"""All that differs between Linux, macOS and Windows: memory, files, locks and signals.

No other module asks which system it is on. Every command imports this one, so it loads psutil,
which gives the memory figures, only outside Linux.
"""

import contextlib
import errno
import io
import mmap
import os
import signal
import stat
import sys
import threading
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import TextIO

from stilllife.runtime import container

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl
    import resource

STATM = Path("/proc/self/statm")  # where Linux gives the size of this process
HUGE_PAGE_BYTES = 2 << 20  # a buffer from this size up asks for huge pages
LOCK = ".stilllife.lock"  # is in a folder while a run has it
REPLACE_PAUSES = (0.01, 0.03, 0.1, 0.3, 1)  # the seconds between tries to replace a busy file
# The signals that ask a process to end: Ctrl-C, `kill`, a closed terminal and Ctrl-Break.
ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]

_seeking = threading.Lock()  # is held from a seek to its read or write, where those are two calls


# Memory and cores


def process_bytes() -> tuple[int, int]:
    """Return the address space and the resident memory that this process uses."""
    if sys.platform != "linux":
        used = import_module("psutil").Process().memory_info()
        return used.vms, used.rss
    if pages := container.text(STATM).split():
        return int(pages[0]) * mmap.PAGESIZE, int(pages[1]) * mmap.PAGESIZE
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # all there is without /proc
    return peak, peak


def free_bytes(root: Path) -> int:
    """Return the memory that the machine can give without swapping."""
    if sys.platform != "linux":
        return int(import_module("psutil").virtual_memory().available)
    if (free_kib := container.field(root / "proc/meminfo", "MemAvailable:")) is not None:
        return free_kib * 1024
    return os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE // 2  # without /proc: others may use half


def address_space_limit() -> int | None:
    """Return the bytes that `ulimit -v` allows, or None if there is no such limit."""
    if sys.platform == "win32":
        return None
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def import_would_fail(module: str) -> bool:
    """Return whether a copy of this process fails to load an installed module, or dies of it."""
    if sys.platform == "win32":  # which cannot copy a process
        return False
    if (child := os.fork()) == 0:
        try:
            os.close(2)
            with contextlib.suppress(ModuleNotFoundError):
                import_module(module)
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] != 0


def map_pages(size: int) -> mmap.mmap:
    """Return new pages, which go back to the system with the last reference to them."""
    if sys.platform == "win32":
        return mmap.mmap(-1, size)
    pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    if size >= HUGE_PAGE_BYTES and hasattr(mmap, "MADV_HUGEPAGE"):
        with contextlib.suppress(OSError):  # only a hint
            pages.madvise(mmap.MADV_HUGEPAGE)
    return pages


def trim_heap() -> None:
    """Give the system back the freed blocks that glibc's malloc keeps between those in use."""
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)


def cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


# Files


def open_deletable(path: str, create: bool = False) -> int:
    """Open a file to read, or make a new one to read and write. It may be deleted while it is open.

    On Windows `os.open` would forbid that, and an earlier run's garbage can hold a file open.
    """
    if sys.platform == "win32":
        import ctypes

        read, write, share_all, create_new, open_existing = 1 << 31, 1 << 30, 7, 1, 3
        access, mode = (read | write, create_new) if create else (read, open_existing)
        create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create_file.restype = ctypes.c_ssize_t
        if (handle := create_file(path, access, share_all, None, mode, 0, None)) == -1:
            raise ctypes.WinError(ctypes.get_last_error())
        return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)
    return os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL if create else os.O_RDONLY, 0o666)


def write_at(descriptor: int, data: memoryview, offset: int) -> int:
    """Write some of the data at an offset, from any thread, and return how many bytes."""
    if sys.platform == "win32":
        with _seeking:
            os.lseek(descriptor, offset, os.SEEK_SET)
            return os.write(descriptor, data)
    return os.pwrite(descriptor, data, offset)


def read_at(descriptor: int, buffer: memoryview, offset: int) -> int:
    """Fill some of a buffer from an offset, from any thread, and return how many bytes."""
    if sys.platform == "win32":
        with _seeking, io.FileIO(descriptor, closefd=False) as file:
            file.seek(offset)
            return file.readinto(buffer) or 0
    return os.preadv(descriptor, [buffer], offset)


def disk_bytes(descriptor: int, folder: str) -> tuple[int, int]:
    """Return the size and the free space of the disk that has an open file and its folder."""
    if sys.platform == "win32":
        import shutil

        usage = shutil.disk_usage(folder)
        return usage.total, usage.free
    disk = os.fstatvfs(descriptor)
    return disk.f_blocks * disk.f_frsize, disk.f_bavail * disk.f_frsize


def replace(source: str | Path, target: str | Path) -> None:
    """Put one file in another's place, in one step.

    Windows refuses while either is open. A virus scanner opens each new file for a moment, so a
    refusal there is tried again.
    """
    for seconds in REPLACE_PAUSES if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(seconds)
    return os.replace(source, target)


def sync(descriptor: int) -> None:
    """Wait until a file is on disk. On macOS, `fsync` alone leaves it in the drive's cache."""
    if sys.platform != "win32" and (full := getattr(fcntl, "F_FULLFSYNC", None)) is not None:
        try:
            fcntl.fcntl(descriptor, full)
            return
        except OSError as error:
            _raise_unless_unsupported(error)
    os.fsync(descriptor)


def sync_folder(folder: str) -> None:
    """Wait until a folder's names are on disk. Windows and some network file systems cannot."""
    if sys.platform != "win32":
        with _opened_folder(folder) as descriptor:
            try:
                sync(descriptor)
            except OSError as error:
                _raise_unless_unsupported(error)


def _raise_unless_unsupported(error: OSError) -> None:
    if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY):
        raise error


def remove(path: str) -> None:
    """Delete a file, if that can be done."""
    with contextlib.suppress(OSError):
        os.unlink(path)


if sys.platform == "win32":

    @contextlib.contextmanager
    def locked(folder: str) -> Iterator[None]:
        """Lock a folder, or raise `BlockingIOError` if another run has it."""
        if not os.path.isdir(folder):
            raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), folder)
        path = os.path.join(folder, LOCK)
        with open(path, "ab") as file:
            try:
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            except PermissionError:
                raise BlockingIOError from None
            try:
                yield
            finally:
                file.close()
                remove(path)  # which fails, as it should, if the next run has already opened it

else:

    @contextlib.contextmanager
    def locked(folder: str) -> Iterator[None]:
        """Lock a folder, or raise `BlockingIOError` if another run has it.

        NFS locks only a file that is open for writing, so there is one while the lock is held.
        """
        with _opened_folder(folder) as descriptor, contextlib.ExitStack() as stack:
            try:  # version 0.3 looks only at the folder's own lock
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise
            except OSError:
                pass
            path = os.path.join(folder, LOCK)
            while True:
                file = stack.enter_context(open(path, "ab"))
                fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
                with contextlib.suppress(FileNotFoundError):  # its last holder has just removed it
                    if os.path.samestat(os.fstat(file.fileno()), os.stat(path)):
                        break
            stack.callback(remove, path)
            yield

    @contextlib.contextmanager
    def _opened_folder(folder: str) -> Iterator[int]:
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            yield descriptor
        finally:
            os.close(descriptor)


# Processes


def reader_left(error: OSError, stream: TextIO) -> bool:
    """Return whether a write failed only because its pipe, socket or terminal was closed."""
    if isinstance(error, BrokenPipeError | ConnectionResetError):
        return True
    if sys.platform == "win32":
        return error.errno == errno.EINVAL
    return error.errno == errno.EIO and stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)


def end_by(number: int) -> None:
    """End this process by a signal, so that its parent sees which. On Windows, just return."""
    if sys.platform != "win32":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


def shell_bytes(path: str) -> bytes:
    """Return a path as a C program must spell it to the shell, or raise `UnicodeEncodeError`.

    On Windows that is in the system's code page. A name with other letters goes by its short form.
    """
    if sys.platform == "win32":
        import ctypes

        with contextlib.suppress(UnicodeEncodeError):
            return path.encode("mbcs")
        short = ctypes.create_unicode_buffer(1 << 15)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short))
        return (short.value or path).encode("mbcs")
    return os.fsencode(path)
