"""Puts measured figures into the manual, and keeps them while a long measurement goes on.

A generated part of a page lies between the lines `<!-- begin NAME -->` and `<!-- end NAME -->`.
"""

import json
import platform
import subprocess
from functools import cache
from pathlib import Path

import process

from stilllife.runtime import files
from stilllife.runtime.control import usable_cores

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
RESULTS = ROOT / "docs/reference/results.md"
PAPER = ROOT / "docs/paper.md"
PICTURES = ROOT / "docs/pictures"
JOURNALS = ROOT / ".benchmarks"  # which git ignores, and `make clean` leaves
SOLVER = ("stilllife", "csrc")  # the folders whose contents decide a figure
RESUME_HELP = "keep what an earlier run finished, and measure only the rest"


def replace(page, name, text):
    """Replace the generated part of a page that has this name, or add it in a new last section."""
    begin, end = f"<!-- begin {name} -->\n", f"<!-- end {name} -->\n"
    old = page.read_text("utf-8")
    if begin not in old:
        old += f"\n## {name}\n\n{begin}{end}"
    before, rest = old.split(begin)
    _, after = rest.split(end)
    files.write_atomically(page, f"{before}{begin}\n{text.strip()}\n\n{end}{after}")


def table(header, rows, left=1):
    """Return a Markdown table, in which all but the first `left` columns are aligned right."""

    def line(cells):
        return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |\n"

    rule = "|---" * left + "|---:" * (len(header) - left) + "|\n"
    return line(header) + rule + "".join(map(line, rows))


def number(value):
    """Return a figure as a table shows it: a fraction to two or three digits, and None as blank."""
    if value is None:
        return ""
    if isinstance(value, int) or value >= 100:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 1 else f"{value:.2g}"


@cache
def conditions():
    """Return the last commit that changed the solver, and this machine, each in words."""

    def git(*arguments):
        line = ["git", *arguments, "--", *SOLVER]
        return subprocess.run(line, cwd=ROOT, capture_output=True, text=True).stdout.strip()

    commit = f"`{git('log', '-1', '--format=%h') or 'unknown'}`"
    commit += " with changes" * bool(git("status", "--porcelain"))
    machine = f"{usable_cores()} cores of {process.processor()}"
    return commit, f"{machine}, with Python {platform.python_version()}"


class Journal:
    """A journal holds a target's finished measurements by name, and saves each as it comes."""

    def __init__(self, target):
        self.path = JOURNALS / f"{target}.json"
        self.entries = json.loads(self.path.read_text()) if self.path.exists() else {}

    def __contains__(self, name):
        return name in self.entries

    def __getitem__(self, name):
        return self.entries[name]["value"]

    def __setitem__(self, name, value):
        commit, machine = conditions()
        self.entries[name] = {"value": value, "commit": commit, "machine": machine}
        self._save()

    def forget(self, names):
        """Drop these measurements, so that a run which is resumed does not take them as its own."""
        for name in names:
            self.entries.pop(name, None)
        self._save()

    def caption(self, names):
        """Return a sentence that names every commit and machine behind these measurements."""
        commits, machines = (
            " and ".join(dict.fromkeys(self.entries[name][key] for name in names))
            for key in ("commit", "machine")
        )
        return f"Measured at commit {commits}, on {machines}.\n"

    def _save(self):
        self.path.parent.mkdir(exist_ok=True)
        files.write_atomically(self.path, json.dumps(self.entries))
