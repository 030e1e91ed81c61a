import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from tuned import tuned

from stilllife import cli
from stilllife.runtime import memory
from stilllife.runtime._machine import variants
from stilllife.runtime.control import Control
from stilllife.sweep import frontier

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

if os.environ.get("STILLLIFE_SANITIZE"):
    memory.MAPPED_BYTES = 2**62  # ASan guards only what comes from malloc


@pytest.fixture(params=variants())
def kernel(request):
    return request.param


@pytest.fixture(scope="session")
def checker(tmp_path_factory):
    """csrc/checker.c, compiled as a stranger would, with sanitizers if the compiler has them."""
    if built := os.environ.get("STILLLIFE_CHECKER"):  # for a system that has no compiler
        return Path(built).absolute()
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    program = tmp_path_factory.mktemp("checker") / "checker"
    line = ["cc", "-O1", "-std=c99", "-pedantic-errors", "-o", program]
    line.append(Path(__file__).parents[1] / "csrc" / "checker.c")
    guarded = [*line, "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    os.environ.setdefault("ASAN_OPTIONS", "detect_leaks=0")
    if subprocess.run(guarded).returncode or subprocess.run([program]).returncode != 2:
        subprocess.run(line, check=True)
    return program


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in a new folder: its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        code = cli.main(line.split() if isinstance(line, str) else [*map(str, line)])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def tiny_buckets(monkeypatch):
    """Makes small boards go through the code that large frontiers use."""
    monkeypatch.setattr(frontier, "BUCKET_STATES", 16)
    monkeypatch.setattr(frontier, "SMALL_BUCKETS", 1)
    monkeypatch.setattr(frontier, "DEAL_STATES", 7)


@pytest.fixture
def tune():
    """Applies `tuned` from the call to the end of the test."""
    with ExitStack() as stack:
        yield lambda **changes: stack.enter_context(tuned(**changes))


@pytest.fixture
def without_quarters(tune):
    tune(quarter_aspect=0)


@pytest.fixture
def stop_after(monkeypatch):
    """Makes a run stop as at a time limit, but once it has counted so much work."""
    spend = Control.spend

    def stop_after(work):
        def counted(self, more):
            spend(self, more)
            if self.work >= work:
                self.stop.set()

        monkeypatch.setattr(Control, "spend", counted)

    return stop_after


@pytest.fixture
def saving_every_row(monkeypatch):
    monkeypatch.setattr("stilllife.runtime.checkpoint.INTERVAL_SECONDS", 0)
