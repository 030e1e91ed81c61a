"""The shipped catalogue of edges, and the rings, dives and slabs that keep to it."""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest
import reference
from helpers import Box, control
from tuned import tools_of

import stilllife
from stilllife.costs.grid import MAX_TOTAL
from stilllife.heuristics import catalogue, dive
from stilllife.heuristics.catalogue import DEPTH, Catalogue
from stilllife.heuristics.slab_search import PINNED, SlabSearch
from stilllife.life import window
from stilllife.tables.ring import Ring

SLAB_ROWS, EDGE_COST = 54, 222  # two cycles of a perfect edge, at 37/9 twelfths in each row


def cells_of(link):
    """Return a link's three rows, with the edge on the left."""
    return np.array([[int(digit) >> row & 1 for digit in link] for row in range(3)], bool)


def name_of(cells):
    return "".join(map(str, cells[0] + 2 * cells[1] + 4 * cells[2]))


def edge_links(cells):
    views = [image for view in (cells, cells.T) for image in (view, view[:, ::-1])]
    return {name_of(v[y : y + 3, :DEPTH]) for v in views for y in range(len(v) - 2)}


@cache
def solved(size):
    return stilllife.solve(size).pattern.cells


def test_every_link_is_stable_and_has_its_mirror_image():
    for links in (catalogue.shipped().links, catalogue.shipped(perfect=True).links):
        assert {name_of(cells_of(link)[::-1]) for link in links} == set(links)
    for link in catalogue.shipped().links:
        cells = np.pad(cells_of(link), ((0, 0), (2, 0)))
        middle = cells[1, 1:-1]
        around = np.convolve(cells.sum(axis=0), [1, 1, 1], "valid") - middle
        assert np.array_equal(middle, (around == 3) | middle & (around == 2)), link


def test_every_perfect_link_is_on_a_cycle_that_wastes_as_little_as_any_edge():
    table, steps = Box(30, 30).grid.tables[0], defaultdict(list)
    for link in catalogue.shipped(perfect=True).links:
        cells = cells_of(link)
        cost = int(table[window.numbers(np.pad(cells, ((0, 0), (2, 0))))].sum())
        steps[cells[:2].tobytes()].append((cells[1:].tobytes(), cost))
    numbers = {node: number for number, node in enumerate(steps)}
    links = [(numbers[a], numbers[b], cost) for a in list(steps) for b, cost in steps[a]]
    paths = np.where(np.eye(len(numbers), dtype=bool), 0, 1 << 20).astype(np.int32)
    for _ in range(SLAB_ROWS - 1):
        paths, shorter = np.full_like(paths, 1 << 20), paths
        for a, b, cost in links:
            np.minimum(paths[b], shorter[a] + cost, out=paths[b])
    assert {cost + paths[a, b] for a, b, cost in links} == {EDGE_COST}


def test_links_are_read_as_the_file_gives_them():
    cells = np.random.default_rng(0).random((9, 30)) < 0.5
    left, right = ({name_of(v[y : y + 3, :DEPTH]) for y in (1, 4)} for v in (cells, cells[:, ::-1]))
    assert np.flatnonzero(Catalogue(left | right).holds(cells)).tolist() == [1, 4]
    assert not Catalogue(left).holds(cells).any()


def test_a_ring_keeps_the_listed_edges_and_few_others():
    cells, grid = solved((34, 41)), Box(34, 41).grid
    links, cost = edge_links(cells) | edge_links(cells[::-1, ::-1]), grid.cost_of(cells)
    ring, plain = Catalogue(links).ring(grid, cost, control()), Ring.of(grid, cost, control())
    for each in (ring, plain):
        each.descend(7)
    assert ring.tables.size < plain.tables.size / 2
    ring.descend(DEPTH)
    found = dive.Dive(grid, 300, [0], control()).run(ring, cost)
    assert grid.cost_of(found) == cost
    assert Catalogue(links).holds(found)[DEPTH:-DEPTH].all()
    assert Catalogue(links).holds(found.T)[DEPTH:-DEPTH].all()


def test_a_catalogue_that_closes_no_ring_gives_none():
    assert list(Catalogue(["7" * DEPTH]).cheapest_rings(Box(40, 40).grid, 0, control())) == []


def test_a_ring_is_free_past_the_depth_that_it_is_given():
    grid, sizes = Box(40, 40).grid, []
    for depth in (3, DEPTH):
        ring = catalogue.shipped().ring(grid, MAX_TOTAL, control(), depth)
        sizes.append([ring.tables.size for _ in ring.layers(4)])
    assert sizes[0][:2] == sizes[1][:2]
    assert sizes[0][2] > sizes[1][2]


@pytest.mark.parametrize("n", [33, 50, 66])
def test_the_catalogue_finds_an_optimum_and_proves_nothing(n):
    result = stilllife.solve(n)
    assert (result.status, result.live) == ("optimal", reference.square(n, "proved_live"))
    tools = tools_of(result)
    assert (tools["catalogue"]["patterns"], tools["catalogue"]["bounds"]) == (1, 0)
    assert "dives" not in tools


def test_a_useless_catalogue_changes_no_answer(monkeypatch):
    empty = Catalogue("0" * depth for depth in range(1, DEPTH + 1))
    monkeypatch.setattr(catalogue, "shipped", lambda perfect=False: empty)
    result = stilllife.solve(33)
    assert (result.status, result.live) == ("optimal", reference.square(33, "proved_live"))


def test_two_slabs_and_their_tile_stretch_a_pattern_with_no_more_waste():
    cells, grid = solved((66, 66)), Box(66, 66).grid
    found = SlabSearch(grid, SLAB_ROWS, 2 * EDGE_COST, 300, [0], True).across(cells, control(2))
    stretched = found.stretched((66 + 3 * SLAB_ROWS, 66 + 2 * SLAB_ROWS))
    assert stilllife.Pattern(stretched).is_still_life()
    assert Box(*stretched.shape[::-1]).grid.cost_of(stretched) == (
        grid.cost_of(cells) + 5 * 2 * EDGE_COST
    )
    y, x = found.rows.start, found.columns.start
    pinned = slice(y, y + PINNED), slice(x - PINNED, x)
    assert np.array_equal(found.cells[pinned], cells[pinned])


def test_no_cut_is_tried_where_an_edge_is_not_known_to_be_perfect():
    empty, grid = np.zeros((66, 66), bool), Box(66, 66).grid
    search = SlabSearch(grid, SLAB_ROWS, 2 * EDGE_COST, 300, [0], True)
    assert search.cuts(empty) == []
    assert search.across(empty, control()) is search.along(empty, control()) is None


def test_a_short_box_can_be_made_to_have_a_perfect_cut_each_way(tune):
    tune(cut_at=0.3)
    result, perfect = stilllife.solve(68), catalogue.shipped(perfect=True)
    assert (result.status, result.live) == ("optimal", reference.square(68, "proved_live"))
    assert perfect.holds(result.pattern.cells)[18:20].all()
    assert perfect.holds(result.pattern.cells.T)[18:20].all()
