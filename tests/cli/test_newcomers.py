"""What a newcomer types either works, or is answered with what was probably meant."""

import gzip
import json
import lzma
import shutil
from io import StringIO
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import command, measures_memory
from rich.console import Console

import stilllife
from stilllife import wcsp
from stilllife.cli import parser, progress, report

ROOT = Path(__file__).parents[2]


@pytest.fixture
def folder(run):
    """A file of each kind, in the folder where `run` works."""
    Path("block.rle").write_text("x = 2, y = 2\n2o$2o!\n")
    Path("blinker").write_text("...\nOOO\n")
    Path("a.wcnf").write_text("h 1 2 0\n3 -1 0\n4 -2 0\n")
    Path("formula").write_text("c hello\np cnf 2 1\n1 2 0\n")
    shutil.copy(ROOT / "proofs/squares/24.txt.gz", "proof.gz")
    Path("proof.txt").write_bytes(gzip.decompress(Path("proof.gz").read_bytes()))


@pytest.mark.parametrize(
    "line", ["6 4", "6 x 4", "6x 4", "6,4", "6, 4", "6*4", "6 by 4", "6 --seed 1 4", "solve 6 X 4"]
)
def test_two_sides(run, line):
    record = json.loads(run(f"{line} --json")[1])
    assert (record["width"], record["height"]) == (6, 4)


@pytest.mark.parametrize(
    ("line", "start"),
    [
        *[(line, "usage: stilllife [-h]") for line in ("help", "-?", "help help")],
        *[
            (line, "usage: stilllife verify")
            for line in ("help verify", "verify help", "-h verify")
        ],
        *[(line, "usage: stilllife solve") for line in ("help 20", "20 --help")],
        *[(line, f"stilllife {stilllife.__version__}") for line in ("version", "-V", "-v")],
    ],
)
def test_help_and_version(run, capsys, line, start):
    with pytest.raises(SystemExit, match="0"):
        run(line)
    assert capsys.readouterr().out.startswith(start)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *{"5": 5, "1e1": 10, "5s": 5, "2m": 120, "2 min": 120, "1.5H": 5400, "1d": 86400}.items(),
        *{"250ms": 0.25, "1h30m": 5400, "1m30s": 90, "1:30": 90, "2:00:01": 7201}.items(),
    ],
)
def test_time_limits(text, seconds):
    for words in (text.split(), [text]):
        assert parser.parse(["8", "--time-limit", *words]).options.time_limit == seconds


