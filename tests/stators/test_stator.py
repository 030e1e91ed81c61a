"""`stilllife.stator` as its users meet it: what it takes, what it refuses, and how it stops."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from rotors import CROWD, GLIDER_GUN, Question, pattern

import stilllife
from stilllife import InputError
from stilllife.stators import fitting, relaxation, rotor, search

BLINKER_AND_BLOCK = "3o4b2o$7b2o!"


def summary(result):
    return result.status, result.given, result.stator, result.bound, result.whole_plane


def test_the_example():
    result = stilllife.stator(CROWD)
    assert summary(result) == ("optimal", 44, 42, 42, True)
    assert (result.period, result.rotor, result.stats["stopped"]) == (3, 8, None)
    before, after = Question(stilllife.read(CROWD).cells), Question(result.pattern.cells)
    dx, dy = result.offset
    assert [{(x + dx, y + dy) for x, y in each & after.rotor} for each in after.phases] == [
        each & before.rotor for each in before.phases
    ]
    assert result.pattern == stilllife.stator(stilllife.read(CROWD), threads=1).pattern


def test_a_stator_that_is_already_the_smallest_is_left_as_it_is():
    best = stilllife.stator(CROWD).pattern
    again = stilllife.stator(stilllife.Pattern(np.pad(best.cells, ((3, 0), (5, 1)))), seed=7)
    assert (again.pattern, again.offset) == (best, (0, 0))


def test_the_best_stator_may_lie_outside_the_box_that_was_given():
    """A search that took the given box for the plane would call 43 the fewest."""
    tight = stilllife.stator(CROWD, objective="box")
    assert (summary(tight), tight.box) == (("optimal", 44, 43, 43, False), (12, 12))
    assert summary(stilllife.stator(tight.pattern)) == ("optimal", 43, 42, 42, True)
    assert summary(stilllife.stator(tight.pattern, margin=0)) == ("optimal", 43, 43, 43, False)
    assert summary(stilllife.stator(tight.pattern, margin=50)) == ("optimal", 43, 42, 42, True)
    none = stilllife.stator(tight.pattern, margin=(0, -2, 0, 0))
    assert (summary(none), none.pattern) == (("infeasible", 43, None, None, False), None)


def test_a_gun_needs_ticks():
    gun = pattern(GLIDER_GUN.replace("!", "6$2o$2o!"))
    with pytest.raises(InputError, match=r"does not repeat within \d+ generations.*--ticks"):
        stilllife.stator(gun)
    result = stilllife.stator(gun, ticks=300)
    assert (summary(result), result.period) == (("optimal", 8, 4, 4, True), None)
    assert result.pattern == pattern(GLIDER_GUN)


def test_a_period_in_the_thousands():
    """A glider on a torus, with a block that it never meets."""
    cells = np.zeros((500, 500), bool)
    cells[:3, :3], cells[:2, 250:252] = pattern("bo$2bo$3o!").cells, True
    result = stilllife.stator(stilllife.Pattern(cells, "B3/S23:T500,500"))
    assert (result.period, summary(result)) == (2000, ("optimal", 4, 0, 0, True))


def test_many_oscillators_are_solved_apart():
    one = np.pad(stilllife.read(CROWD).cells, ((0, 12), (0, 12)))
    row = np.hstack([np.roll(np.pad(one, ((0, 9), (0, 0))), k * k, axis=0) for k in range(4)])
    result = stilllife.stator(stilllife.Pattern(row))
    assert (result.stator, result.stats["parts"] >= 4) == (4 * 42, True)


def test_the_symmetry_is_about_the_rotor_and_not_about_the_box():
    result = stilllife.stator(pattern(BLINKER_AND_BLOCK), symmetry="all")
    assert (result.stator, result.stats["centre"]) == (1, [1, 0])
    with pytest.raises(InputError, match="move one side with --margin"):
        stilllife.stator(pattern("3o3b3o!"), symmetry="C4", margin=(0, 1, 0, 0))


def test_marks(tmp_path):
    """With its middle dead, a blinker becomes a bipole."""
    path = tmp_path / "marked.rle"
    for runs, cells in (("3A4.EA$7.2A!", 5), ("3A4.D!", 5), ("3A4.EC$7.2A!", 5), ("ACA!", 6)):
        path.write_text(f"x = 0, y = 0, rule = LifeHistory\n{runs}")
        result = stilllife.stator(path)
        assert result.stator == stilllife.stator(stilllife.read(path)).stator == cells
    path.write_text("x = 0, y = 0, rule = LifeHistory\n.B$CAE$.D2.FB!")  # rotor cells have none
    assert stilllife.stator(path).stats["marks"] == (
        "states 2 and 3 must end dead (1 outside the rotor), and 4 and 5 live (0); "
        "state 6 is an ordinary dead cell (1)"
    )


@pytest.mark.parametrize(
    ("runs", "options", "cause"),
    [
        ("2o$2o!", {}, "still life, which has no rotor.*--template"),
        ("2o$2o!", {"ticks": 5}, "still life"),
        ("3b!", {}, "no live cells"),
        ("bo$2bo$3o!", {}, r"spaceship.*moves by \(1, 1\) in 4 generations"),
        ("2o$o!", {}, "settles into period 1 at generation 1: give --ticks"),
        ("2o$obo!", {"rule": "B2/S"}, r"has grown from 4 to \d+ cells: give --ticks"),
        ("2o!", {}, "dies out at generation 1: give --ticks"),
        ("3o!", {"ticks": 0}, "from 1 to 100000, got 0"),
        ("3o!", {"ticks": 100_001}, "from 1 to 100000"),
        ("3o!", {"ticks": 2.0}, "from 1 to 100000"),
        ("3o!", {"margin": (1, 2)}, "LEFT,RIGHT,TOP,BOTTOM"),
        ("3o!", {"margin": "1,2,x,4"}, "LEFT,RIGHT,TOP,BOTTOM"),
        ("3o!", {"margin": True}, "LEFT,RIGHT,TOP,BOTTOM"),
        ("3o!", {"objective": "area"}, "one of population, box"),
        ("3o!", {"symmetry": "C3"}, "symmetry must be"),
        ("3o!", {"rule": "B03/S23"}, "B0 rules"),
        ("3o!", {"rule": "B3/S23:T3,1", "margin": 1}, "a torus has no box"),
        ("3o!", {"rule": "B3/S23:T3,1", "objective": "box"}, "a torus has no box"),
        ("3o!", {"rule": "B3/S23:P3,1", "ticks": 1, "symmetry": "C4"}, "needs a square grid"),
    ],
)
def test_refusals(runs, options, cause):
    with pytest.raises(InputError, match=cause):
        stilllife.stator(pattern(runs), **options)


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("MAX_GENERATIONS", 50, "does not repeat within 50 generations: give --ticks"),
        ("MAX_CELLS", 30, "at most 30 cells can ever be live"),
        ("MAX_CELLS", 600, "at most 600 cells .* by generation"),
        ("MAX_CHANGES", 999, "at most 999 births and deaths"),
        ("drawing.MAX_AREA", 2000, "box of all phases can have at most 2000 cells"),
    ],
)
def test_limits(monkeypatch, limit, value, cause):
    gun = pattern(GLIDER_GUN)
    monkeypatch.setattr(f"{rotor.__name__}.{limit}", value)
    with pytest.raises(InputError, match=cause):
        stilllife.stator(gun)


def test_what_is_no_pattern_is_refused():
    with pytest.raises(InputError, match="a Pattern or a file's name"):
        stilllife.stator([[1, 1, 1]])


@pytest.mark.parametrize("objective", ["population", "box"])
def test_a_run_that_is_stopped_at_any_point_claims_only_what_is_true(monkeypatch, objective):
    check, best, statuses = search.Control.check, {"population": 42, "box": 43}[objective], set()
    for polls in (1, 30, 200, 400, 600, 900, 1200, 1600, 2200, 3000, 10**9):
        left = iter(range(polls))

        def counted(control, left=left):
            if next(left, None) is None:
                control.stop.set()
            check(control)

        monkeypatch.setattr(search.Control, "check", counted)
        result = stilllife.stator(CROWD, objective=objective)
        assert result.bound <= best <= result.stator
        assert result.stator <= 44 or result.box < (14, 14)
        assert result.status == "feasible" or result.stator == result.bound == best
        statuses.add((result.status, result.bound > 8))
    assert {("feasible", False), ("feasible", True), ("optimal", True)} == statuses


def test_the_limits_and_ctrl_c_keep_the_given_stator(monkeypatch):
    with pytest.warns(UserWarning, match="memory"):
        assert stilllife.stator(CROWD, memory_limit="1M").stats["stopped"] == "memory"

    def endless(self, work):
        while True:
            self.control.check()

    def interrupt(progress):
        assert (progress.live, progress.bound) == (44, 0)
        raise KeyboardInterrupt

    monkeypatch.setattr(relaxation.StatorRelaxation, "step", endless)
    result = stilllife.stator(CROWD, time_limit=0.01)
    assert (result.status, result.stats["stopped"]) == ("feasible", "time")
    assert stilllife.stator(CROWD, time_limit=0, margin=-1).status == "unknown"
    with pytest.raises(stilllife.Interrupted) as stop:
        stilllife.stator(CROWD, progress=interrupt)
    assert stop.value.result.pattern == result.pattern == stilllife.read(CROWD)


def test_the_other_tools_find_stators_while_the_proof_makes_no_headway(monkeypatch):
    """Here no stator is known at the start, since the given one is not within the margin."""
    entries = []

    class Idle:
        def __init__(self, problem, hint, control, findings, seed):
            self.control, self.findings, self.turns = control, findings, iter(range(200))

        def step(self, work):
            entries.append(self.findings.cost)
            if self.findings.cost == 42 or next(self.turns, None) is None:
                self.control.stop.set()
            return 0

    monkeypatch.setattr(search, "StatorRelaxation", Idle)
    result = stilllife.stator(CROWD, margin=(3, 3, -1, 3))
    assert (entries[0], result.status, result.stator) == (None, "feasible", 42)
    assert [tool["name"] for tool in result.stats["tools"]] == ["first stator", "neighbourhoods"]
    assert stilllife.stator(CROWD, margin=-3).status == "infeasible"


def test_a_box_that_is_too_small_rules_out_others(monkeypatch):
    fit, boxes = fitting.Fitting.fit, []
    monkeypatch.setattr(fitting.Fitting, "fit", lambda *a: boxes.append(a[1]) or fit(*a))
    stilllife.stator(CROWD, objective="box")
    assert len(boxes) < 100  # of some 3,000 that hold the rotor and are no larger than 12x12


def test_a_pickled_result_still_loads():
    result = pickle.loads((Path(__file__).parents[1] / "fixtures" / "stator.pickle").read_bytes())
    assert (type(result), summary(result)) == (stilllife.StatorResult, ("optimal", 5, 1, 1, True))
    assert (result.pattern, result.offset, result.box) == (pattern("3o!"), (0, 0), (3, 3))
