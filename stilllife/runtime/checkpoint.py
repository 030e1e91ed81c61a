"""A folder from which a run can go on. docs/reference/files.md describes the format.

Arrays are appended to files and synced, and only then does a new manifest, which names them, take
the old one's place. So whenever the process dies, the manifest on disk describes a whole state.
The waiting for the disk is done on a thread of its own, while the next row is placed.
"""

import contextlib
import hashlib
import json
import os
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from stilllife.errors import InputError
from stilllife.runtime import files, system
from stilllife.runtime.disk import SUFFIX, Blob, File, using
from stilllife.runtime.threads import Pool

FORMAT, VERSION = "stilllife checkpoint", 1
MANIFEST = "manifest.jsonl"  # says what the folder holds
DRAFT = ".stilllife-manifest.tmp"  # the next manifest: only the holder of the lock writes it
INTERVAL_SECONDS = 0.25  # rows that end sooner after a save wait for the next
DATA = re.compile(f"[0-9a-f]{{16}}{re.escape(SUFFIX)}")  # the name of a file of arrays
DTYPES = ("|u1", "<i8", "<u4", "<i4")  # that a manifest may name


class Section:
    """The state of one search, as named values: JSON, with blobs anywhere in it."""

    def __init__(self, checkpoint: "Checkpoint", values: dict[str, Any]) -> None:
        self._checkpoint, self._values = checkpoint, values
        self.live: Callable[[], dict[str, Any]] = dict  # values that are read at each save

    def get(self, name: str) -> Any:
        return self._values.get(name)

    @property
    def due(self) -> bool:
        return self._checkpoint.due

    def save(self, name: str, value: object) -> None:
        """Set a value, which goes to disk with the next save that is due."""
        with self._checkpoint.lock:
            self._values[name] = value
        self._checkpoint.flush_if_due()

    def drop(self, *prefixes: str) -> None:
        """Forget, all at once, the values whose names start with any of these."""
        with self._checkpoint.lock:
            self._values = {k: v for k, v in self._values.items() if not k.startswith(prefixes)}
        self._checkpoint.flush_if_due()

    def clear(self) -> None:
        """Forget all but the live values."""
        with self._checkpoint.lock:
            self._values = {}

    def snapshot(self) -> dict[str, Any]:
        """Return the values as they would be saved now."""
        return {**self._values, **self.live()}