def test_other_spellings_of_flags():
    line = "--template O --minimise --time_limit=5s --memory-limit 4 GB --format JSON -qobest.rle"
    request = parser.parse(line.split())
    assert (request.options.minimize, request.options.time_limit) == (True, 5)
    assert request.options.memory_limit_bytes == 4 << 30
    assert (request.format, request.quiet, request.output) == ("json", True, "best.rle")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("slove 8", "did you mean `stilllife solve`?"),
        ("help slove", "did you mean `stilllife solve`?"),
        ("8 cuont", "did you mean `stilllife count`?"),
        ("convert block.rle", "did you mean `stilllife verify`?"),
        ("twenty", "the commands are solve, count"),
        ("block.rle", "try `stilllife verify block.rle`"),
        ("missing.rle", "try `stilllife verify missing.rle`"),
        ("blinker", "try `stilllife verify blinker`"),
        ("xs4_33", "try `stilllife verify xs4_33`"),
        ("solve a.wcnf", "try `stilllife wcsp a.wcnf`"),
        ("proof.gz", "try `stilllife check proof.gz`"),
        ("notes.txt", "a file follows verify"),
        ("check block.rle", "try `stilllife verify block.rle`"),
        ("check blinker", "try `stilllife verify blinker`"),
        ("check xs4_33", "try `stilllife verify xs4_33`"),
        ("check missing.rle", "No such file"),
        ("check 20", "Try `stilllife 20 --certificate FILE`"),
        ("verify 20", "Try `stilllife 20`"),
        ("verify proof.txt", "try `stilllife check proof.txt`"),
        ("verify proof.gz", "try `stilllife check proof.gz`"),
        ("verify formula", "try `stilllife wcsp formula`"),
        ("verify a.wcnf", "try `stilllife wcsp a.wcnf`"),
        ("verify block.png", "put -o before it"),
        ("solve verify", "give one command"),
        ("-- 8 --json", "--json must come before --"),
        ("wcsp block.rle", "try `stilllife verify block.rle`"),
        ("wcsp a.wcnf formula", "one file at a time"),
        ("wcsp m.uai m.evid", "`--evidence m.evid`"),
        ("8 best.rle", "`-o best.rle`"),
        ("8 6 best.rle", "`-o best.rle`"),
        ("8 torus", "`--torus`"),
        ("8 B36/S23", "`--rule B36/S23`"),
        ("8 C4", "`--symmetry C4`"),
        ("8 6 4", "'4' is left over"),
        ("8 --timeout 5", "did you mean --time-limit?"),
        ("8 --thread 2", "did you mean --threads?"),
        ("8 --sym C4", "did you mean --symmetry?"),
        ("8 -j 2", "did you mean --threads?"),
        ("8 -json", "did you mean --json?"),
        ("\N{EM DASH}json 8", "did you mean --json?"),
        ("8 --distinct", "it goes with count, list"),
        ("8 --count", "did you mean `stilllife count`?"),
        ("8 --maximize", "the most live cells"),
        ("--size 8", "a size needs no flag"),
        ("8 --frobnicate", "see `stilllife solve --help`"),
        ("8 --time-limit 5x", "such as 5s, 2m"),
        (
            "8 --memory-limit 500",
            "500 bytes leaves nothing to search with: give it a unit, as in 500M",
        ),
        ("count 8 --memory-limit 4", "as in 4G"),
        ("list 8 --memory-limit 10M", "10 MiB leaves nothing to search with"),
        ("wcsp a.wcnf --memory-limit 500", "as in 500M"),
        ("8 --certificate -", "takes a file's name"),
        ("golly -o -", "takes a folder"),
        ("export 3 -o a.cfn --format wcnf", "is not what 'a.cfn' is named for"),
    ],
)
def test_what_was_probably_meant(run, folder, line, advice):
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert advice in err


@measures_memory
def test_the_least_memory_limit_that_the_manual_gives_is_enough():
    done = command("8", "--memory-limit", "60M")
    assert (done.returncode, "36 live cells, proved optimal" in done.stdout) == (0, True)


def test_the_api_warns_of_a_memory_limit_that_leaves_nothing():
    with pytest.warns(UserWarning, match="nothing to search with"):
        assert stilllife.solve(20, memory_limit=500).stats["stopped"] == "memory"
    with pytest.warns(UserWarning, match="nothing to search with"):
        wcsp.solve(wcsp.Problem([2]), memory_limit=500)


def test_several_pattern_files(run, folder):
    code, out, err = run("verify block.rle blinker --json xs6_696")
    records = [json.loads(line) for line in out.splitlines()]
    assert [(each["file"], each["population"]) for each in records] == [
        ("block.rle", 4),
        ("blinker", 3),
        ("xs6_696", 6),
    ]
    assert (code, err) == (1, "")
    assert run("verify block.rle xs6_696 --format apgcode") == (0, "xs4_33\nxs6_696\n", "")
    code, out, err = run("verify missing block.rle")
    assert (code, out.startswith("File 'block.rle'\nA still life"), err.count("\n")) == (2, True, 1)


def test_several_files_are_gathered_into_one_whole_or_not_at_all(run, folder):
    assert run("verify block.rle xs6_696 -q -o both.rle") == (0, "", "")
    assert run("verify block.rle missing -q -o both.rle")[0] == 2
    assert [each.population for each in stilllife.read_all("both.rle")] == [4, 6]


