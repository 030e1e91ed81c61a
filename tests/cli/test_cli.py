"""The command line: its output, exit codes and messages."""

import contextlib
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import COMMAND, command, not_on_windows

import stilllife
from stilllife import api
from stilllife.runtime import files

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_the_headline():
    done = command("20")
    picture, summary = done.stdout.split("\n\n")
    assert (done.returncode, done.stderr) == (0, "")
    assert [len(row) for row in picture.split()] == [20] * 20
    assert picture.count("O") == 210
    assert summary.startswith("20x20: 210 live cells, proved optimal")


@pytest.mark.parametrize(
    "line", ["6x4 --json", "solve 6x4 --json", "--json 6x4", "--json solve 6x4"]
)
def test_json(run, line):
    code, out, err = run(line)
    record = json.loads(out)
    assert (code, err) == (0, "")
    assert " ".join(record) == (
        "status width height rule symmetry live dead bound pattern method seconds stats "
        "torus minimize connected"
    )
    assert (record["width"], record["height"], record["live"], record["dead"]) == (6, 4, 14, 10)
    assert [len(row) for row in record["pattern"]] == [6] * 4


def test_count(run):
    assert "48 optimal patterns, rotations and reflections counted apart" in run("count 6")[1]
    assert json.loads(run("count 6 --json")[1])["count"] == 48
    assert "83 still lifes with the empty one" in run("count 4 --any")[1]
    assert "3x3 with symmetry D2|: 4 live cells, proved optimal" in run("count 3 --symmetry D2|")[1]


def test_a_count_of_thousands_of_digits_is_printed():
    script = (
        "import sys, dataclasses; from stilllife import __main__;"
        "from stilllife.solving import job; run = job.Job.run;"
        "job.Job.run = lambda *a: dataclasses.replace(run(*a), count=10**5000);"
        "sys.argv[1:] = ['count', '2', '--json']; __main__.main()"
    )
    assert "1" + "0" * 5000 in subprocess.check_output([COMMAND[0], "-c", script], text=True)


def test_stopped_runs(run):
    code, out, _ = run("500 --time-limit 0.1")
    assert code == 0
    assert "not proved" in out
    assert "optimal" not in out
    assert "Stopped at the time limit" in out
    code, out, _ = run("count 60 --time-limit 0.1 --json")
    assert (code, json.loads(out)["count"]) == (3, None)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "give a size"),
        ("count", "SIZE"),
        ("0", "at least 1, got 0"),
        ("-3", "at least 1, got -3"),
        ("-3x4", "at least 1, got -3"),
        ("5x", "'5x'"),
        ("10000000", "at most 10000, got 10000000"),
        ("3x10000000", "at most 10000"),
        ("10001", "a side can be at most 10000"),
        ("count 63", "shorter side can be at most 62"),
        ("30 --method be", "needs about"),
        ("10000 --method be", "try --method sweep"),
        ("10000 --method hybrid", "try --method sweep"),
        ("12 --method be --memory-limit 50M", "MiB"),
        ("4x9000 --method be", "too large"),
        ("3x2000 --method hybrid", "too large"),
        ("3x1000 --method hybrid", "would not finish on 3x1000"),
        ("count 30 --any", "try a smaller board"),
        ("count 5 --method hybrid", "needs --method sweep or be"),
        ("5 --symmetry D2| --method hybrid", "needs --method sweep or be"),
        ("5 --symmetry D3", "'D3'"),
        ("5 --no-lookahead", "needs --method hybrid"),
        ("5 --no-initial-bound --method be", "needs --method hybrid"),
        ("5 --no-symmetry-pruning --method sweep", "needs --method hybrid"),
        ("5 --any", "--any"),
        ("slove 20", "'slove'"),
        ("5 6 7", "'7'"),
        ("5 --time-limit soon", "'soon'"),
        ("5 --time-limit -1", "time limit"),
        ("5 --memory-limit 4Q", "'4Q'"),
        ("5 --threads 0", "threads"),
        ("5 --thread 2", "--thread"),
        ("5 --json --format rle", "not allowed"),
        ("5 -o best.doc", "must end in one of .rle, .cells"),
        ("5 -o nowhere/best.rle", "No such file"),
        ("5 --rule B9/S23", "at most 8 neighbours"),
        ("5 --rule B03/S23", "B0 rules"),
        ("5 --rule B3/S23:P5,5", "leave it out"),
        ("5 --rule B3/S23:T6,6", "not the size"),
        ("5 --rule B36/S23 --method be", "the rule B36/S23 needs --method sweep"),
        ("5x4 --symmetry C4", "needs a square"),
        ("5 --symmetry C2_4", "places the centre"),
        ("5 --margin 2", "template"),
        ("--template nothing.txt", "No such file"),
        ("--template O? --margin -1", "margin"),
        ("--template O? --margin 99999", "at most 10000"),
        ("5 --template O?", "is 2x1, not 5x5"),
        ("1001 --symmetry C2", "at most 1000000 cells"),
        ("count 60x200 --torus", "at most 10000 cells to choose"),
        ("5 --torus --format apgcode", "no apgcode"),
        ("count 10x3000 --distinct", "at most 20000 cells"),
        ("list 5 --sample -1", "sample"),
        ("list 5 --method be", "listing needs"),
        ("list 12 -o all.png", "use --limit"),
        ("verify nothing.rle", "No such file"),
        ("verify .", "directory"),
        ("verify xs4_33 --rule 23/3/4", "Generations"),
        ("export 5", "-o"),
        ("export 1001 -o big.wcsp", "at most 1000000"),
        ("export 5 -o board.rle", ".wcsp, .wcnf"),
        ("wcsp nothing.wcsp", "No such file"),
        ("wcsp x.wcsp --method be --bound nc", "bound needs --method search"),
        ("wcsp x.wcsp --eliminate many", "'many'"),
        ("wcsp x.wcsp --i-bound 0", "at least 1"),
        ("5 --checkpoint saved --method be", "a checkpoint needs"),
        ("5 --scheduler x --torus", "fold into rows"),
        (["5", "two\nlines"], r"two\nlines"),
    ],
)
def test_bad_input_gets_one_line(run, line, cause):
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_bad_output_path_fails_before_the_search(run, monkeypatch):
    monkeypatch.delattr(api, "job")
    Path("folder.rle").mkdir()
    assert run("20 -o folder.rle")[0] == 2
    assert os.listdir() == ["folder.rle"]


