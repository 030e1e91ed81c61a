"""A slab first, and then the two ends round it."""

import numpy as np
import pytest
from helpers import Box, control, counted
from tuned import tools_of

import stilllife
from stilllife.heuristics.ends import Ends
from stilllife.narrow.graph import Rate, RowGraph
from stilllife.narrow.slab_first import slabs_at_rate
from stilllife.narrow.strips import UNIT


def first_slab(width, rate):
    graph = RowGraph(Box(width, 3).grid.tables[0], width, control())
    return next(slab for slab in slabs_at_rate(graph, rate) if slab is not None)


def test_a_slab_that_is_found_first_attains_its_rate():
    slab = first_slab(15, Rate(4, 33 * UNIT))
    assert 4 * (6 * 17 * len(slab) - 12 * slab.sum()) == 33 * len(slab)
    cells = np.pad(slab, ((0, 0), (0, 2)))
    assert stilllife.Pattern(cells, f"B3/S23:T17,{len(slab)}").is_still_life()


def test_ends_make_an_optimal_pattern_and_no_better():
    height = 90
    box, live = Box(9, height), counted(9, height)[0]
    ends = Ends(box.grid, first_slab(9, Rate(1, 9 * UNIT)), 300, 0, control())
    total = 6 * 11 * (height + 2) - 12 * live
    cells = next(cells for cells in ends.patterns(total) if cells is not None)
    assert (box.grid.cost_of(cells), cells.sum()) == (total, live)
    assert all(cells is None for cells in ends.patterns(total - 12))


@pytest.mark.slow
def test_a_box_whose_slabs_are_rare_is_proved():
    result = stilllife.solve((30, 4981))
    assert (result.status, result.live) == ("optimal", 76290)
    assert tools_of(result)["slab first"]["patterns"] > 0


@pytest.mark.slow
def test_a_short_box_is_not_given_up_just_before_its_optimum(stop_after):
    stop_after(3e9)
    result = stilllife.solve((29, 5867))
    assert (result.status, result.live) == ("optimal", 86926)
