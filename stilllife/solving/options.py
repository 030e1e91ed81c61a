"""The options of a run, checked in one place for the command line and the API."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from numbers import Integral
from typing import TYPE_CHECKING, Any

from stilllife import rule
from stilllife.errors import InputError
from stilllife.life import symmetry
from stilllife.runtime.limits import LimitKeywords, Limits, check_choice, is_number, option

if TYPE_CHECKING:
    from stilllife.pattern import Pattern
    from stilllife.runtime.files import Name

    Template = Name | Pattern | Sequence[str]

METHODS = ("auto", "sweep", "be", "hybrid")


class Task(Enum):
    """What a run does besides finding an optimal pattern."""

    SOLVE = auto()
    COUNT = auto()  # the optimal patterns
    COUNT_ALL = auto()  # every still life
    LIST = auto()


class Keywords(LimitKeywords, total=False):
    """The fields of `Options`, as the API's type checkers need them."""

    rule: str | None
    symmetry: str
    torus: bool
    minimize: bool
    connected: bool
    template: "Template | None"
    margin: int | None
    certificate: "Name | None"
    checkpoint: "Name | None"
    scheduler: str | None
    client: Any
    method: str
    no_lookahead: bool
    no_initial_bound: bool
    no_symmetry_pruning: bool


@dataclass(frozen=True, kw_only=True)
class Question:
    """What is asked of a box."""

    rule: str | None = option(
        None,
        "a Life-like or isotropic rule, such as B36/S23 or B2-a/S12 "
        "(default: the template's, or B3/S23)",
    )
    symmetry: str = option(
        "C1",
        f"the least symmetry that a pattern must have: {symmetry.CHOICES}",
        metavar="NAME",
    )
    torus: bool = option(False, "join the box's opposite edges", action="store_true")
    minimize: bool = option(False, "look for the fewest live cells", action="store_true")
    connected: bool = option(
        False, "only patterns whose live cells all hang together", action="store_true"
    )
    template: "Template | None" = option(
        None,
        "fixed and free cells, in place of a size: rows of O (live), . (dead) and ? (free), "
        "or any pattern file",
        metavar="FILE",
    )
    margin: int | None = option(
        None, "this many more free cells all round the template", type=int, metavar="K"
    )

    def __post_init__(self) -> None:
        if self.rule is not None:
            rule.parse(self.rule)
        symmetry.canonical(self.symmetry)
        check_number("margin", self.margin)
        if self.margin and self.template is None:
            raise InputError(
                f"a margin goes round a template, and there is none, got {self.margin}"
            )
        for name in ("torus", "minimize", "connected"):
            if getattr(self, name) not in (False, True):
                raise InputError(f"{name} must be True or False, got {getattr(self, name)!r:.60}")


@dataclass(frozen=True, kw_only=True)
class LongRun:
    """Where a run saves its state, and the cluster that it uses."""

    checkpoint: "Name | None" = option(
        None, "save to this folder as the run goes, and resume from it", metavar="DIR"
    )
    scheduler: str | None = option(
        None, "run on the Dask cluster whose scheduler is here", metavar="ADDRESS"
    )
    client: Any = None  # a `distributed.Client`, in place of an address

    def __post_init__(self) -> None:
        folder, address = self.checkpoint, self.scheduler
        _check_name("checkpoint", folder, "folder")
        if address is not None and not (isinstance(address, str) and address.strip()):
            raise InputError(f"the scheduler must be an address, got {address!r:.60}")
        if address is not None and self.client is not None:
            raise InputError("give a scheduler or a client, not both")

    @property
    def clustered(self) -> bool:
        return self.scheduler is not None or self.client is not None


@dataclass(frozen=True, kw_only=True)
class Options(Question, LongRun, Limits):
    """All the options of a run on a board."""

    method: str = option(
        "auto", "the algorithm; be and hybrid are the 2005 paper's (default: auto)", choices=METHODS
    )
    certificate: "Name | None" = option(
        None,
        "also write a proof of the bound, for `stilllife check`; compressed if FILE ends in .gz",
        metavar="FILE",
    )
    no_lookahead: bool = option(
        False, "hybrid: do without the mini-bucket look-ahead", action="store_true"
    )
    no_initial_bound: bool = option(
        False, "hybrid: do not start from the best symmetric pattern", action="store_true"
    )
    no_symmetry_pruning: bool = option(
        False, "hybrid: search a centre and its mirror image both", action="store_true"
    )

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        _check_name("certificate", self.certificate, "file")
        for part in (Question, LongRun, Limits):
            part.__post_init__(self)


def _check_name(name: str, path: object, kind: str) -> None:
    if path is not None and not (isinstance(path, str | os.PathLike) and os.fspath(path)):
        raise InputError(f"the {name} must be a {kind}'s name, got {path!r:.60}")


def check_number(name: str, value: int | None) -> None:
    """Refuse an option that is neither None nor a whole number from 0 up."""
    if value is not None and not (is_number(value, Integral) and value >= 0):
        raise InputError(f"the {name} must be a whole number from 0 up, got {value!r:.60}")
