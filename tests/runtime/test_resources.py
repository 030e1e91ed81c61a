"""The ledger, the threads and the findings of a run."""

import contextlib
import gc
import platform
import subprocess
import sys
import threading

import numpy as np
import pytest
from helpers import measures_memory

from stilllife.runtime import memory, system
from stilllife.runtime.control import Control, Stopped, usable_cores
from stilllife.runtime.findings import Findings

# An engine that leaves 64 MiB of small blocks in a cycle, below one that stays in use.
LITTERING = """
import gc, sys
from stilllife.runtime import control, supervisor, system
run, kept = control.Control(1, int(sys.argv[1]) << 20), []
def engine():
    litter = [run.memory.empty((1 << 16,), "u1") for _ in range(1000)]
    for block in litter:
        block[:] = 1
    kept.append(litter.pop())
    litter.append(litter)
gc.disable()
before = system.process_bytes()[1]
supervisor.supervise(engine, run, float("inf"), int)
print((system.process_bytes()[1] - before) >> 20)
"""


def test_the_ledger_books_an_array_until_its_last_view_is_gone():
    ledger = memory.Ledger(64 << 20)
    view = ledger.empty((40 << 20,), "u1")[5:9]
    with pytest.raises(MemoryError):
        ledger.empty((40 << 20,), "u1")
    del view
    assert (ledger.used_bytes, ledger.peak_bytes) == (0, 40 << 20)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_the_ledger_takes_arrays_back_when_the_process_has_outgrown_its_limit(monkeypatch):
    monkeypatch.setattr(memory, "MAPPED_BYTES", 1 << 20)
    monkeypatch.setattr(system, "process_bytes", lambda: (0, 0))
    ledger = memory.Ledger(8 << 20)
    held = ledger.empty((1 << 20,), "u1")
    monkeypatch.setattr(system, "process_bytes", lambda: (0, 20 << 20))
    with pytest.raises(MemoryError):
        ledger.empty((1 << 20,), "u1")
    del held
    assert (ledger.used_bytes, ledger.free_bytes) == (0, 0)


def test_reserved_room_is_not_filled_with_spare_pages(monkeypatch):
    monkeypatch.setattr(memory, "MAPPED_BYTES", 1 << 20)
    ledger = memory.Ledger(64 << 20)
    ledger.empty((8 << 20,), "u1")
    room = ledger.reserve(8 << 20)
    assert (ledger.used_bytes, len(ledger._spare)) == (8 << 20, 1)
    del room
    assert ledger.used_bytes == 0


@measures_memory
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="is about glibc's malloc")
@pytest.mark.parametrize(("limit_mib", "given_back"), [(100, True), (1000, False)])
def test_a_search_near_its_limit_makes_room_for_the_answer(limit_mib, given_back):
    grown_mib = int(subprocess.check_output([sys.executable, "-c", LITTERING, str(limit_mib)]))
    assert (grown_mib < 16) == given_back


