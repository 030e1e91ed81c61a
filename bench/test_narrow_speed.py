"""Long boxes up to 59 wide, each proved and certified as a whole process, and then checked.

A wrong or unproved answer fails. The tables name it, and any box that misses a target.
"""

import random
import statistics

import process
import pytest

import stilllife

# The least and the greatest width of each group, and its targets in seconds and MiB.
TARGETS = [(1, 20, 3, 300), (21, 24, 15, 1024), (25, 26, 90, 2048)]
TARGETS += [(27, 32, 15, 1024), (33, 59, 15, 1024)]
PATIENCE = 4  # times its target, after which a box counts as unproved
CHECK_RATIO = 2  # a check should take no longer than this many solves

# Boxes that one bridge across the width, or slabs cut from a short box, could not prove.
HARD = [(17, 443), (18, 2980), (19, 2829), (20, 2751), (21, 756), (22, 782), (23, 2040), (24, 1708)]
HARD += [(25, 3541), (26, 911), (28, 5559), (30, 4981), (44, 2887)]
# Optima from a separate program, which sweeps every row in floating point.
KNOWN = {(16, 100): 832, (16, 671): 5567, (17, 500): 4408, (18, 292): 2717, (19, 300): 2947}
KNOWN |= {(20, 100): 1034, (21, 100): 1085, (22, 110): 1248, (23, 200): 2368, (24, 80): 990}
KNOWN |= {(17, 443): 3906, (24, 168): 2074, (25, 200): 2568}


def lengths_of(width):
    """Return two random lengths where the methods for short and long boxes meet, and three more."""
    rng = random.Random(width)
    return [*rng.sample(range(60, 201), 2), *rng.sample(range(201, 10_001), 3)]


def measured(size, folder):
    """Return the figures of one box, having checked its answer and its certificate."""
    first, last, seconds, mib = next(target for target in TARGETS if size[0] <= target[1])
    name, path = "{}x{}".format(*size), folder / "{}x{}.txt".format(*size)
    result = process.run(name, "--certificate", path, "--time-limit", PATIENCE * seconds)
    board = process.board(name, result)
    board |= {"widths": f"{first} to {last}", "target": f"{seconds} s, {mib:,} MiB"}
    if result["status"] != "optimal" or result["stats"]["uncertified"]:
        return board | {"check": None, "missed": False}
    verdict = stilllife.check(path)
    assert (verdict.optimal, verdict.bound) == (True, result["live"]), name
    if size in KNOWN:
        assert result["live"] == KNOWN[size], name
    wall, peak = result["wall_seconds"], result["peak_mib"]
    missed = wall > seconds or peak > mib or verdict.seconds > CHECK_RATIO * wall
    return board | {"check": verdict.seconds, "missed": missed}


def run_all(sizes, benchmark, record, folder):
    """Record the figures of these boxes, and fail unless each was proved and certified."""
    runs = benchmark.pedantic(lambda: [measured(size, folder) for size in sizes])
    record(boards=runs)
    if proved := [run for run in runs if run["check"] is not None]:
        record(
            median_seconds=statistics.median(run["seconds"] for run in proved),
            most_seconds=max(run["seconds"] for run in proved),
            most_mib=max(run["mib"] for run in proved),
            most_check_ratio=max(run["check"] / run["seconds"] for run in proved),
            missed=" ".join(run["name"] for run in proved if run["missed"]) or "none",
        )
    unproved = " ".join(run["name"] for run in runs if run["check"] is None)
    assert not unproved, f"no certified optimum for {unproved}"


@pytest.mark.parametrize("width", range(1, 60))
def test_five_lengths(benchmark, record, tmp_path, width):
    run_all([(width, length) for length in lengths_of(width)], benchmark, record, tmp_path)


@pytest.mark.parametrize("size", sorted({*HARD, *KNOWN}), ids=lambda size: "{}x{}".format(*size))
def test_one_box(benchmark, record, tmp_path, size):
    run_all([size], benchmark, record, tmp_path)
