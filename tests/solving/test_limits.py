"""Runs that are cut short, at every point where that can happen."""

import json
import signal
import subprocess
import threading
from functools import partial

import pytest
from helpers import COMMAND, command, measures_memory, not_on_windows, peak_of, runs_that_fail
from tuned import BY_RINGS, tuned

import stilllife
from stilllife.runtime import memory
from stilllife.runtime.control import Control


def assert_honest(result, truth):
    assert result.bound >= truth.live
    assert result.count in (None, truth.count)
    if result.pattern is None:
        assert (result.status, result.live, result.dead) == ("unknown", None, None)
    else:
        assert result.pattern.is_still_life()
        assert result.pattern.population == result.live <= truth.live
        assert result.status == ("optimal" if result.live == result.bound else "feasible")


def count_with_rings():
    """A board small enough to repeat, sent the way that large ones go."""
    with tuned(**BY_RINGS, band_length=4):
        return stilllife.count(9)


def no_memory(_):
    raise MemoryError


@pytest.mark.parametrize(
    ("owner", "name", "fail", "reason"),
    [
        (Control, "check", lambda control: control.stop.set(), "time"),
        (memory.Ledger, "empty", no_memory, "memory"),
    ],
    ids=["stop", "allocation"],
)
@pytest.mark.parametrize(
    "run",
    [
        partial(stilllife.count, 11),
        count_with_rings,
        partial(stilllife.count, 7, symmetry="C2"),
        partial(stilllife.count, 4, distinct=True),
        partial(stilllife.count, 7, method="be"),
        partial(stilllife.count, 6, any=True),
        partial(stilllife.solve, 11, method="hybrid", no_initial_bound=True),
        partial(stilllife.solve, 7, method="hybrid"),
    ],
    ids=["sweep", "rings", "graph", "distinct", "be", "any", "hybrid alone", "hybrid"],
)
def test_a_run_cut_short_anywhere_is_honest(monkeypatch, run, owner, name, fail, reason):
    truth, threads = run(), threading.active_count()
    results = list(runs_that_fail(monkeypatch, owner, name, fail, run))
    for result in results:
        assert_honest(result, truth)
        finished = (result.status, result.count) == ("optimal", truth.count)
        assert finished or result.stats["stopped"] == reason
    # Where there are rings, the other tools finish without the one that was refused memory.
    assert "feasible" in {result.status for result in results} or run is count_with_rings
    assert threading.active_count() == threads


@pytest.mark.parametrize("size", [500, 2000, (62, 10_000), (20, 10_000)])
def test_a_large_board_that_is_stopped_early_has_a_pattern_and_a_bound(size, stop_after):
    stop_after(10e6)
    result = stilllife.solve(size)
    assert (result.status, result.stats["stopped"]) == ("feasible", "time")
    assert result.bound > result.live == result.pattern.population


def test_a_time_limit_ends_a_board_that_no_tool_can_prove():
    result = stilllife.solve(60, rule="B36/S23", time_limit=0.3)
    assert (result.status, result.stats["stopped"]) == ("feasible", "time")


@pytest.mark.parametrize(
    ("n", "options"), [(13, {"method": "be"}), (14, {"method": "hybrid", "no_lookahead": True})]
)
def test_a_time_limit_ends_the_papers_methods(n, options):
    result = stilllife.solve(n, time_limit=0.3, **options)
    assert (result.status, result.stats["stopped"]) == ("feasible", "time")
    assert_honest(result, stilllife.solve(n))


def test_ctrl_c_carries_the_best_result():
    def interrupt(progress):
        if progress.live:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        stilllife.solve(60, rule="B36/S23", progress=interrupt)
    result = caught.value.result
    assert isinstance(caught.value, stilllife.Interrupted)
    assert (result.status, result.stats["stopped"]) == ("feasible", "interrupt")
    assert result.bound > result.live > 0


def test_an_error_in_the_callback_stops_the_engine():
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        stilllife.solve(60, rule="B36/S23", progress=lambda progress: 1 / 0)
    assert threading.active_count() == threads


@not_on_windows("signal to send to one process")
def test_the_command_prints_its_best_on_a_real_signal():
    script = (
        "import sys; from stilllife import cli; from stilllife.cli import progress;"
        "from contextlib import nullcontext;"
        "progress.progress_bar = lambda enabled: nullcontext("
        "lambda p: p.live and print(file=sys.stderr, flush=True));"
        "sys.exit(cli.main(['60', '--rule=B36/S23', '--json']))"
    )
    with subprocess.Popen(
        [COMMAND[0], "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        record = json.loads(process.communicate()[0])
    assert (process.returncode, record["status"]) == (130, "feasible")
    assert record["bound"] > record["live"] > 0


@measures_memory
@pytest.mark.parametrize(
    ("line", "mib"),
    [
        ("count 60", 100),
        ("solve 100", 90),
        ("count 31 --time-limit 3", 200),
        ("solve 2000x10000", 170),
        ("count 29x300 --time-limit 2", 80),
        ("count 9 --any --torus", 150),
    ],
)
def test_the_whole_process_stays_within_the_memory_limit(line, mib):
    out, peak = peak_of(*line.split(), "--json", "--memory-limit", f"{mib}M")
    assert json.loads(out)["stats"]["stopped"] == "memory" or "time-limit" in line
    assert peak <= mib << 20


@measures_memory
def test_a_ulimit_is_an_ordinary_stop():
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (450 << 20, 450 << 20))

    done = command("count", "60", "--json", "--threads", "2", preexec_fn=limit)
    assert (done.returncode, done.stderr) == (3, "")
    assert json.loads(done.stdout)["stats"]["stopped"] == "memory"


def test_a_limit_below_what_python_needs_still_gives_a_result():
    result = stilllife.solve(20, memory_limit=1)
    assert (result.status, result.live, result.stats["stopped"]) == ("feasible", 0, "memory")
    assert result.bound >= 210
