"""The checker rejects each kind of wrong result, and shares no code with the search."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rotors import CROWD, pattern

import stilllife
from stilllife.rule import LIFE
from stilllife.stators import check, tables

GIVEN = stilllife.read(CROWD)


def checked(result, given=GIVEN, **claims):
    claims = {"generations": 3, "room": (0, 13, 0, 13)} | claims
    check.check(result, given.cells, LIFE, None, **claims)


@pytest.fixture(scope="module")
def result():
    return stilllife.stator(CROWD, objective="box")


def test_any_one_cell_that_is_flipped_is_noticed(result):
    checked(result)
    cells, offset = np.pad(result.pattern.cells, 1), np.subtract(result.offset, 1)
    for place in np.ndindex(cells.shape):
        wrong = cells.copy()
        wrong[place] ^= True
        with pytest.raises(check.Rejected, match="the same cells change"):
            checked(replace(result, pattern=stilllife.Pattern(wrong), offset=offset))


@pytest.mark.parametrize(
    ("fields", "claims", "denial"),
    [
        ({"offset": (0, 1)}, {}, "the same cells change"),
        ({"stator": 42}, {}, "counts"),
        ({"given": 43}, {}, "counts"),
        ({"rotor": 9}, {}, "counts"),
        ({"box": (12, 11)}, {}, "the box is right"),
        ({}, {"generations": 2}, "it repeats"),
        ({}, {"margins": (-2, 0, 0, 0)}, "within the margin"),
        ({}, {"margins": (0, 0, 0, -2)}, "within the margin"),
        ({}, {"symmetry": "D2|"}, "has the symmetry"),
        ({}, {"history": np.full((14, 14), 2, np.uint8)}, "marks"),
        ({}, {"history": np.full((1, 1), 4, np.uint8)}, "marks"),
    ],
)
def test_each_claim_is_checked(result, fields, claims, denial):
    with pytest.raises(check.Rejected, match=denial):
        checked(replace(result, **fields), **claims)


def test_the_centre_the_room_and_the_phase_are_checked():
    blinker = pattern("3o!")
    result, claims = stilllife.stator(blinker), {"generations": 2, "room": (0, 2, -1, 1)}
    checked(result, blinker, **claims, symmetry="D8", centre=(2, 0))
    with pytest.raises(check.Rejected, match="about the centre"):
        checked(result, blinker, **claims, symmetry="D8", centre=(2, 2))
    with pytest.raises(check.Rejected, match="stays in its box"):
        checked(result, blinker, generations=2, room=(0, 2, 0, 0))
    with pytest.raises(check.Rejected, match="starts alike"):
        checked(replace(result, pattern=pattern("o$o$o!"), offset=(1, -1)), blinker, **claims)


def test_a_search_with_a_wrong_table_returns_nothing(monkeypatch):
    monkeypatch.setattr("stilllife.stators.api.still_table", lambda _: tables.ANYTHING)
    with pytest.raises(check.Rejected):
        stilllife.stator(CROWD)


def test_it_imports_nothing_of_the_search():
    tree = ast.parse(Path(check.__file__).read_text())
    homes = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {home.removeprefix("stilllife.") for home in homes if home.startswith("stilllife")}
    assert ours == {"life", "rule", "stators._replay", "stators.result"}
    kernel = Path(__file__).parents[2] / "stilllife/stators/_replay.pyx"  # which no wheel has
    assert "stilllife" not in kernel.read_text("utf-8")
