"""Runs the command as a user would, and measures the whole process."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

# The child reports its own peak: on Linux, what wait4 says includes the parent's at the fork.
LAUNCHER = """
import runpy, sys
try:
    runpy.run_module("stilllife", run_name="__main__")
finally:
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
"""


def processor():
    """Return the model name of this machine's processor."""
    return re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]


def run(*arguments, prelude=""):
    """Return the command's JSON result, with `wall_seconds` and `peak_mib` added.

    A run that was stopped is returned too, so the caller must check the answer. `prelude` is Python
    code for the child to run first.
    """
    started = time.perf_counter()
    command = [sys.executable, "-c", prelude + LAUNCHER, *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    seconds = time.perf_counter() - started
    assert done.returncode in (0, 3), done.stderr
    peak_mib = int(done.stderr.split()[-1]) // 1024
    return {**json.loads(done.stdout), "wall_seconds": seconds, "peak_mib": peak_mib}


def board(name, result):
    """Return what the tables of the results page need of one run on a board."""
    figures = {"live": result["live"], "bound": result["bound"], "mib": result["peak_mib"]}
    return {"name": name, "seconds": result["wall_seconds"], **figures}
