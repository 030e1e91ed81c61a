"""Bands and dives, alone and as large boards use them."""

import numpy as np
import pytest
import reference
from helpers import Box, control, searched
from oracles import all_patterns, costs_of, random_grid
from puzzles import random_options
from tuned import BY_RINGS, tools_of

import stilllife
from stilllife.heuristics import bands, dive
from stilllife.heuristics.bands import Neighbourhood
from stilllife.heuristics.dive import Dive
from stilllife.runtime.findings import Findings
from stilllife.tables.ring import Ring


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("corner", [(0, 0), (2, 3), (4, 5), (1, 0)], ids=str)
def test_a_wide_beam_finds_the_best_rectangle_for_its_surroundings(corner, turns):
    grid = random_grid(9, 7, turns, costliest=9, forbidden=0)
    cells = np.random.default_rng(turns).random((7, 9)) < 0.5
    spans = slice(corner[0], corner[0] + 3), slice(corner[1], corner[1] + 4)
    boards = np.repeat(cells[None], 2**12, axis=0)
    boards[:, spans[0], spans[1]] = all_patterns(4, 3)

    canvas = Neighbourhood(grid, cells)
    canvas.solve(*spans, 10_000, 0, control(), turns)
    assert costs_of(grid, [canvas.cells])[0] == costs_of(grid, boards).min()
    assert (boards == canvas.cells).all(axis=(1, 2)).any()


@pytest.mark.parametrize("size", [(25, 25), (31, 70), (75, 40)], ids=str)
@pytest.mark.parametrize("beam", [1, 40])
def test_bands_never_make_a_pattern_worse_or_unstable(size, beam):
    grid, random = Box(*size).grid, np.random.default_rng(beam)
    cells = bands.repeated_patch(grid, 0, control())
    populations = [cells.sum()]
    for _, better in bands.improve(grid, cells, beam, random, control(2)):
        assert stilllife.Pattern(better).is_still_life()
        populations.append(better.sum())
    assert populations == sorted(populations)
    assert populations[0] > 0.4 * cells.size


@pytest.mark.parametrize("width", [3, 24, 25, 39, 100, 333, 2000])
def test_batches_cover_the_board_and_never_share_a_window(width):
    groups = bands.batches(width, 9)
    covered = {x for group in groups for start in group for x in range(start, start + bands.WIDTH)}
    assert covered >= set(range(width))
    assert all((np.diff(group) >= bands.WIDTH + 2).all() for group in groups)


def test_a_dive_fills_in_a_ring():
    model = Box(33, 33)
    root = dive.edge(Ring.of(model.grid, model.cost_of(563), control()), 300)
    cells = Dive(model.grid, 300, [0], control()).run(root, model.cost_of(555))
    assert stilllife.Pattern(cells).is_still_life()
    assert 555 <= cells.sum() <= 563


@pytest.mark.parametrize("seed", range(24))
def test_small_puzzles_agree_when_sent_the_way_that_large_boards_go(tune, seed):
    rng = np.random.default_rng(seed)
    size, rule = (5 + seed % 4, 7 + seed % 3), random_options(seed)[1].get("rule", "B3/S23")
    letters = rng.choice([*".?"], size[::-1], p=[0.1, 0.9])
    options = {"rule": rule, "template": ["".join(row) for row in letters], "threads": 2}
    plain = stilllife.count(size, **options)
    tune(**BY_RINGS, dive_beam=2)
    found = stilllife.count(size, **options)
    assert (found.status, found.live, found.count) == (plain.status, plain.live, plain.count)
    assert "sweep" not in tools_of(found)


@pytest.mark.parametrize("n", [26, 28, 30, 32, 35])
@pytest.mark.parametrize("without", [[], ["sweep"]], ids=["any tool", "ring"])
def test_the_disputed_squares(tune, n, without):
    tune(without=without)
    live = reference.square(n, "proved_live")
    result = stilllife.solve(n)
    assert (result.status, result.live, result.bound) == ("optimal", live, live)


def test_a_dive_gives_the_same_pattern_on_any_number_of_threads():
    one, three = (stilllife.solve((36, 31), threads=threads) for threads in (1, 3))
    assert (one.status, one.pattern) == ("optimal", three.pattern)
    assert one.stats["dives"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "size", [(15, 40), (18, 31), (21, 21), (22, 22), (22, 27), (25, 25)], ids=str
)
def test_rings_and_plain_sweeps_agree_on_larger_counts(tune, size):
    model, plain = Box(*size), Findings()
    searched(model.grid, control(2), plain)
    tune(sweep_width=0)
    result = stilllife.count(size)
    assert (result.live, result.count) == (model.live_cells(plain.cost), plain.count)
