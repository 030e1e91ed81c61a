"""The scripts in proofs/ derive the formula that the docs state, and only from a whole proof."""

import csv
import gzip
import importlib
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[2]
PROOFS = ROOT / "proofs"


@pytest.fixture(scope="module")
def scripts():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(PROOFS)
        names = ("statements", "formula", "verify")
        return SimpleNamespace(**{name: importlib.import_module(name) for name in names})


@pytest.fixture(scope="module")
def claims(scripts):
    paths = scripts.statements.paths()
    return [scripts.verify.claim(scripts.statements.read(path)) for path in paths]


def theorem(*arguments):
    command = [sys.executable, PROOFS / "theorem.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_docs_state_the_formula_that_the_certificates_claim(scripts, claims):
    formula = scripts.formula.derive(claims)
    page = (ROOT / "docs/explanation/theorem.md").read_text("utf-8")
    assert (str(formula.area), str(formula.side), set(formula.shortfall)) == (
        "1/2",
        "17/27",
        {1, 2},
    )
    assert ", ".join(str(r) for r, short in enumerate(formula.shortfall) if short == 2) in page
    sides, values = (
        [
            int(n)
            for row in re.findall(rf"(?m)^\| {name} \|(.*)", page)
            for n in re.findall(r"\d+", row)
        ]
        for name in ("n", "live cells")
    )
    assert dict(zip(sides, values, strict=True)) == formula.exceptions


def test_the_formula_agrees_with_every_square_that_was_solved_by_itself(scripts, claims):
    formula = scripts.formula.derive(claims)
    with (ROOT / "docs/results.tsv").open() as file:
        plain = (row for row in csv.DictReader(file, delimiter="\t") if row["set"] != "connected")
        rows = [row for row in plain if row["width"] == row["height"]]
    assert len(rows) > 200
    for row in rows:
        n = int(row["width"])
        assert formula.exceptions.get(n, formula.closed_form(n)) == int(row["live"])


def test_every_certificate_is_needed(scripts, claims):
    for place in range(len(claims)):
        with pytest.raises(ValueError, match=r"nothing is proved|no family has"):
            scripts.formula.derive(claims[:place] + claims[place + 1 :])


def test_a_family_that_grows_otherwise_gives_no_formula(scripts, claims):
    with pytest.raises(ValueError, match="does not grow as"):
        scripts.formula.derive([*claims[:-1], claims[-1]._replace(linear=claims[-1].linear + 1)])


def test_the_folder_stays_small():
    assert sum(path.stat().st_size for path in PROOFS.rglob("*.gz")) < 3_000_000


def test_the_proofs_in_coq_assume_nothing():
    sources = "".join(path.read_text() for path in (PROOFS / "coq").glob("*.v"))
    assert "Theorem check_sound" in sources
    assert not re.search(r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset)\b", sources)


@pytest.mark.slow
def test_the_theorem_is_proved():
    done = theorem()
    assert done.returncode == 0
    assert "floor(n^2/2 + 17n/27) - 2  if n mod 54 is one of 0, 1, 3," in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("change", [b"bound 42", b"bound 44", b"bound 43\ntorus"])
def test_a_certificate_of_something_else_proves_no_theorem(change, tmp_path):
    text = gzip.decompress((PROOFS / "squares/9.txt.gz").read_bytes())
    (tmp_path / "squares").mkdir()
    (tmp_path / "squares/9.txt.gz").write_bytes(gzip.compress(text.replace(b"bound 43", change)))
    done = theorem(tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert "proves no square's optimum" in done.stderr
