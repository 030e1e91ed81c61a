"""Turns the certificate of one long box into that of a family, by saying where the box stretches.

docs/reference/certificates.md has the conditions. Nothing here is trusted, since the checker
tests them all.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from stilllife.life.puzzle import Cells
from stilllife.proof.claim import Claim


class Axis(NamedTuple):
    """How the bound grows along one side of the box."""

    period: int  # the stretch must be a multiple of this
    cut: int
    gain: Fraction  # what each new line must cost


class SlabPlace(NamedTuple):
    """Lines of the pattern that can be repeated."""

    start: int
    length: int
    live: int


# A family's crossings hold for every length, so they may prune less than the solver's did.
SPARE_ROWS = 1_000_000
NO_SLAB = SlabPlace(0, 0, 0)  # along a side that stays as it is


def stretched(text: bytes, claim: Claim, repeating: tuple[bool, bool]) -> bytes | None:
    """Return the certificate with the statements of a family added to it.

    `repeating` says whether the width and the height are to grow. The result is None if the steps
    have no period along such a side, or if the pattern has no slab that keeps up with the bound.
    """
    lines = text.splitlines()
    rows = [line.removeprefix(b"row ") for line in lines if line.startswith(b"row ")]
    cells = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1) == ord("O")
    statements = [line.split() for line in lines if line.startswith((b"bridge ", b"narrow "))]
    lift, cuts, choices = Fraction(claim.empty, claim.windows.index.size), [0, 0], [[NO_SLAB]] * 2
    for number in np.flatnonzero(repeating).tolist():
        view = cells if number else cells.T
        if not (axis := _axis(statements, transposed=number == 0)):
            return None
        # A tile is half full, so its sides are even.
        period = math.lcm(axis.period, 2 if all(repeating) else 1)
        live_per_line = (lift * (view.shape[1] + 2) - axis.gain) / claim.scale
        cuts[number], choices[number] = axis.cut, list(_slabs(view, period, live_per_line))
    for columns, slab in product(*choices):
        tile = cells[slab.start :, columns.start :][: slab.length, : columns.length].sum()
        if tile * claim.scale == lift * columns.length * slab.length:
            added = (
                f"stretch {columns.length} {slab.length}",
                f"growth {columns.live} {slab.live} {tile}",
                f"cut {cuts[0]} {cuts[1]}",
                f"slab {columns.start} {slab.start}",
            )
            head = [b"stilllife-certificate 2", lines[1], *map(str.encode, added)]
            return b"\n".join([*head, *map(_with_more_room, lines[2:]), b""])
    return None


def _with_more_room(line: bytes) -> bytes:
    """Return a statement as it is, unless it is the one that limits a join's rows."""
    if not line.startswith(b"largest "):
        return line
    rows = int(line.split()[1])
    return b"largest %d" % (rows + min(3 * rows, SPARE_ROWS))


def _axis(statements: list[list[bytes]], transposed: bool) -> Axis | None:
    """Return what the bridges or the narrow sweep say of one direction, if any runs along it."""
    axes = []
    for word, *numbers in statements:
        if word == b"narrow":
            parts, *_, period, gain = map(int, numbers[4:])
            return Axis(period, 0, Fraction(gain, parts * period))
        turned, _, _, start, plain, periods, period, gain = map(int, numbers[:-1])
        if turned == transposed:
            middle = start + (plain + periods * period) // 2
            axes.append(Axis(period, middle, Fraction(gain, period)))
    if not axes:
        return None
    gain_of_all = sum((axis.gain for axis in axes), Fraction())
    return Axis(math.lcm(*(axis.period for axis in axes)), axes[0].cut, gain_of_all)


def _slabs(cells: Cells, period: int, live_per_row: Fraction) -> Iterator[SlabPlace]:
    """Yield the shortest slabs of whole periods that hold this many live cells in each row."""
    numbers: dict[bytes, int] = {}
    pairs = np.array(
        [numbers.setdefault(cells[y : y + 2].tobytes(), y) for y in range(len(cells) - 1)]
    )
    live_above = cells.sum(axis=1).cumsum()[:-1]  # above the lower row of each pair
    for length in range(period, len(pairs), period):
        live = live_per_row * length
        if live.denominator == 1:
            full = live_above[length:] - live_above[:-length] == live.numerator
            if len(starts := np.flatnonzero(full & (pairs[length:] == pairs[:-length]))):
                yield from (
                    SlabPlace(start + 1, length, live.numerator) for start in starts.tolist()
                )
                return
