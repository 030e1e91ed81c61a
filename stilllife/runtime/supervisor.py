"""Keeps work off the thread that Ctrl-C reaches.

Only the main thread sees signals, and only between bytecodes. `supervise` runs an engine on another
thread, so that kernels need only look at a flag. `conclude` does the same for what must not be cut
short afterwards, such as checking and saving a result. Neither installs a signal handler.
"""

import threading
import time
from collections.abc import Callable
from typing import Literal, TypeVar

from stilllife.runtime.control import Control, Stopped
from stilllife.runtime.threads import full_stacks

TICK_SECONDS = 0.1  # between reports of progress

Reason = Literal["time", "memory", "interrupt"]
Outcome = TypeVar("Outcome")


def supervise(
    engine: Callable[[], None], control: Control, deadline: float, tick: Callable[[], None]
) -> Reason | None:
    """Run an engine, and return why it was cut short, or None. No thread outlives the call.

    `deadline` is on the `time.monotonic` clock. `tick` is called meanwhile, on the calling thread.
    """
    finished = threading.Event()
    failure: list[BaseException] = []
    reason: Reason | None = None

    def run() -> None:
        nonlocal reason
        try:
            engine()
        except Stopped:
            reason = reason or "time"
        except MemoryError:
            reason = reason or "memory"
        except BaseException as error:
            failure.append(error)
        finally:
            finished.set()

    thread = threading.Thread(target=run, name="stilllife")
    try:
        if not _started(thread):
            return "memory"
        while (left := deadline - time.monotonic()) > 0:
            if finished.wait(min(left, TICK_SECONDS)):
                break
            tick()
    except KeyboardInterrupt:
        reason = "interrupt"
    finally:
        while True:
            try:
                control.stop.set()
                if thread.ident is not None:
                    finished.wait()  # a `join` that is interrupted takes its thread for ended
                    thread.join()
                control.close()
                control.memory.make_room()
                break
            except KeyboardInterrupt:
                reason = "interrupt"
    if failure:
        raise failure.pop()
    return reason


def conclude(
    work: Callable[[], object], finish: Callable[[], Outcome], stop: threading.Event | None = None
) -> tuple[Outcome, bool]:
    """Call `work`, which Ctrl-C may cut short, and then `finish`, which it cannot.

    Return what `finish` returns, and whether Ctrl-C came at any time. A `finish` that can take
    long may watch `stop`, which Ctrl-C sets. Any other error in `work` is raised at once. Both are
    passed to one call so that Ctrl-C cannot fall between them.
    """
    interrupted = False
    outcome: list[Outcome] = []
    failure: list[BaseException] = []
    unclaimed, running = threading.Lock(), threading.Lock()
    running.acquire()

    def run() -> None:
        if unclaimed.acquire(blocking=False):
            try:
                outcome.append(finish())
            except BaseException as error:
                failure.append(error)
            running.release()

    try:
        work()
    except KeyboardInterrupt:
        interrupted = True
    while True:
        try:
            if interrupted and stop is not None:
                stop.set()
            # After Ctrl-C inside `start` nobody knows whether the thread runs, so another is
            # started, and the lock lets only one of them through.
            thread = threading.Thread(target=run, name="stilllife")
            if unclaimed.locked() or not _started(thread):
                run()  # without room for a thread, it is done unprotected
            while not (outcome or failure):
                running.acquire(timeout=TICK_SECONDS)
            if thread.ident is not None:
                thread.join()
            break
        except KeyboardInterrupt:
            interrupted = True
    if failure:
        raise failure.pop()
    return outcome[0], interrupted


def _started(thread: threading.Thread) -> bool:
    """Start a thread, and return False if there is no room for its stack."""
    try:
        with full_stacks():
            thread.start()
    except RuntimeError:
        return False
    return True
