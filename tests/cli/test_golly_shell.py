"""The Golly script in a plain Lua, with a stand-in for Golly, to try its line for cmd.exe."""

import os
import subprocess
import sys
import time

import pytest
from helpers import WINDOWS

from stilllife.cli import golly

STAND_IN = """
local answer, rule, side, clock, sleep, event = ...
local said, cells = {}, {}
local g = setmetatable({}, {__index = function() return function() return 0 end end})
function g.os() return "Windows" end
function g.getrule() return rule end
function g.getselrect() return {0, 0, side, side} end
function g.getstring() return answer end
function g.setcell(x, y, state) cells[#cells + 1] = state end
function g.show(line) said[1] = line end
g.error, g.millisecs, g.sleep, g.getevent = g.show, clock, sleep, event
function golly() return g end
return said, cells
"""


@pytest.fixture
def script(tmp_path):
    """Runs the script on an empty square, and gives its last line and how many cells it set."""
    if not WINDOWS:
        pytest.skip("elsewhere lupa cannot start a program, and the real Golly is tested")
    lua = pytest.importorskip("lupa.lua54")
    (folder := tmp_path / "it's (a) b & c").mkdir()

    def run(answer, rule="B3/S23", side=5, event=""):
        runtime = lua.LuaRuntime(encoding="latin-1")
        timing = lambda: int(time.monotonic() * 1000), lambda ms: time.sleep(ms / 1000)
        said, cells = runtime.execute(STAND_IN, answer, rule, side, *timing, lambda: event)
        runtime.globals().os.getenv = lambda _: str(folder)
        runtime.execute(golly.script())
        assert os.listdir(folder) == []
        return said[1], len(cells)

    return run


def test_a_fill(script):
    assert script("fill") == ("Filled with 16 live cells, proved the most.", 16)


def test_the_solvers_complaint_is_shown(script):
    said, cells = script("fill", "B03/S23")
    assert (said.startswith("stilllife: "), "B0" in said, cells) == (True, True, 0)


def test_enter_ends_a_search_that_would_go_on(script):
    said, _ = script("fill 600", "B36/S125", 90, "key return none")
    assert said.startswith("No still life was found.") or "not proved" in said


def test_a_python_that_is_gone(script, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone é" / "python"))
    assert "Write this script again" in script("fill")[0]


def test_the_end_of_the_input_stops_a_command_with_its_result(tmp_path):
    code, folder = tmp_path / "code", tmp_path / "saved"
    line = [sys.executable, "-m", "stilllife.tethered", code, "count", "29x300", "--json"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}

    def has_begun():
        return any(b'"schedule"' in path.read_bytes() for path in folder.glob("manifest.jsonl"))

    with subprocess.Popen([*line, "--checkpoint", folder], **pipes) as process:
        while process.poll() is None and not has_begun():
            time.sleep(0.01)
        out, _ = process.communicate()
    assert (code.read_text(), b'"stopped": "interrupt"' in out) == ("130\n", True)