class Checkpoint:
    """Opens and locks a folder. One that it refuses is left exactly as it was."""

    def __init__(self, folder: files.Name, problem: str) -> None:
        self.folder, self.problem = os.path.abspath(folder), problem
        self.lock = threading.RLock()
        self._name = repr(os.fspath(folder))
        self._sections: dict[str, Section] = {}
        self._files: set[File] = set()  # those that the manifest on disk names
        self._written, self._saved_at = "", 0.0
        self._writer = Pool(1, thread_name_prefix="stilllife-checkpoint")
        self._writing: Future[None] | None = None
        self._held = contextlib.ExitStack()
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"the checkpoint {self._name} {cause}")

    def _open(self) -> None:
        try:
            with contextlib.suppress(FileExistsError):
                os.makedirs(self.folder)
            self._held.enter_context(system.locked(self.folder))
            names = os.listdir(self.folder)
            if MANIFEST in names:
                self._load()
            elif any(map(DATA.fullmatch, names)):
                raise self._refusal(f"is damaged: {MANIFEST} is missing")
        except BlockingIOError:
            raise self._refusal("is in use by another run") from None
        except OSError as error:
            raise self._refusal(f"cannot be used: {error.strerror}") from None
        in_use = {file.name for file in self._files}
        for name in names:  # what a killed run had begun
            if (DATA.fullmatch(name) and name not in in_use) or name == DRAFT:
                system.remove(os.path.join(self.folder, name))
        self.flush()

    def _load(self) -> None:
        """Read the manifest, and check it and every array that it names."""
        with open(os.path.join(self.folder, MANIFEST), "rb") as manifest:
            first, _, body = manifest.read().partition(b"\n")
        opened: dict[str, File] = {}
        blobs: list[Blob] = []

        def revive(record: dict[str, Any]) -> object:
            if "crc" not in record:
                return record
            name = record["file"]
            if not DATA.fullmatch(name) or record["dtype"] not in DTYPES:
                raise ValueError(name)
            if not os.path.exists(os.path.join(self.folder, name)):
                raise self._refusal(f"is damaged: {name} is missing")
            file = opened[name] = opened.get(name) or File(self.folder, name)
            shape = tuple(record["shape"])
            blobs.append(Blob(file, record["offset"], record["dtype"], shape, record["crc"]))
            return blobs[-1]

        try:
            header = json.loads(first)
            if header["format"] == FORMAT and header["version"] > VERSION:
                cause = f"has format version {header['version']}, which needs a later stilllife"
                raise self._refusal(cause)
            if first + b"\n" != _header(body):
                raise ValueError(first)
            saved = json.loads(body, object_hook=revive)
            problem, sections = saved["problem"], saved["sections"]
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError):
            raise self._refusal(f"is damaged: {MANIFEST} fails its checksum") from None
        if problem != self.problem:
            raise self._refusal(f"is for another problem: {problem}, not {self.problem}")
        for blob in blobs:
            if not blob.intact():
                raise self._refusal(f"is damaged: {blob.file.name} fails its checksum")
        self._sections = {key: Section(self, values) for key, values in sections.items()}
        self._files, self._written = set(opened.values()), body.decode()

    def section(self, key: str) -> Section:
        """Return the state of the search that has this key, which is empty if it is new."""
        with self.lock:
            return self._sections.setdefault(key, Section(self, {}))

    @property
    def due(self) -> bool:
        return time.monotonic() - self._saved_at >= INTERVAL_SECONDS

    def flush_if_due(self, patient: bool = True) -> None:
        """Begin a save. If the last is not over, wait for it if `patient`, or else do nothing."""
        if not self.due:
            return
        try:  # begun before the lock is taken, so that Ctrl-C cannot leave it held
            locked = self.lock.acquire(blocking=patient)
            if locked and (patient or self._writing is None or self._writing.done()):
                self._begin()
        finally:
            with contextlib.suppress(RuntimeError):  # another thread has it
                self.lock.release()

    def flush(self) -> None:
        """Save now, and wait until it is on disk."""
        with self.lock:
            self._begin()
            self._wait()

    def _wait(self) -> None:
        writing, self._writing = self._writing, None
        if writing is not None:
            writing.result()

    def _begin(self) -> None:
        """Take a snapshot of every section, and hand it to the writer's thread if it is new."""
        named: set[File] = set()

        def describe(blob: Blob) -> dict[str, Any]:
            named.add(blob.file)
            place = {"file": blob.file.name, "offset": blob.offset}
            return {**place, "dtype": blob.dtype, "shape": blob.shape, "crc": blob.checksum}

        self._wait()
        sections = {key: section.snapshot() for key, section in self._sections.items()}
        body = json.dumps({"problem": self.problem, "sections": sections}, default=describe) + "\n"
        if body != self._written:
            self._saved_at = time.monotonic()
            self._writing = self._writer.submit(self._write, body, named)

    def _write(self, body: str, named: set[File]) -> None:
        """Sync the files that a manifest names, put it in place, and let the others go."""
        with using(self.folder):
            for file in named:
                file.sync()
                file.keep(True)
            self._files |= named
            data, draft = body.encode(), os.path.join(self.folder, DRAFT)
            try:
                with open(draft, "wb") as manifest:
                    manifest.write(_header(data) + data)
                    manifest.flush()
                    system.sync(manifest.fileno())
                system.replace(draft, os.path.join(self.folder, MANIFEST))
            except OSError:
                system.remove(draft)
                raise
            system.sync_folder(self.folder)
        for file in self._files - named:
            file.keep(False)
        self._files, self._written = named, body

    def close(self) -> None:
        """Wait for a save that is under way, and unlock the folder."""
        self._writer.shutdown()
        self._sections, self._files = {}, set()
        self._held.close()


def _header(body: bytes) -> bytes:
    """Return a manifest's first line, which has the checksum of the second."""
    header = {"format": FORMAT, "version": VERSION, "sha256": hashlib.sha256(body).hexdigest()}
    return json.dumps(header).encode() + b"\n"
