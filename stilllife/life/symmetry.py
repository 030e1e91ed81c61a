"""The eight motions of a square, and the ten groups that they form.

A motion is a rotation or a reflection. A puzzle's symmetry is a group of motions, each of which
must leave its patterns unchanged.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from stilllife.errors import InputError

if TYPE_CHECKING:  # the command line checks names before it loads NumPy
    from numpy.typing import NDArray

# A motion is a number from 0 to 7, made of these bits. It transposes first, and then flips.
TRANSPOSE, LEFT_RIGHT, TOP_BOTTOM = 4, 1, 2
# The motions of each symmetry, under its name in Life's literature, from the smallest group up.
GROUPS = {
    "C1": frozenset({0}),
    "C2": frozenset({0, 3}),
    "D2|": frozenset({0, 1}),
    "D2-": frozenset({0, 2}),
    "D2\\": frozenset({0, 4}),
    "D2/": frozenset({0, 7}),
    "C4": frozenset({0, 3, 5, 6}),
    "D4+": frozenset({0, 1, 2, 3}),
    "D4X": frozenset({0, 3, 4, 7}),
    "D8": frozenset(range(8)),
}
# Names in plain words, which a shell takes without quotes.
ALIASES = {
    "none": "C1",
    "half-turn": "C2",
    "left-right": "D2|",
    "top-bottom": "D2-",
    "diagonal": "D2\\",
    "antidiagonal": "D2/",
    "quarter-turn": "C4",
    "mirrors": "D4+",
    "diagonals": "D4X",
    "all": "D8",
}
CHOICES = ", ".join(f"{name} ({alias})" for alias, name in ALIASES.items())  # as help lists them


def canonical(name: object) -> str:
    """Return the key of `GROUPS` that a user's name or alias means, or raise `InputError`."""
    if isinstance(name, str):
        if (known := ALIASES.get(name.lower().replace("_", "-"), name.upper())) in GROUPS:
            return known
        if re.fullmatch(r"[CD][248]_[+X]?[124]?", name.upper()):
            raise InputError(
                f"the symmetry {name!r} places the centre, which the box's sides do here: "
                f"use one of {' '.join(GROUPS)}"
            )
    raise InputError(
        f"the symmetry must be one of {' '.join(GROUPS)}, or with no need of quotes "
        f"{', '.join(ALIASES)}; got {name!r:.60}"
    )


def moved(cells: NDArray[Any], motion: int) -> NDArray[Any]:
    """Return the image of cells, given as [..., y, x], under a motion. It is a view, not a copy."""
    view = cells.swapaxes(-1, -2) if motion & TRANSPOSE else cells
    return view[..., :: -1 if motion & TOP_BOTTOM else 1, :: -1 if motion & LEFT_RIGHT else 1]


def of_box(width: int, height: int) -> frozenset[int]:
    """Return the motions that map a box of this size onto itself."""
    return GROUPS["D8" if width == height else "D4+"]


def generated(motions: Iterable[int]) -> str:
    """Return the name of the smallest group that has all these motions."""
    wanted = set(motions)
    return next(name for name, group in GROUPS.items() if wanted <= group)


def after(first: int, second: int) -> int:
    """Return the motion that is `first` followed by `second`."""
    if second & TRANSPOSE:  # the earlier flips change direction
        first = first & TRANSPOSE | (first & 1) << 1 | first >> 1 & 1
    return first ^ second


def conjugate(name: str, motion: int) -> str:
    """Return the symmetry that a pattern with the symmetry `name` has once it is moved."""
    inverse = next(other for other in range(8) if after(motion, other) == 0)
    return generated(after(after(inverse, each), motion) for each in GROUPS[name])
