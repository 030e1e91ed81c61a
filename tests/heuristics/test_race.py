"""Searches that run side by side."""

import threading

import pytest
from helpers import control

from stilllife.heuristics.race import all_found, first_found
from stilllife.runtime.control import Stopped


def search(*outcomes):
    """Return a search in which each try costs one unit of work."""

    def tries(own):
        for outcome in outcomes:
            own.check()
            own.spend(1)
            yield outcome

    return tries


@pytest.mark.parametrize("threads", [1, 3])
def test_the_fewest_tries_win_and_then_the_earliest_search(threads):
    shared = control(threads)
    searches = [search(None, None, "late"), search(None, "first"), search(None, "second")]
    assert (first_found(searches, shared), shared.work) == ("first", 5)


def test_a_search_goes_on_when_another_has_given_up():
    assert first_found([search(), search(None, None, "found")], control(2)) == "found"
    assert first_found([search(), search(None)], control(2)) is None


def test_a_winner_cancels_a_later_search_that_is_under_way():
    begun, shared = threading.Event(), control(2)

    def winner(_):
        begun.wait()
        yield "found"

    def endless(own):
        while True:
            own.spend(1)
            begun.set()
            own.check()
        yield

    assert (first_found([winner, endless], shared), shared.work) == ("found", 0)


def test_a_stopped_run_stops_the_race():
    shared = control()

    def stopping(own):
        shared.stop.set()
        own.check()
        yield "too late"

    with pytest.raises(Stopped):
        first_found([stopping], shared)


@pytest.mark.parametrize("threads", [1, 2])
def test_all_must_succeed_and_one_that_gives_up_ends_the_rest(threads):
    shared = control(threads)
    assert all_found([search(None, None, "a"), search("b")], control(threads)) == ["a", "b"]
    assert all_found([search(*[None] * 9, "a"), search(None)], shared) is None
    assert shared.work == 3