def test_a_result_that_cannot_be_saved_is_printed(run, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files, "write_atomically", full)
    code, out, err = run("2 -q -o best.rle")
    assert (code, out[:6]) == (2, "OO\nOO\n")
    assert err == "stilllife: cannot write 'best.rle': No space left on device\n"


@pytest.mark.parametrize(("suffix", "comment"), [("rle", "#C"), ("cells", "!")])
def test_pattern_files_keep_their_form(run, suffix, comment):
    def content(text):
        return [line for line in text.splitlines() if not line.startswith(comment)]

    expected = content((FIXTURES / f"5.{suffix}").read_text())
    assert run(f"5 -q -o best.{suffix}") == (0, "", "")
    assert content(Path(f"best.{suffix}").read_text()) == expected
    assert content(run(f"5 --format {suffix}")[1]) == expected


def test_result_files_keep_their_fields(run):
    old = json.loads((FIXTURES / "count-5.json").read_text())
    assert "proved optimal" in run("count 5 -o result.json")[1]
    new = json.loads(Path("result.json").read_text())
    assert old.pop("stats").keys() <= new["stats"].keys()
    del old["seconds"]
    assert old.items() <= new.items()


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "5"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def on_a_terminal(*arguments):
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "PYTHONIOENCODING": "utf-8", "COLUMNS": "100"}
    with subprocess.Popen([*COMMAND, *arguments], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        screen = b""
        with contextlib.suppress(OSError):
            while more := os.read(ours, 1 << 16):
                screen += more
    os.close(ours)
    return screen.decode()


@not_on_windows("pseudo-terminals")
def test_a_terminal_gets_a_picture_and_progress():
    screen = on_a_terminal("count", "62", "--time-limit", "1.6")
    assert "█" in screen
    assert "  bound " in screen
    assert "  bound " not in on_a_terminal("count", "62", "--time-limit", "1.3", "-q")


@pytest.mark.parametrize("flags", [[], ["-S"]], ids=["no kernels", "no NumPy either"])
def test_a_checkout_that_is_not_built_says_what_to_do(tmp_path, flags, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    package = Path(stilllife.__file__).parent
    shutil.copytree(package, tmp_path / "stilllife", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    done = subprocess.run(
        [COMMAND[0], *flags, "-m", "stilllife", "20"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "make build" in done.stderr
