"""Half a sweep that meets itself, against sweeps that go down every row and published values."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from helpers import control, counted
from tuned import tools_of

import stilllife
from stilllife.life.board import Board
from stilllife.life.puzzle import Puzzle
from stilllife.narrow import graph as graphs
from stilllife.narrow import halves, rate, search, strips
from stilllife.narrow.graph import RowGraph
from stilllife.narrow.halves import TOP_ROWS, HalfSweep, Reach
from stilllife.narrow.lengths import slab_rows
from stilllife.narrow.search import MIN_HEIGHT, NarrowSearch
from stilllife.narrow.strips import UNIT
from stilllife.runtime.findings import Findings
from stilllife.solving.models.scale import costs_for
from stilllife.solving.tuning import Tuning

COSTS = np.array(costs_for(Puzzle(Board(1, 1))).table, np.uint32)


def finished(generator):
    """Return what a generator returns."""
    while True:
        try:
            next(generator)
        except StopIteration as end:
            return end.value


@cache
def graph_and_slab(width):
    graph = RowGraph(COSTS, width, control())
    return graph, finished(rate.find_slab(graph))


def searched(width, height, run=None):
    """Return the optimum, after checking that its pattern is a still life with that many cells."""
    findings = Findings()
    box = NarrowSearch(COSTS, (height, width), run or control(), findings)
    finished(box.run())
    live = (box.empty - findings.lower_bound) // 12
    pattern = stilllife.Pattern(findings.solution)
    assert (findings.solution.shape, pattern.population) == ((height, width), live)
    assert pattern.is_still_life()
    return live


@pytest.mark.parametrize("width", range(2, 11))
def test_it_agrees_with_a_sweep_of_every_row(width):
    for height in (MIN_HEIGHT, 35 + width, 62 + 3 * width):
        assert searched(width, height) == counted(width, height)[0]


@pytest.mark.slow
@pytest.mark.parametrize("width", range(2, 23))
def test_it_agrees_with_the_other_tools_at_every_length(tune, width):
    tune(without=["halves"])
    for height in range(MIN_HEIGHT, 130 if width < 16 else 66):
        other = stilllife.solve((width, height))
        assert (other.status, other.live) == ("optimal", searched(width, height))


@pytest.mark.parametrize("height", [34, 35, 36, 1000, 1001, 9999, 10_000])
def test_two_wide_has_the_formula_of_oeis_a273308(height):
    assert stilllife.solve((2, height)).live == 4 * ((height + 1) // 3) + 2 * (height % 3 == 1)


@pytest.mark.parametrize(("size", "live"), [((17, 443), 3906), ((671, 16), 5567)])
def test_a_long_box_is_solved_by_halves(size, live):
    result = stilllife.solve(size)
    assert (result.status, result.live) == ("optimal", live)
    assert tools_of(result)["halves"]["patterns"] > 0 < tools_of(result)["halves"]["bounds"]


def test_the_portfolio_gives_it_only_boxes_that_it_takes():
    assert Tuning().narrow_height >= MIN_HEIGHT
    with pytest.raises(ValueError, match="too small"):
        NarrowSearch(COSTS, (MIN_HEIGHT - 1, 5), control(), Findings())


def every_link(width):
    """Return the sources, targets and costs of all the links of a width, made with no strips."""
    rows = np.indices((1 << width,) * 3).reshape(3, -1) << 2
    costs = sum(
        COSTS[(rows[0] >> x & 7) << 6 | (rows[1] >> x & 7) << 3 | rows[2] >> x & 7].astype(int)
        for x in range(width + 2)
    )
    a, b, c = rows[:, costs < 1000] >> 2
    return a | b << width, b | c << width, costs[costs < 1000]


@pytest.mark.parametrize("width", range(2, 6))
def test_no_cycle_is_cheaper_than_the_slab(width):
    """If one were, the cheapest paths less the rate would fall for ever."""
    (sources, targets, costs), (period, gain) = every_link(width), graph_and_slab(width)[1].rate

    def settles(gain):
        labels = np.zeros(4**width, np.int64)
        for _ in range(300):
            before = labels.copy()
            np.minimum.at(labels, targets, before[sources] + costs * period * UNIT - gain)
        return np.array_equal(labels, before)

    assert (settles(gain), settles(gain + 1)) == (True, False)


@pytest.mark.parametrize("width", [*range(2, 13), 18])
def test_a_slab_is_still_when_it_repeats(width):
    """That of 18 wide has a symmetric row, after which it can go on in either mirror image."""
    graph, slab = graph_and_slab(width)
    cells = np.pad(slab_rows(graph, slab.states), ((0, 0), (0, 2)))
    assert stilllife.Pattern(cells, f"B3/S23:T{width + 2},{len(cells)}").is_still_life()


def test_sixteen_wide_wastes_17_halves_a_row():
    period, gain = graph_and_slab(16)[1].rate
    assert Fraction(gain, period * UNIT) == Fraction(17, 2)


def test_the_potential_leaves_few_links_near_the_cheapest():
    edge = graph_and_slab(16)[0].edge
    assert np.array_equal(edge.potential, -edge.potential[edge.upside_down])
    assert (edge.links[:, 0] < edge.least + UNIT // 5).sum() < len(edge.links) // 2000


def test_the_widest_strip_keeps_each_link_with_its_node(monkeypatch):
    """Its links fill a whole word while they are sorted, which no narrower strip's do."""
    monkeypatch.setattr(strips, "ROUNDS", 0)
    costs = graph_and_slab(2)[0].window_costs
    strip = strips.StripLinks(costs, graphs.EDGE_COLUMNS + 1, True, 0, control())
    nodes = np.flatnonzero(np.diff(strip.first))
    assert nodes.max() >= len(strip.cheapest) // 2
    assert np.array_equal(strip.links[strip.first[nodes], 0], strip.cheapest[nodes])


