"""What a checkpoint keeps of a search's costs and strips, against which every excess is counted."""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stilllife.errors import InputError
from stilllife.runtime.control import Control
from stilllife.runtime.disk import Blob, File
from stilllife.sweep.costs import CostGrid, Steps
from stilllife.sweep.strips import Lookahead

ARRAYS = ("tables", "index")
NUMBERS = ("scale", "offset", "mirrored")


def write_arrays(costs: CostGrid | Steps, control: Control) -> dict[str, Blob]:
    file = File(control.folder)
    return {name: file.append(getattr(costs, name), control) for name in ARRAYS}


def read_arrays(saved: dict[str, Any]) -> dict[str, NDArray[Any]]:
    return {name: saved[name].load() for name in ARRAYS if name in saved}


def describe(grid: CostGrid, folded: Steps, lookahead: Lookahead) -> dict[str, Any]:
    """Matched tables are kept, so that a saved excess does not depend on how they were made."""
    steps = lookahead.steps
    arrays = {} if steps is folded else write_arrays(steps, lookahead.control)
    numbers = {name: getattr(steps, name) for name in NUMBERS}
    return {**_fingerprint(grid, lookahead), "steps": {**numbers, **arrays}}


def steps_of(state: dict[str, Any], folded: Steps) -> Steps:
    saved = state["steps"]
    if "tables" not in saved and saved["mirrored"] == folded.mirrored:
        return folded
    return replace(folded, **{**saved, **read_arrays(saved)})


def checked(state: dict[str, Any], grid: CostGrid, lookahead: Lookahead) -> dict[str, Any]:
    """The description in a saved state, provided that it is of these costs and strips."""
    fingerprint = _fingerprint(grid, lookahead)
    if any(state[name] != value for name, value in fingerprint.items()):
        raise InputError("the checkpoint's states were not made with this problem's costs")
    return {**fingerprint, "steps": state["steps"]}


def _fingerprint(grid: CostGrid, lookahead: Lookahead) -> dict[str, Any]:
    sums = np.array([zlib.crc32(table.astype("<u4").data) for table in grid.tables], "<u4")
    return {
        "layout": list(lookahead.layout),
        "costs": zlib.crc32(sums[grid.index].tobytes()),
        "strips": lookahead.checksum,
    }
