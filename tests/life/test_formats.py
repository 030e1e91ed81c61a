"""What is written to files and terminals."""

import bz2
import gzip
import lzma
import os
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import not_on_windows
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import stilllife
from stilllife.cli import render
from stilllife.life.formats import WRITERS, rle

DOCS = Path(__file__).parents[2] / "docs"
BOXES = arrays(np.bool_, st.tuples(st.integers(1, 12), st.integers(1, 150)))
TUB = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], bool)


def decode(text):
    header, *body = [line for line in text.splitlines() if not line.startswith("#")]
    width, height = re.fullmatch(r"x = (\d+), y = (\d+), rule = B3/S23", header).groups()
    rows = re.sub(r"(\d+)(.)", lambda run: run[2] * int(run[1]), "".join(body)).rstrip("!")
    rows = (rows.split("$") + [""] * int(height))[: int(height)]
    return [[letter == "o" for letter in row.ljust(int(width))] for row in rows]


@given(BOXES)
def test_rle_holds_the_cells_in_its_shortest_form(cells):
    text = rle.write(cells, "B3/S23", ())
    assert decode(text) == cells.tolist()
    body = text.splitlines()[1:]
    assert all(len(line) <= 70 and not line[-1].isdigit() for line in body)
    assert not re.search(r"b[$!]|\$\d*[$!]|(?<!\d)1\D|([bo])\d*\1", "".join(body))
    assert text.endswith("!\n")


@pytest.mark.parametrize("path", sorted(DOCS.glob("patterns/*.rle")), ids=lambda path: path.name)
def test_the_patterns_in_the_docs_are_what_the_results_say(path):
    pattern, n = stilllife.Pattern(decode(path.read_text())), int(path.stem)
    assert (pattern.width, pattern.height, pattern.is_still_life()) == (n, n, True)
    assert f"| {n} | {pattern.population} |" in (DOCS / "reference/results.md").read_text()


def test_rle_examples():
    assert (
        rle.write(np.pad(TUB, 2), "B3/S23", ()) == "x = 7, y = 7, rule = B3/S23\n2$3bo$2bobo$3bo!\n"
    )
    assert rle.write(np.zeros((1, 1), bool), "B3/S23", ()) == "x = 1, y = 1, rule = B3/S23\n!\n"


@pytest.mark.parametrize(("style", "mark"), [("rle", "#C "), ("cells", "!")])
def test_a_comment_cannot_break_out(style, mark):
    lines = WRITERS[style](TUB, "B3/S23", ["one\n3o!\rtwo"]).splitlines()
    assert lines[:3] == [f"{mark}one", f"{mark}3o!", f"{mark}two"]


@pytest.mark.parametrize("style", ["rle", "cells", "txt", "json", "apgcode"])
@pytest.mark.parametrize(("suffix", "library"), [(".gz", gzip), (".XZ", lzma), (".bz2", bz2)])
def test_a_compressed_file_is_the_plain_one_and_is_read_back(tmp_path, style, suffix, library):
    pattern, plain = stilllife.Pattern(TUB), tmp_path / f"tub.{style}"
    packed = Path(f"{plain}{suffix}")
    pattern.save(plain)
    pattern.save(packed)
    assert library.decompress(packed.read_bytes()) == plain.read_bytes()
    assert stilllife.read(plain) == stilllife.read(packed) == pattern


def test_a_compression_alone_names_no_format(tmp_path):
    with pytest.raises(stilllife.InputError, match=r"must end in one of \.rle"):
        stilllife.Pattern(TUB).save(tmp_path / "tub.gz")


@not_on_windows("permission bits, nor links that every user may make")
def test_saving_follows_links_and_keeps_permissions(tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "link.CELLS"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    stilllife.Pattern(TUB).save(link)
    assert (real.read_text(), real.stat().st_mode & 0o777) == (".O.\nO.O\n.O.\n", 0o640)
    assert sorted(tmp_path.iterdir()) == [link, real]


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "best.rle"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*best\.rle"):
        stilllife.Pattern(TUB).save(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_the_picture_suits_the_terminal():
    assert render.for_terminal(TUB, 80, "utf-8") == ["· ██· ", "██· ██", "· ██· "]
    assert render.for_terminal(TUB, 5, "utf-8") == ["▄▀▄", " ▀ "]
    assert render.for_terminal(TUB, 80, "latin-1") == [".O.", "O.O", ".O."]
    assert "-o FILE.rle" in render.for_terminal(TUB, 2, "utf-8")[0]
    assert len(render.for_terminal(np.zeros((500, 3), bool), 80, "utf-8")) == 1