@pytest.mark.slow
@pytest.mark.parametrize(("size", "live"), [((24, 168), 2074), ((25, 200), 2568)])
def test_the_widest_boxes_match_a_separate_program(size, live):
    assert searched(*size, control(2)) == live


@pytest.mark.parametrize("width", [5, 6, 8, 9])
def test_the_least_radius_that_must_find_a_pattern_does(monkeypatch, width):
    """Every pruning rule is at its limit here, and the slab gives no help."""
    monkeypatch.setattr(halves, "SLAB_LABEL", 1 << 40)
    graph, slab = graph_and_slab(width)
    period, dip = slab.rate.period, slab.dip * slab.rate.period
    for height in range(MIN_HEIGHT, MIN_HEIGHT + 12):
        live = counted(width, height)[0]
        budget = graph.cost_of(live, height + 2) * period - (height + 2) * slab.rate.gain
        radius = -(-(budget + dip) // 2)
        least = radius - dip
        while True:
            sweep = HalfSweep(graph, slab, Reach(radius, least), bans_ships=False)
            finished(sweep.run())
            if sweep.table.labels.min() >= least:
                break
            least = int(sweep.table.labels.min())
        assert sweep.table.labels.max() <= radius
        rows = height + 2 - 2 * TOP_ROWS
        assert finished(finished(sweep.paths(budget)).cheapest(rows)).sum() == live
        assert finished(finished(sweep.paths(budget - 1)).cheapest(rows)) is None


def test_a_longer_box_takes_no_more_work():
    short, long = control(), control()
    assert searched(11, 9998, long) - searched(11, 998, short) == 9000 * 23 // 4
    assert long.work == short.work


def test_threads_and_batches_change_nothing(monkeypatch):
    monkeypatch.setattr(graphs, "TASK_STATES", 64)
    monkeypatch.setattr(graphs, "LINKS_PER_STATE", 1)
    monkeypatch.setattr(halves, "PIECE_STATES", 500)
    one, three = (stilllife.solve((10, 90), threads=threads) for threads in (1, 3))
    assert (one.live, one.pattern) == (counted(10, 90)[0], three.pattern)


def test_a_rate_that_is_too_low_gives_a_true_bound_first(monkeypatch):
    monkeypatch.setattr(rate, "MANY_STATES", 10)
    monkeypatch.setattr(search, "HASTY_STATES", 50)
    findings = Findings()
    box = NarrowSearch(COSTS, (90, 10), control(), findings)
    proofs = {(proof.period, proof.cost) for _ in box.run() if (proof := box.proof)}
    assert min(proofs)[0] == 1 < max(proofs)[0]
    assert max(cost for _, cost in proofs) == box.empty - 12 * counted(10, 90)[0]


def test_it_stays_within_its_memory():
    run = control()
    run.memory.limit_bytes = 1 << 20
    with pytest.raises(MemoryError):
        searched(16, 100, run)
