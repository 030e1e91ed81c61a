"""Other rules, symmetries, tori, templates and lists, each as a whole process.

Every case fails on a wrong answer. It fails on an unproved one too, unless its name says so.
"""

import json
import subprocess
import sys
from statistics import median

import answers
import cpsat
import numpy as np
import process
import pytest
import reference
from oracles import stays

import stilllife
from stilllife.life import symmetry

# The middle of an optimal 12x12 board, and a sparser piece of a 6x6 box.
FRAGMENTS = {
    "dense": ["O..O.O", ".O.O..", "O.O.OO", "O.O.O.", "O.O..O", "O.OOOO"],
    "sparse": ["..OO..", ".O..O.", ".O.O.O", "OO.O.O", "...O.O", "...O.."],
}
# Optima under other rules. These are our own results, and all but the last have been certified.
RULES = [
    ("B36/S23", 16, 132),
    ("B3678/S34678", 20, 376),
    ("B3/S12345", 14, 136),
    ("B34/S34", 14, 110),
    ("B3/S12345", 20, 276),
]
# Boards that a minute does not prove, each with the best pattern and bound that we have had.
OPEN_RULES = [("B36/S23", 60, 1797, 1807), ("B3/S12345", 40, 1101, 1107)]
OPEN_RULE_GAP = 0.01  # the share of its bound by which such a run's pattern may fall short
# The best D8 pattern that we have had on the 500x500 board. It has every other symmetry too.
BEST_D8_AT_500 = 125_304
GAP_AT_500 = 0.0001  # the share of its bound by which a symmetric pattern there may fall short
PLAIN = ("B3/S23", "C1")  # the rule and the symmetry that a board's name leaves out


def board(result):
    """Return a run's figures for the results page, under a name that says what was solved."""
    words = ["{width}x{height}".format_map(result), *["torus"] * result["torus"]]
    words += [f"`{each}`" for each in (result["rule"], result["symmetry"]) if each not in PLAIN]
    return process.board(" ".join(words), result)


@pytest.fixture
def proved(benchmark, record, timed_runs):
    """Return a function that times a command, which must prove that `live` is the optimum."""

    def proved(live, *arguments):
        results = timed_runs(*arguments, "--time-limit", 120, rounds=3)
        _, middle, _ = sorted(results, key=lambda result: result["wall_seconds"])
        record(boards=[board(middle)])
        record(seconds=benchmark.stats["median"], live=live, peak_mib=middle["peak_mib"])
        for result in results:
            answers.check_proved(result, live)
        return middle

    return proved


@pytest.fixture
def all_proved(benchmark, record):
    """Return a function that times one run for each size, which must prove the given optimum."""

    def all_proved(optima, *flags):
        results = benchmark.pedantic(
            lambda: [process.run(size, *flags, "--time-limit", 60) for size in optima]
        )
        seconds = [result["wall_seconds"] for result in results]
        peak = max(result["peak_mib"] for result in results)
        record(median=median(seconds), most=max(seconds), peak_mib=peak)
        record(boards=[board(result) for result in results])
        for result, live in zip(results, optima.values(), strict=True):
            answers.check_proved(result, live)
        return results

    return all_proved


@pytest.mark.parametrize("n", range(21, 29))
def test_left_right(proved, n):
    result = proved(answers.symmetric_optimum(n, "D2|"), n, "--symmetry", "left-right")
    assert result["symmetry"] == "D2|"


@pytest.mark.parametrize("name", symmetry.GROUPS)
@pytest.mark.parametrize("n", [16, 20])
def test_symmetry(proved, n, name):
    assert proved(answers.symmetric_optimum(n, name), n, "--symmetry", name)["symmetry"] == name


@pytest.mark.parametrize(("rule", "n", "live"), RULES)
def test_rule(proved, rule, n, live):
    assert proved(live, n, "--rule", rule)["rule"] == rule


def test_torus(proved):
    assert proved(32, 8, "--torus")["torus"]


@pytest.mark.parametrize("name", list(symmetry.GROUPS)[1:])
def test_symmetry_up_to_60(all_proved, name):
    optima = {n: answers.symmetric_optimum(n, name) for n in range(21, 61)}
    assert {result["symmetry"] for result in all_proved(optima, "--symmetry", name)} == {name}


