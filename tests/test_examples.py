"""The files in examples/, and the facts that are written down in two places."""

import json
import re
import runpy
from pathlib import Path

import stilllife

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"


def test_the_template(run):
    line = re.search("^! stilllife (.*)", (EXAMPLES / "stabilise.txt").read_text(), re.M)[1]
    words = [ROOT / word if "/" in word else word for word in line.split()]
    record = json.loads(run([*words, "--json"])[1])
    assert (record["status"], record["pattern"][3][3:7]) == ("optimal", "OOOO")


def test_the_weighted_problem(run):
    record = json.loads(run(["wcsp", EXAMPLES / "timetable.wcsp", "--json"])[1])
    assert (record["status"], record["cost"]) == ("optimal", 3)


def test_the_tour(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(EXAMPLES / "tour.py")
    out = capsys.readouterr().out
    assert re.search(r"optimal\n.*True\n.*: 9\nxs.*cost 3\n", out, re.S)
    assert {path.name for path in tmp_path.iterdir()} == {"best.rle", "best.svg"}


def test_the_citation_has_this_version():
    assert f"\nversion: {stilllife.__version__}\n" in (ROOT / "CITATION.cff").read_text()
