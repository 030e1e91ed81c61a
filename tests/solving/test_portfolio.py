"""The portfolio: its table, its tools against each other, and against trying every pattern."""

from importlib import import_module

import numpy as np
import pytest
from helpers import control
from puzzles import optima, random_options, still_lifes
from tuned import BY_FILTER, BY_RINGS, tools_of, tuned

import stilllife
from stilllife.life.board import Board
from stilllife.life.puzzle import Puzzle
from stilllife.solving import methods
from stilllife.solving.context import PortfolioRow
from stilllife.solving.models import graph
from stilllife.solving.models.rows import RowModel
from stilllife.solving.models.scale import costs_for
from stilllife.solving.portfolio import PORTFOLIO
from stilllife.solving.tools import decomposition, dives, rings, sweeps
from stilllife.solving.tools.piecewise import piecewise
from stilllife.tables import case_split
from stilllife.tables.ring import Ring

TIED = ["C2", "C4", "D2\\", "D2/", "D4X", "D8"]
RULES = ["B3/S23", "B3/S23", "B36/S23", "B34/S34", "B3/S0234"]


def answer(size=None, **options):
    result = stilllife.solve(size, **options)
    return result.status, result.live


@pytest.mark.parametrize("seed", range(48))
def test_rings_on_a_quotient_agree_with_the_graph(tune, seed):
    rng = np.random.default_rng(seed)
    width = int(rng.integers(6, 13))
    height = width + int(rng.integers(4)) * (seed % 6 == 0)
    options = {"symmetry": TIED[seed % 6], "rule": RULES[seed % 5], "seed": seed}
    if seed % 4 == 0:
        letters = rng.choice([*"O.?"], (height, width), p=[0.01, 0.02, 0.97])
        options["template"] = ["".join(row) for row in letters]
    expected = answer((width, height), **options)
    tune(ring_width=5, first_rows=20, small_graph=1)  # so the graph only finishes what rings leave
    assert answer((width, height), **options) == expected


@pytest.mark.parametrize("name", TIED)
@pytest.mark.parametrize("n", [9, 10, 13])
def test_cases_refute_only_what_is_false(name, n):
    model = RowModel(puzzle := Puzzle(Board(n, n), symmetry=name), costs_for(puzzle))
    least = model.scale.cost_of(answer(n, symmetry=name)[1])
    for budget in (least, least - model.grid.unit):
        ring = Ring.of(model.grid, budget, control())
        while not ring.refuted and ring.depth < ring.max_depth:
            ring.deepen()
            assert ring.refuted or budget < least or not case_split.refute(ring, 30)
        assert budget < least or not ring.refuted


def test_a_ring_that_closes_only_on_its_second_lap_is_refuted_by_cases():
    model = RowModel(puzzle := Puzzle(Board(55, 55), symmetry="C2"), costs_for(puzzle))
    ring = Ring.of(model.grid, model.scale.cost_of(1545), control())
    assert list(ring.layers(14))[-1] == 14
    assert not ring.refuted
    assert case_split.refute(ring, 40)


def test_a_case_whose_opposite_sides_clash_is_refuted_at_the_middle():
    model = RowModel(puzzle := Puzzle(Board(33, 33), symmetry="D4X"), costs_for(puzzle))
    for live, refuted in [(561, True), (560, False)]:
        ring = Ring.of(model.grid, model.scale.cost_of(live), control())
        assert list(ring.layers())[-1] == ring.max_depth
        assert (ring.refuted, case_split.refute(ring, 40)) == (False, refuted)


@pytest.mark.parametrize("rule", ["B3/S23", "B3/S0", "B3/S34", "B3/S23-a4c", "B2/S4e"])
@pytest.mark.parametrize("name", ["C4", "D8", "C2"])
def test_every_population_is_one_that_the_puzzle_can_have(rule, name):
    puzzle = Puzzle(Board(3, 3), stilllife.rule.parse(rule)[0], name)
    for cells in still_lifes((3, 3), {"rule": rule, "symmetry": name, "torus": False}):
        assert puzzle.can_have(int(cells.sum()))


