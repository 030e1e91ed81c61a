"""The package is laid out as docs/explanation/architecture.md says, and imports point down."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from stilllife.solving.portfolio import PORTFOLIO

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "stilllife"
IMPORT = re.compile(r"^ *from (stilllife[\w.]*) c?import (\([^)]*\)|.*)", re.M)
SOURCES = [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports():
    """What each module imports: also late, and also for type checkers alone."""
    graph = {name_of(path): set() for path in SOURCES}
    for path in SOURCES:
        for home, names in IMPORT.findall(path.read_text("utf-8")):
            for name in set(re.findall(r"(?:^|[,(])\s*(\w+)", names)) - {"__version__"}:
                graph[name_of(path)].add(f"{home}.{name}" if f"{home}.{name}" in graph else home)
    return {name: targets - {name} for name, targets in graph.items()}


def depths(folder):
    """The row of each entry in a folder's table."""
    page = (ROOT / "docs/explanation/architecture.md").read_text("utf-8")
    table = page.split(f"| in `{folder.name}/` |")[1].split("\n\n")[0]
    rows = re.findall(r"^\|([^|]*)\|", table, re.M)
    return {
        f"{name_of(folder)}.{name.replace('/', '.')}": depth
        for depth, row in enumerate(rows)
        for name in re.findall(r"`([\w/]*\w)", row)
    }


@pytest.mark.parametrize("name", [".", "solving", "sweep", "wcsp"])
def test_a_table_is_its_folders_listing(name):
    folder = PACKAGE / name
    parts = {path.relative_to(folder).parts[0] for path in SOURCES if folder in path.parents}
    listed = {entry for entry in depths(folder) if entry.rpartition(".")[0] == name_of(folder)}
    assert listed == {name_of(folder / part) for part in parts - {"__init__.py"}}


@pytest.mark.parametrize("name", [".", "solving", "wcsp"])
def test_imports_point_down_the_table(name):
    depth = depths(PACKAGE / name)

    def entry(module):
        return max((each for each in depth if f"{module}.".startswith(f"{each}.")), default=None)

    pairs = {(entry(a), entry(b)) for a, targets in imports().items() for b in targets}
    pairs = {(a, b) for a, b in pairs if a and b and a != b}
    assert len(pairs) > 10
    assert {(a, b) for a, b in pairs if depth[b] <= depth[a]} == set()


def test_no_import_goes_round_a_circle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_a_heuristic_cannot_report_a_bound():
    """Bounds are recorded only through `Findings`, which nothing in `heuristics/` can reach."""
    graph = imports()
    reached = {name for name in graph if name.startswith("stilllife.heuristics.")}
    assert len(reached) > 3
    while new := {target for name in reached for target in graph[name]} - reached:
        reached |= new
    assert "stilllife.runtime.findings" not in reached


@pytest.mark.parametrize("row", [row for row in PORTFOLIO if not row.proves], ids=lambda r: r.name)
def test_the_tool_of_a_heuristic_only_offers_patterns(row):
    path = PACKAGE / "solving" / "tools" / f"{row.tool.split('.')[0]}.py"
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        name = getattr(node, "attr", getattr(node, "id", None))
        assert name not in ("prove", "refute", "keep_proof")
        assert name not in ("lower_bound", "infeasible") or isinstance(node.ctx, ast.Load)


def test_only_the_tools_of_heuristics_import_them():
    """The decomposition borrows the costs of a rectangle, and proves by sweeps."""
    tools = {f"stilllife.solving.tools.{row.tool.split('.')[0]}": row.proves for row in PORTFOLIO}
    users = {a for a, targets in imports().items() if any(".heuristics." in b for b in targets)}
    provers = {name for name in users if tools.get(name, ".heuristics." not in name)}
    assert provers <= {"stilllife.solving.tools.decomposition"}


def test_the_page_shows_the_portfolio():
    page = (ROOT / "docs/explanation/architecture.md").read_text("utf-8")
    table = page.split("| tool |")[1].split("\n\n")[0]
    assert re.findall(r"^\| ([a-z ]+) \|", table, re.M) == [row.name for row in PORTFOLIO]


def test_each_folder_says_its_job_and_has_its_tests():
    for folder in {path.parent for path in SOURCES}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))), folder
        if folder.parent == PACKAGE:
            assert list((ROOT / "tests" / folder.name).glob("test_*.py")), folder
