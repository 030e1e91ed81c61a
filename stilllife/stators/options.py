"""The options of a stator search, checked in one place for the command line and the API."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from stilllife import rule
from stilllife.errors import InputError
from stilllife.life import symmetry
from stilllife.runtime.limits import LimitKeywords, Limits, check_choice, is_number, option

MAX_GENERATIONS = 100_000  # the longest period, and the most ticks
OBJECTIVES = ("population", "box")


class StatorKeywords(LimitKeywords, total=False):
    """The fields of `StatorOptions`, as the API's type checkers need them."""

    ticks: int | None
    margin: int | Sequence[int] | str | None
    objective: str
    symmetry: str
    rule: str | None


@dataclass(frozen=True, kw_only=True)
class StatorOptions(Limits):
    """What is asked of a pattern's stator, and the limits of the search."""

    ticks: int | None = option(
        None,
        "keep the rotor for this many generations, for a gun, a catalyst or a conduit "
        "(default: for ever, with the period detected)",
        type=int,
        metavar="N",
    )
    margin: int | Sequence[int] | str | None = option(
        None,
        "keep the stator within the box of all phases, grown by K cells or by "
        "LEFT,RIGHT,TOP,BOTTOM; a side may be negative (default: the whole plane)",
        metavar="K",
    )
    objective: str = option(
        "population",
        "the fewest stator cells, or the smallest box of all phases and then the fewest cells "
        "(default: population)",
        choices=OBJECTIVES,
    )
    symmetry: str = option(
        "C1",
        f"the least symmetry that the stator must have: {symmetry.CHOICES}",
        metavar="NAME",
    )
    rule: str | None = option(
        None,
        "a Life-like or isotropic rule, such as B36/S23 or B2-a/S12 "
        "(default: the file's, or B3/S23)",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        ticks = self.ticks
        if ticks is not None and not (is_number(ticks, Integral) and 1 <= ticks <= MAX_GENERATIONS):
            raise InputError(f"the ticks must be from 1 to {MAX_GENERATIONS}, got {ticks!r:.60}")
        _sides(self.margin)
        check_choice("objective", self.objective, OBJECTIVES)
        symmetry.canonical(self.symmetry)
        if self.rule is not None:
            rule.parse(self.rule)

    @property
    def margins(self) -> tuple[int, int, int, int] | None:
        """The margin on the left, the right, the top and the bottom, or None for no box."""
        return _sides(self.margin)


def _sides(margin: object) -> tuple[int, int, int, int] | None:
    """Return the four sides of a margin that is one number, four, or either as text."""
    if margin is None:
        return None
    sides: list[Any]
    try:
        if isinstance(margin, str):
            sides = [int(word) for word in margin.split(",")]
        else:
            sides = list(margin) if isinstance(margin, list | tuple) else [margin]
    except ValueError:
        sides = []
    if len(sides) not in (1, 4) or not all(is_number(side, Integral) for side in sides):
        raise InputError(
            "the margin must be a whole number, or four as LEFT,RIGHT,TOP,BOTTOM, "
            f"got {margin!r:.60}"
        )
    left, right, top, bottom = map(int, sides * (4 // len(sides)))
    return left, right, top, bottom