@pytest.mark.parametrize("size", [(30, 30), (31, 400), (13, 13), (57, 57), (15, 101)], ids=str)
def test_a_life_torus_is_half_full(size):
    assert answer(size, torus=True) == ("optimal", size[0] * size[1] // 2)


def test_a_torus_keeps_to_its_template_and_its_rule():
    rows = ["?" * 20] * 8 + ["????????OO??????????"] * 2 + ["?" * 20] * 10
    assert answer(template=rows, torus=True)[0] == "optimal"
    assert answer((24, 20), torus=True, rule="B36/S23") == ("optimal", 240)


@pytest.mark.parametrize("seed", range(40))
def test_parts_agree_with_the_whole(monkeypatch, tune, seed):
    rng = np.random.default_rng(seed)
    letters = np.full(rng.integers(6, [17, 30]), "?")
    for _ in range(rng.integers(1, 4)):
        y, x = rng.integers(np.array(letters.shape) - 1)
        letters[y : y + 2, x : x + 2] = rng.choice([*"O.?"], (2, 2))
    options = {"template": ["".join(row) for row in letters], "rule": RULES[seed % 5]}
    tune(scattered_area=10**9)
    expected = answer(minimize=True, **options)
    tune(scattered_area=0)
    monkeypatch.setattr(decomposition, "FIRST_MARGIN", seed % 3)
    monkeypatch.setattr(decomposition, "MAX_SHARE", 0.9)
    assert answer(minimize=True, **options) == expected


@pytest.mark.parametrize("seed", range(40))
def test_the_portfolio_agrees_with_trying_every_pattern(monkeypatch, tune, seed):
    tune(scattered_area=0)
    monkeypatch.setattr(decomposition, "FIRST_MARGIN", 0)
    size, options = random_options(seed + 9000)
    options["minimize"] = "template" in options
    best = optima(still_lifes(size, options), options["minimize"])
    assert answer(size, **options)[1] == (best[0].sum() if len(best) else None)


def test_parts_far_apart_need_no_graph():
    letters = np.full((300, 400), "?")
    letters[20, 20:23] = letters[200:203, 350] = "O"
    assert letters.size > graph.MAX_VARIABLES
    one = answer(template=["OOO"], margin=4, minimize=True)[1]
    result = stilllife.solve(template=["".join(row) for row in letters], minimize=True)
    assert (result.status, result.live) == ("optimal", 2 * one)


@pytest.mark.parametrize("seed", range(20))
def test_rectangles_hold_every_cell_and_keep_apart(seed):
    live = np.random.default_rng(seed).random((40, 50)) < 0.01
    cover, grown = np.zeros((2, 42, 52), int)
    for rows, columns in decomposition.rectangles(live, seed % 4):
        cover[rows, columns] += 1
        grown[rows.start : rows.stop + 2, columns.start : columns.stop + 2] += 1
    assert (cover[:40, :50][live].min(), grown.max()) == (1, 1)


def test_a_torus_whose_last_flaws_have_scattered_starts_again():
    assert stilllife.solve(357, torus=True, time_limit=60).live == 357**2 // 2


def test_a_bound_comes_before_a_slow_first_pattern(stop_after):
    stop_after(60e6)
    assert stilllife.solve(120, symmetry="D2\\").bound < 0.51 * 120**2


def test_a_large_symmetric_board_gets_patterns_from_a_more_symmetric_one(stop_after, tune):
    tune(subproblem_side=0)
    stop_after(100e6)
    result = stilllife.solve(44, symmetry="C2")
    assert tools_of(result)["symmetric subproblem"]["patterns"] > 0
    assert result.live > 0.5 * 44**2


def test_a_repeating_pattern_does_not_send_slow_dives_ahead_of_the_subproblem(stop_after):
    stop_after(250e6)
    tools = tools_of(stilllife.solve(400, symmetry="C2"))
    assert tools["repeating pattern"]["patterns"] > 0
    assert tools["symmetric subproblem"]["work"] > 0
    assert not {"dives", "ring in cases"} & set(tools)


def test_a_ring_that_no_dive_can_use_leaves_most_of_the_work_to_bands(stop_after, tune):
    tune(dive_perimeter=20)
    stop_after(200e6)
    tools = tools_of(stilllife.solve(130, symmetry="D2|"))
    assert 0 < tools["ring"]["work"] < tools["bands"]["work"] / 3


def test_a_ring_can_be_as_narrow_as_two_cells():
    expected = stilllife.count((4, 11), symmetry="D2|", connected=True)
    with tuned(**BY_RINGS, **BY_FILTER):
        found = stilllife.count((4, 11), symmetry="D2|", connected=True)
    assert (found.live, found.count) == (expected.live, expected.count)


@pytest.mark.parametrize("row", PORTFOLIO, ids=lambda row: row.name)
def test_each_row_of_the_table_names_a_tool(row):
    module, name = row.tool.split(".")
    assert callable(getattr(import_module(f"stilllife.solving.tools.{module}"), name))


@pytest.mark.parametrize(
    ("size", "options"), [((22, 60), {}), (37, {}), (30, {"symmetry": "C2"}), (23, {"torus": True})]
)
def test_the_table_of_tools_is_the_same_on_any_number_of_threads(size, options):
    one, three = (stilllife.solve(size, threads=threads, **options) for threads in (1, 3))
    for row in [*one.stats["tools"], *three.stats["tools"]]:
        assert set(row) == {"name", "work", "seconds", "patterns", "bounds"}
        assert row.pop("seconds") > 0
    assert (one.stats["tools"], one.pattern) == (three.stats["tools"], three.pattern)
    heuristics = {row.name for row in PORTFOLIO if not row.proves}
    assert sum(row["patterns"] for row in one.stats["tools"]) > 0
    assert not any(row["bounds"] for row in one.stats["tools"] if row["name"] in heuristics)


def no_memory(*_):
    raise MemoryError


@pytest.mark.parametrize(
    ("owner", "name"), [(rings.RingBound, "step"), (sweeps.Sweeps, "step"), (dives, "_attempt")]
)
def test_the_others_go_on_when_one_tool_runs_out_of_memory(monkeypatch, tune, owner, name):
    tune(head_start=0)
    monkeypatch.setattr(owner, name, no_memory)
    assert answer(23) == ("optimal", 276)


def test_a_wide_box_whose_ring_has_no_memory_comes_to_a_stop(monkeypatch, tune):
    """Its sweeps would only pass their turns, and bands would go on for ever."""
    monkeypatch.setattr(rings.RingBound, "step", no_memory)
    monkeypatch.setattr(dives, "_attempt", no_memory)
    tune(without=["catalogue"], far_gap=10**6)
    result = stilllife.solve(33)
    assert (result.status, result.stats["stopped"]) == ("feasible", "memory")
    assert tools_of(result)["bands"]["patterns"] > 0


def test_a_sweep_that_runs_out_of_memory_takes_it_from_the_ring(monkeypatch, tune):
    tune(head_start=0, without=["dives", "filtered sweep"])
    work_until, failed = sweeps.RowState.plain_search, []

    def failing(rows):
        if rows.root is not None:
            failed.append(True)
            raise MemoryError
        return work_until(rows)

    monkeypatch.setattr(sweeps.RowState, "plain_search", failing)
    assert (answer((16, 70)), failed) == (("optimal", 584), [True])


def test_the_ring_hands_its_filter_to_a_sweep():
    with tuned(without=["sweep"]):
        result = stilllife.solve((21, 70))
    assert tools_of(result)["filtered sweep"]["bounds"] > 0
    assert result.live == stilllife.solve((21, 70)).live


def test_a_new_tool_is_one_function_and_one_row(monkeypatch):
    @piecewise
    def blocks(context):
        context.offer(np.tile([[1, 1, 0], [1, 1, 0], [0, 0, 0]], (2, 2))[:5, :5].astype(bool))
        yield

    monkeypatch.setattr(sweeps, "blocks", blocks, raising=False)
    row = PortfolioRow("blocks", "sweeps.blocks", lambda traits: traits.width == 5, proves=False)
    monkeypatch.setattr(methods, "PORTFOLIO", (row, *PORTFOLIO))
    assert tools_of(stilllife.solve(5))["blocks"]["patterns"] == 1
    assert "blocks" not in tools_of(stilllife.solve(6))
