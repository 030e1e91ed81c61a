"""The scripts in bench/ write the manual's tables, show what was not proved, and can be resumed."""

import csv
import importlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks read /proc")

# Benchmarks that note each run in a file. The third is interrupted the first time.
CASES = """
from pathlib import Path
import pytest

@pytest.mark.parametrize("name", ["proved", "missed", "last"])
def test_case(record_property, name):
    log = Path("runs.txt")
    log.write_text(log.read_text() + name + " ")
    if log.read_text() == "proved missed last ":
        raise KeyboardInterrupt
    bound = 7 + (name == "missed")
    record_property("boards", [dict(name=name, live=7, bound=bound, seconds=1.25, mib=40)])
    assert bound == 7, "no proof"
"""


@pytest.fixture
def script(monkeypatch):
    """Return a function that imports a script of bench/."""
    monkeypatch.syspath_prepend(ROOT / "bench")
    return importlib.import_module


def test_only_the_named_part_of_a_page_is_replaced(script, tmp_path):
    page, pages = tmp_path / "page.md", script("pages")
    others = "<!-- begin b -->\nkept\n<!-- end b -->\n"
    page.write_text(f"n²\n<!-- begin a -->\nold\n<!-- end a -->\n{others}", "utf-8")
    pages.replace(page, "a", pages.table(["x", "y"], [["D2|", 1]]))
    table = "| x | y |\n|---|---:|\n| D2\\| | 1 |\n"
    assert page.read_text("utf-8") == f"n²\n<!-- begin a -->\n\n{table}\n<!-- end a -->\n{others}"


def test_each_file_of_benchmarks_has_its_part_of_the_results(script):
    parts = re.findall(r"<!-- begin (.*) -->", script("pages").RESULTS.read_text("utf-8"))
    assert len(set(parts)) == len(parts)
    assert {"boxes", "connected", "networks", "slabs", *script("summaries").SUMMARIES} <= set(parts)


def test_the_table_of_boxes_counts_and_names_one_that_was_not_proved(script):
    large = script("large")
    with large.TABLE.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["set"] == "squares"]
    rows = [row | {"bound": row["live"]} for row in rows]
    rows[19] |= {"bound": "211", "seconds": "987.0"}
    text = large.tables(rows, large.BOX_GROUPS)
    assert "| 99 of 100 |" in text
    assert "| 99 of 100 |" in large.headline(rows)
    assert "| 20x20 | 210 | 211 | 987 |" in text


def test_an_interrupted_run_is_resumed_and_its_miss_is_shown(tmp_path):
    shutil.copytree(ROOT / "bench", tmp_path / "bench", ignore=shutil.ignore_patterns("test_*"))
    (tmp_path / "bench/test_new.py").write_text(CASES)
    (page := tmp_path / "docs/reference/results.md").parent.mkdir(parents=True)
    page.write_text("# Results\n")
    (log := tmp_path / "runs.txt").touch()

    def bench(*flags):
        line = [sys.executable, "-m", "pytest", "bench", "--write-tables", *flags]
        return subprocess.run(line, cwd=tmp_path, capture_output=True).returncode

    assert bench() == pytest.ExitCode.INTERRUPTED
    assert page.read_text() == "# Results\n"
    assert bench("--resume") == pytest.ExitCode.TESTS_FAILED
    assert log.read_text() == "proved missed last last "
    assert "| missed | 7 | 8 | 1.2 | 40 |" in page.read_text()
    assert "- `test_case[missed]` failed: `AssertionError: no proof`" in page.read_text()
    assert "Measured at commit" in page.read_text()