def test_several_certificates(run, folder):
    code, out, err = run("check proof.txt missing proof.gz --json")
    records = [json.loads(line) for line in out.splitlines()]
    assert [(each["file"], each["bound"]) for each in records] == [
        ("proof.txt", 301),
        ("proof.gz", 301),
    ]
    assert (code, err.count("\n"), "'missing'" in err) == (2, 1, True)


def test_a_dash_prints_the_file(run, folder):
    before = set(Path().iterdir())
    for line in ("2", "count 2", "list 2", "verify block.rle"):
        code, out, err = run(f"{line} -o -")
        assert (code, out.endswith("rule = B3/S23\n2o$2o!\n"), err) == (0, True, "")
    assert run("2 -o - --format apgcode")[1] == "xs4_33\n"
    assert json.loads(run("2 -o - --json")[1])["live"] == 4
    assert json.loads(run("wcsp a.wcnf -o -")[1])["cost"] == 3
    assert set(Path().iterdir()) == before
    for flags, suffix in (("", "wcsp"), ("--format wcnf", "wcnf")):
        run(f"export 3 -o b.{suffix}")
        assert run(f"export 3 -o - {flags}")[1] == Path(f"b.{suffix}").read_text()


def test_compressed_and_text_outputs(run, folder):
    for name in ("x.rle.gz", "x.txt.gz", "x.cells.bz2", "x.json.xz"):
        assert run(f"5 -q -o {name}") == (0, "", "")
        assert (stilllife.read(name).population, Path(name).read_bytes().isascii()) == (16, False)
    assert run("5 -q -o best.txt") == (0, "", "")
    assert stilllife.read("best.txt").population == 16
    run("export 3 -o b.wcnf.xz")
    assert lzma.decompress(Path("b.wcnf.xz").read_bytes()).startswith(b"p wcnf 9 ")
    assert run("wcsp a.wcnf -o a.txt")[1] == Path("a.txt").read_text()


def test_the_table_of_tools():
    tools = [
        {"name": "ring", "work": 1234567, "seconds": 0.5, "patterns": 0, "bounds": 12},
        {"name": "beam search", "work": 89, "seconds": 12.345, "patterns": 3, "bounds": 0},
    ]
    assert report.tool_table({"tools": tools}, "sweep") == [
        "tool              work  seconds  patterns  bounds",
        "ring         1,234,567     0.50         0      12",
        "beam search         89    12.35         3       0",
    ]


@pytest.mark.parametrize("line", ["6", "count 6", "list 6", "wcsp a.wcnf"])
def test_verbose_adds_only_to_standard_error(run, folder, line):
    code, out, err = run(f"{line} --json --verbose")
    stats = json.loads(out.splitlines()[0])["stats"]
    assert (code, len(err.splitlines())) == (0, 1 + len(stats.get("tools", [])))
    assert err.startswith("tool " if stats.get("tools") else "No tools")


def test_verbose_says_why_it_has_no_table(run):
    assert run("5 --method be -v")[2].endswith("there is no table. Its method was be.\n")


@pytest.mark.parametrize("best", [None, 210, 50_000_000, 2**61])
@pytest.mark.parametrize("seconds", [9.9, 10, 86_400])
def test_the_progress_bar_fits_80_columns(best, seconds):
    stage = "[b]twenty-eight characters.."
    snapshot = SimpleNamespace(live=best, bound=best or 0, seconds=seconds, stage=stage, fraction=1)
    console = Console(file=(screen := StringIO()), width=200, legacy_windows=False)
    console.print(progress.drawn(snapshot, 80))
    line, *hint = screen.getvalue().splitlines()
    assert (len(line) < 80, line.endswith(f"bound {best or 0}  {seconds:.0f} s")) == (True, True)
    assert best == 2**61 or (line.startswith(stage) and "━" * 10 in line)
    assert [each.startswith("Ctrl-C") for each in hint] == [True] * (seconds >= 10)