@pytest.mark.parametrize("name", list(symmetry.GROUPS)[1:])
def test_unproved_symmetry_at_500(record, timed_runs, name):
    (result,) = timed_runs(500, "--symmetry", name, "--time-limit", 20)
    record(live=result["live"], bound=result["bound"], gap=1 - result["live"] / result["bound"])
    record(boards=[board(result)])
    assert result["symmetry"] == name
    answers.check_near(result, BEST_D8_AT_500, reference.square(500, "proved_live"), GAP_AT_500)


@pytest.mark.parametrize(
    "sizes",
    [
        [(n, n) for n in range(12, 61)],
        [(n, n) for n in [*range(61, 1000, 74), 999]],
        [(9999, 10_000)],
    ],
    ids=["small", "odd", "huge"],
)
def test_large_tori(all_proved, sizes):
    """No still life fills more than half of a torus, and each of these has one that does."""
    all_proved({f"{width}x{height}": width * height // 2 for width, height in sizes}, "--torus")


@pytest.mark.parametrize(("rule", "n", "at_least", "at_most"), OPEN_RULES)
def test_unproved_large_rule(record, timed_runs, rule, n, at_least, at_most):
    (result,) = timed_runs(n, "--rule", rule, "--time-limit", 60)
    record(live=result["live"], bound=result["bound"], peak_mib=result["peak_mib"])
    record(boards=[board(result)])
    assert result["rule"] == rule
    answers.check_near(result, at_least, at_most, OPEN_RULE_GAP)


@pytest.mark.parametrize(("name", "live"), [("far-apart", 61), ("wide-margin", 21)])
def test_scattered(proved, name, live):
    """CP-SAT agrees with the second optimum. The first is our own result."""
    path = reference.public_file("reference", "templates", f"{name}.txt")
    proved(live, "--template", path, "--minimize")


@pytest.mark.parametrize("name", FRAGMENTS)
def test_stabilisation(proved, record, tmp_path, name):
    (path := tmp_path / "fragment.cells").write_text("\n".join(FRAGMENTS[name]))
    flags = "--template", path, "--margin", 4, "--minimize"
    rows = [*["?" * 14] * 4, *[f"????{row}????" for row in FRAGMENTS[name]], *["?" * 14] * 4]
    model, ours, theirs = cpsat.board((14, 14), template=rows, minimize=True)[0], [], []
    for _ in range(7):
        result = process.run(*flags)
        live, seconds = cpsat.solve(model, 120)
        answers.check_proved(result, live)
        assert [row[4:-4] for row in result["pattern"][4:-4]] == FRAGMENTS[name]
        ours.append(result["seconds"])
        theirs.append(seconds)
    proved(live, *flags)
    record(solve_seconds=median(ours), cpsat_solve_seconds=median(theirs))


@pytest.mark.parametrize("style", ["cells", "rle", "json"])
def test_list_12(benchmark, record, tmp_path, style):
    flags = ["--json"] if style == "json" else ["--format", style]
    line = [sys.executable, "-m", "stilllife", "list", "12", *flags]
    text = benchmark.pedantic(subprocess.check_output, (line,), rounds=3)
    record(seconds=benchmark.stats["median"])
    if style == "json":
        found = [answers.cells_of(json.loads(each)["pattern"]) for each in text.splitlines()]
    else:
        (path := tmp_path / f"optima.{style}").write_bytes(text)
        found = [pattern.cells for pattern in stilllife.read_all(path)]
    cells = np.array(found)
    assert cells.shape == (reference.square(12, "optimal_patterns"), 12, 12)
    assert len({each.tobytes() for each in cells}) == len(cells)
    assert (cells.sum(axis=(1, 2)) == reference.square(12, "proved_live")).all()
    plane = np.pad(cells, [(0, 0), (2, 2), (2, 2)]).astype(np.int8)
    centres = plane[:, 1:-1, 1:-1]
    windows = sum(plane[:, y : y + 14, x : x + 14] for y, x in np.ndindex(3, 3))
    assert stays(centres, windows - centres).all()
