"""Runs several searches for a pattern side by side, with an outcome that threads do not change.

A search yields None at each dead end, and then what it has found. Every search makes one try in
each round.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from stilllife.runtime.control import Control, Stopped

Found = TypeVar("Found")
Tries = Iterator[Found | None]


def first_found(
    searches: Sequence[Callable[[Control], Tries[Found]]], control: Control
) -> Found | None:
    """Return what is found in the fewest tries, by the earliest search that needs no more.

    A search that succeeds cancels the later ones, whose work in that round is not counted.
    """
    winners = [len(searches)]

    def start(number: int) -> tuple[Control, Tries[Found]]:
        own = control.alone(lambda: min(winners) < number, own_meter=True)
        return own, searches[number](own)

    def try_again(_: int, number: int) -> tuple[Found | None, int]:
        own, tries = running[number]
        before = own.work
        try:
            found = next(tries)
        except StopIteration:
            found = None
            del running[number]
        except Stopped:
            if control.stop.is_set():
                control.spend(own.work - before)
                raise
            return None, 0
        if found is not None:
            winners.append(number)
        return found, own.work - before

    running = {number: start(number) for number in range(len(searches))}
    while running:
        for found, work in control.map(try_again, list(running)):
            control.spend(work)
            if found is not None:
                return found
    return None


def all_found(
    searches: Sequence[Callable[[Control], Tries[Found]]], control: Control
) -> list[Found] | None:
    """Return what each search finds, or None after the round in which one of them gives up."""
    running = {number: search(control.alone()) for number, search in enumerate(searches)}
    found: dict[int, Found] = {}

    def try_again(_: int, number: int) -> bool:
        for outcome in running[number]:
            if outcome is not None:
                found[number] = outcome
            return True
        return False

    while unfinished := [number for number in running if number not in found]:
        if not all(control.map(try_again, unfinished)):
            return None
    return [found[number] for number in running]
