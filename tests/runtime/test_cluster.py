"""A scheduler and workers, as real processes on loopback."""

import json
import os
import socket
import subprocess
import sys
import time

import pytest
from helpers import COMMAND

import stilllife
from stilllife.heuristics import bands
from stilllife.runtime.cluster import Cluster
from stilllife.runtime.control import Stopped
from stilllife.sweep import remote, search

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")  # which comes with it


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(remote, "MIN_PART", 8)
    monkeypatch.setattr(search, "CLUSTER_ALLOWANCE", 0)


def test_a_count_by_address(client, run):
    record = json.loads(run(["count", 13, "--json", "--scheduler", client.scheduler.address])[1])
    assert (record["live"], record["count"]) == (90, 1682)
    assert record["stats"]["shuffled_bytes"] > 0


def test_a_transfer_may_outlast_a_look_at_the_stop_flag(client, monkeypatch):
    monkeypatch.setattr("stilllife.runtime.cluster.POLL_SECONDS", 1e-4)
    assert stilllife.count(6, client=client, time_limit=60).count == 48


def test_a_stopped_run_leaves_the_client_usable(client, without_quarters):
    assert stilllife.count(23, client=client, time_limit=2.5).stats["stopped"] == "time"
    assert stilllife.count(6, client=client).count == 48


def test_the_frontier_does_not_pass_through_the_client(client, monkeypatch):
    gather, seen = Cluster.gather, []
    monkeypatch.setattr(Cluster, "gather", lambda *a: seen.append(gather(*a)) or seen[-1])
    result = stilllife.count((8, 9), any=True, client=client)
    assert result.count == stilllife.count((8, 9), any=True).count
    assert len(repr(seen)) < result.stats["shuffled_bytes"] / 10


def test_a_proof_and_a_list(client, monkeypatch):
    expected = list(stilllife.solutions(9))
    monkeypatch.setattr(search.SweepSearch, "advance_beam", lambda s: setattr(s, "beam_is_done", 1))
    result = stilllife.solve(9, client=client, threads=2)
    assert (result.status, result.live, result.stats["shuffled_bytes"] > 0) == ("optimal", 43, True)
    assert list(stilllife.solutions(9, client=client)) == expected


def test_bands_run_on_the_workers(client, monkeypatch, tune):
    submit, names = Cluster.submit_each, set()
    monkeypatch.setattr(Cluster, "submit_each", lambda *a: names.add(a[1].__module__) or submit(*a))
    improve = bands.improve

    def once(*arguments):
        yield from improve(*arguments)
        raise Stopped

    monkeypatch.setattr(bands, "improve", once)
    tune(without=["catalogue", "dives"], diving_gap=0)
    assert stilllife.solve(70, client=client).pattern == stilllife.solve(70).pattern
    assert names == {"stilllife.heuristics.bands"}


def test_a_checkpoint_moves_between_a_cluster_and_one_machine(
    client, monkeypatch, tmp_path, saving_every_row
):
    save, rows = search.SweepSearch.save, []

    def stopping(self):
        save(self)
        if self.exact and self.exact.counting and self.exact.rows_done % 3 == 0:
            rows.append(self.exact.rows_done)
            raise Stopped

    monkeypatch.setattr(search.SweepSearch, "save", stopping)
    for each in (client, None, client, None, client):
        result = stilllife.count(13, client=each, checkpoint=tmp_path)
    assert (result.count, rows) == (1682, [3, 6, 9, 12])


def test_a_worker_with_another_version_is_refused(client, run):
    worker = [next(iter(client.nthreads()))]
    change = "__import__('stilllife').__dict__.update(__version__={!r})".format
    client.run(eval, change("0.0.1"), workers=worker)
    try:
        code, _, err = run(["13", "--scheduler", client.scheduler.address])
    finally:
        client.run(eval, change(stilllife.__version__), workers=worker)
    assert (code, err.count("\n"), "has stilllife 0.0.1" in err) == (2, 1, True)


def test_losing_a_worker_changes_no_count(client, monkeypatch):
    place, victims = remote.RemoteSweep._place, list(client.run(os.getpid).values())

    def killing(self, limit):
        if self.counting and self.rows_done == 8 and len(victims) == 2:
            psutil.Process(victims.pop()).kill()
        return place(self, limit)

    monkeypatch.setattr(remote.RemoteSweep, "_place", killing)
    assert (stilllife.count(13, client=client).count, len(victims)) == (1682, 1)


def test_losing_the_scheduler_is_an_error_with_the_result_so_far(monkeypatch):
    with local_cluster(0) as cluster, pytest.raises(ConnectionError, match="was lost") as caught:
        stilllife.count(9, scheduler=cluster.scheduler_address, progress=lambda _: cluster.close())
    assert caught.value.result.count is None


def test_a_scheduler_that_gives_up_on_workers_leaves_the_result_so_far(run):
    patience = pytest.importorskip("dask").config.set(
        {"distributed.scheduler.no-workers-timeout": "0.1s"}
    )
    with patience, local_cluster(0) as cluster:
        code, out, err = run(["count", 9, "--json", "--scheduler", cluster.scheduler_address])
    assert (code, json.loads(out)["live"]) == (2, 43)
    assert "gave up waiting for a worker" in err.splitlines()[-1]


@pytest.mark.parametrize("call", ["map", "gather", "nthreads"])
@pytest.mark.parametrize("error", [Exception, AttributeError, TimeoutError, RuntimeError])
def test_any_fault_of_dask_leaves_the_result_so_far(client, monkeypatch, call, error):
    def fail(*_, **__):
        raise error("it is closing")

    monkeypatch.setattr(client, call, fail)
    with pytest.raises(ConnectionError, match="it is closing") as caught:
        stilllife.count(9, client=client)
    assert caught.value.result.stats["stopped"] == "error"


def test_a_client_that_cannot_close_costs_no_result(client, monkeypatch):
    close = distributed.Client.close

    def failing(self, **settings):
        close(self, **settings)
        if settings:
            raise TimeoutError

    monkeypatch.setattr(distributed.Client, "close", failing)
    assert stilllife.count(6, scheduler=client.scheduler.address).count == 48


def test_the_command_says_in_one_line_that_the_scheduler_has_closed():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with local_cluster(0) as cluster:
        line = [*COMMAND, "count", "22", "--json", "--scheduler", cluster.scheduler_address]
        process = subprocess.Popen(line, **pipes)
        while process.poll() is None and not cluster.scheduler.tasks:
            time.sleep(0.02)
    out, err = process.communicate()
    assert (process.returncode, json.loads(out)["stats"]["stopped"]) == (2, "error")
    assert err == "stilllife: the connection to the Dask scheduler was lost\n"


def test_an_unreachable_scheduler(run, monkeypatch):
    monkeypatch.setattr("stilllife.runtime.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound, so that nothing else is there, but not listening
        ours.bind(("127.0.0.1", 0))
        for address in (f"127.0.0.1:{ours.getsockname()[1]}", "nonsense://"):
            code, _, err = run(["9", "--scheduler", address])
            assert (code, err.count("\n"), "cannot reach" in err) == (2, 1, True)


def test_a_missing_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, err = run("9 --scheduler nonsense://")
    assert (code, "install the extra named cluster" in err) == (2, True)
