"""What one run may use, and how it is told to stop."""

import copy
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from pathlib import Path
from typing import Any, Protocol, TypeVar

from stilllife.runtime import container, system
from stilllife.runtime._machine import Flag, variants
from stilllife.runtime.limits import Limits
from stilllife.runtime.memory import Ledger, allowance_bytes
from stilllife.runtime.threads import Pool

Item = TypeVar("Item")
Output = TypeVar("Output")


class Stopped(Exception):
    """Unwinds an engine that was told to stop."""


class Workers(Protocol):
    """A cluster of other machines, which takes the jobs of `Control.scatter`."""

    def scatter(
        self, task: Callable[..., Output], jobs: Sequence[tuple[Any, ...]], control: "Control"
    ) -> list[Output]: ...


def usable_cores(root: Path = Path("/")) -> int:
    """Return the cores that this process may run on, or its container's quota if that is less."""
    return min([system.cores(), *container.core_quotas(root)])


def slices(size: int, step: int) -> list[slice]:
    """Cut `range(size)` into pieces of at most `step`."""
    return [slice(start, min(start + step, size)) for start in range(0, size, step)]


class Meter:
    """Adds up counted work from any thread."""

    def __init__(self) -> None:
        self.total, self.lock = 0, threading.Lock()


class Control:
    """The threads, memory, kernel variant, stop flag and counted work of one run."""

    def __init__(self, threads: int, memory_bytes: int, kernel: str | None = None) -> None:
        self.threads = threads
        self.memory = Ledger(memory_bytes)
        self.kernel = kernel or variants()[-1]
        self.variant = variants().index(self.kernel)
        self.stop = Flag()
        self.folder: str | None = None  # of the checkpoint, which then takes the scratch files too
        self.cluster: Workers | None = None
        self._counters: Counter[str] = Counter()
        self._meter = Meter()
        self._cancelled: Callable[[], bool] = lambda: False
        self._pool = Pool(threads, thread_name_prefix="stilllife")

    @classmethod
    def within(cls, limits: Limits) -> "Control":
        """Return a control with the threads and memory that the user's limits allow."""
        threads = int(limits.threads or usable_cores())
        return cls(threads, allowance_bytes(limits.memory_limit_bytes))

    @property
    def stats(self) -> dict[str, Any]:
        return {
            "threads": self.threads,
            "kernel": self.kernel,
            "peak_bytes": self.memory.peak_bytes,
            **self._counters,
        }

    def count(self, counter: str, amount: int) -> None:
        """Add to one of the figures in `stats`."""
        self._counters[counter] += amount

    @property
    def work(self) -> int:
        """All the work that engines have counted, which is the same on any number of threads."""
        return self._meter.total

    def spend(self, work: float) -> None:
        """Count some work. Life's unit is one state of a sweep, a few nanoseconds."""
        with self._meter.lock:
            self._meter.total += int(work)

    def alone(
        self, cancelled: Callable[[], bool] = lambda: False, own_meter: bool = False
    ) -> "Control":
        """Return a control for one task of `map`: one thread, and the same memory and stop flag.

        Its `check` also stops when `cancelled` says so. How far a cancelled task gets depends on
        timing, so such a task should have its `own_meter`, whose work the caller may then spend.
        """
        control = copy.copy(self)
        control.threads, control.cluster, control._cancelled = 1, None, cancelled
        if own_meter:
            control._meter = Meter()
        return control

    def close(self) -> None:
        self._pool.shutdown()

    def check(self) -> None:
        """Raise `Stopped` if the run should end. Engines call this between slices of work."""
        if self.stop.is_set() or self._cancelled():
            raise Stopped

    def scatter(self, task: Callable[..., Output], jobs: Sequence[tuple[Any, ...]]) -> list[Output]:
        """Run `task(*job, control)` for each job, on the cluster if there is one."""
        if self.cluster is not None:
            return self.cluster.scatter(task, jobs, self)
        return self.map(lambda _, job: task(*job, self.alone()), jobs)

    def map(
        self, task: Callable[[int, Item], Output], items: Sequence[Item], parallel: bool = True
    ) -> list[Output]:
        """Run `task(worker, item)` on each item, and return the outputs in the items' order.

        No two tasks with the same worker number run at once. The first error cancels the items
        not yet begun, and is raised once no task is running.
        """
        pending = [(position, task, item) for position, item in enumerate(items)][::-1]
        outputs: dict[int, Output] = {}
        errors: list[BaseException] = []

        def work(worker: int) -> None:
            try:
                while True:
                    try:
                        position, function, item = pending.pop()
                    except IndexError:
                        return
                    self.check()
                    outputs[position] = function(worker, item)
            finally:
                pending.clear()

        def assist(worker: int) -> None:
            try:
                work(worker)
            except BaseException as error:
                errors.append(error)

        helpers = []
        try:
            try:
                for worker in range(1, min(self.threads, len(items)) if parallel else 1):
                    try:
                        helpers.append(self._pool.submit(assist, worker))
                    except RuntimeError as error:
                        pending.clear()
                        raise MemoryError("the system refused another thread") from error
                work(0)
            finally:
                if helpers:
                    wait(helpers)
            if errors:
                raise errors[0]
            return [outputs[position] for position in range(len(items))]
        finally:
            # The caller may need the tasks' memory at once. An error and this frame refer to each
            # other, and the pool's threads hold `assist` for a moment longer, so it must reach
            # nothing of theirs. That is also why the task travels in `pending`.
            errors.clear()
            outputs.clear()
