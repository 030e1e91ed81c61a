"""Imports point down the table in docs/architecture.md."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
IMPORT = re.compile(r"^ *from stilllife(?:\.(\w+)[\w.]* c?import|(?: import ([\w, ]+)))", re.M)


def layers():
    page = (ROOT / "docs" / "architecture.md").read_text()
    rows = re.findall(r"^\|[^|]*\|([^|]*)\|", page.split("## Layers")[1].split("##")[0], re.M)
    return {name: depth for depth, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}


def imports():
    for path in (ROOT / "stilllife").rglob("*.p*"):
        home = Path(path.relative_to(ROOT).parts[1]).stem
        if path.suffix in (".py", ".pyx", ".pxd") and not home.startswith("__"):
            for module, names in IMPORT.findall(path.read_text()):
                yield from ((home, name.split()[0]) for name in (module or names).split(","))


def test_no_module_imports_a_higher_layer_or_another_engine():
    depth, pairs = layers(), {pair for pair in imports() if pair[1] != "__version__"}
    assert ("sweep", "runtime") in pairs
    assert {(a, b) for a, b in pairs if depth[b] < depth[a]} == set()
    assert {(a, b) for a, b in pairs if a != b and depth[a] == depth[b] == depth["sweep"]} == set()