def test_reused_pages_belong_to_one_array_at_a_time():
    ledger, random, held = memory.Ledger(64 << 20), np.random.default_rng(0), {}
    for turn in range(200):
        held.pop(turn % 7, None)
        held[turn % 7] = ledger.empty((int(random.integers(100_000, 400_000)),), "u1")
        held[turn % 7][:] = turn % 7
        assert all(array.min() == array.max() == mark for mark, array in held.items())


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8 << 20),
        (
            {
                "proc/self/cgroup": "0::/job/step\n",
                "sys/fs/cgroup/job/step/memory.max": "max\n",
                "sys/fs/cgroup/job/step/memory.current": "100\n",
                "sys/fs/cgroup/job/memory.max": "5000\n",
                "sys/fs/cgroup/job/memory.current": "3000\n",
                "sys/fs/cgroup/job/memory.stat": "anon 1\ninactive_file 500\n",
            },
            2500,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/other\n4:memory:/not/mounted\n",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": "7000\n",
                "sys/fs/cgroup/memory/memory.usage_in_bytes": "1000\n",
            },
            6000,
        ),
        (
            {
                "proc/self/cgroup": "0::/\n",
                "sys/fs/cgroup/memory.max": "9000\n",
                "sys/fs/cgroup/memory.high": "5000\n",
                "sys/fs/cgroup/memory.current": "4900\n",
                "sys/fs/cgroup/memory.stat": "shmem 900\ninactive_file 500\nactive_file 3000\n",
            },
            3600,
        ),
        (
            {
                "proc/self/cgroup": "4:memory:/\n",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": "7000\n",
                "sys/fs/cgroup/memory/memory.usage_in_bytes": "6900\n",
                "sys/fs/cgroup/memory/memory.stat": "active_file 1\ntotal_active_file 4000\n",
            },
            4100,
        ),
        (
            {
                "proc/self/cgroup": "0::/\n",
                "sys/fs/cgroup/memory.max": "9000\n",
                "sys/fs/cgroup/memory.current": "8900\n",
                "sys/fs/cgroup/memory.stat": "slab_unreclaimable 70\nslab_reclaimable 6000\n",
            },
            6100,
        ),
    ],
    ids=["no container", "cgroup 2", "cgroup 1", "high, and cache", "cgroup 1 cache", "slab"],
)
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has control groups")
def test_a_container_lowers_the_memory_available(tmp_path, files, expected):
    lay_out(tmp_path, {"proc/meminfo": "MemAvailable:   8192 kB\n", **files})
    assert memory.available_bytes(tmp_path) == expected


def lay_out(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


@pytest.mark.parametrize(
    ("group", "files", "expected"),
    [
        ("0::/a", {"a/cpu.max": "max 100000"}, 16),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "1000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 16),
        ("3:cpu,cpuacct:/a", {"cpu/cpu.cfs_quota_us": "200", "cpu/cpu.cfs_period_us": "100"}, 2),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 16),
    ],
)
def test_a_container_lowers_the_cores(tmp_path, monkeypatch, group, files, expected):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    lay_out(tmp_path, {"proc/self/cgroup": group + "\n"})
    lay_out(tmp_path / "sys/fs/cgroup", files)
    assert usable_cores(tmp_path) == expected


def test_the_callers_stack_size_is_put_back():
    before, control = threading.stack_size(1 << 20), Control(2, 0)
    control.map(lambda _, item: item, range(2))
    control.close()
    assert threading.stack_size(before) == 1 << 20


def test_an_error_on_any_thread_comes_back():
    def task(worker, item):
        if item == 40:
            raise Stopped
        return item

    control = Control(3, 0)
    assert control.map(task, range(40)) == list(range(40))
    with pytest.raises(Stopped):
        control.map(task, range(100))
    control.close()


@pytest.mark.parametrize("failing", [{0}, {1}, {0, 1}, set()], ids=str)
def test_tasks_give_their_memory_back_at_once_whichever_thread_fails(failing):
    control, both = Control(2, 1 << 20), threading.Barrier(2)

    def attempt():
        shared = control.memory.empty((1000,), np.uint8)

        def task(worker, _):
            own = control.memory.copy(shared)
            both.wait()
            if worker in failing:
                raise MemoryError
            return own

        control.map(task, range(2))

    gc.disable()
    try:
        for _ in range(100):
            with pytest.raises(MemoryError) if failing else contextlib.nullcontext():
                attempt()
            assert control.memory.used_bytes == 0
    finally:
        gc.enable()
        control.close()


def test_a_bound_that_contradicts_a_pattern_is_an_error():
    with pytest.raises(RuntimeError, match="below the bound"):
        Findings(cost=5).prove(6, "wrong")
    with pytest.raises(RuntimeError, match="below the bound"):
        Findings(lower_bound=6).offer(5, None)
