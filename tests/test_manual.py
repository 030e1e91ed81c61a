"""The manual is true: its examples print what it shows, and its links, limits and names exist."""

import csv
import doctest
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import reference

from stilllife.cli.parser import parse

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```\n", re.M | re.S)
MINUS = "\N{MINUS SIGN}"


def blocks(page, language):
    return [text for kind, text in FENCE.findall(PAGES[page]) if kind == language]


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


def table_rows(text):
    """Return the cells of each line of the tables in some Markdown."""
    lines = re.findall(r"^\|(.*)\|$", text, re.M)
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)] for line in lines]


def essentials(text, any_numbers=False):
    """Return output without what depends on the machine, or on the tool that got there first.

    That is the times, the method of proof, and which of several optimal answers it is.
    """

    def picture(rows):
        lines = rows[0].splitlines()
        return f"<{len(lines[0])}x{len(lines)} with {rows[0].count('O')} live>\n"

    text = re.sub(r"(?m)(^[O.]{4,}\n)+", picture, text)
    text = re.sub(r"\d+\.\d+ s\b", "<time>", text)
    text = re.sub(r"(?m)\([^()]*\)\.?$", "<proof>", text)
    text = re.sub(r"\d+ cells added and \d+ removed", "<changes>", text)
    text = re.sub(r"(?m)^Assignment:.*", lambda line: re.sub(r"\d+", "<value>", line[0]), text)
    text = re.sub(r"\bx\d+=\d+", "<value>", text)
    return re.sub(r"\d+", "<number>", text) if any_numbers else text


def matches(shown, printed, any_numbers=False):
    """Return whether a command printed what a page shows, where `...` is any number of lines."""
    pieces = re.split(r"(?m)^\.\.\.\n", shown)
    pattern = r"(?:.*\n)*".join(re.escape(essentials(piece, any_numbers)) for piece in pieces)
    return re.fullmatch(pattern, essentials(printed, any_numbers)) is not None


def test_the_comparison_overlooks_only_what_may_differ():
    shown = "OO..\nOO..\n\n4x2: 4 live cells, proved optimal (strip bound).\nSolved in 0.05 s.\n"
    other = "..OO\n..OO\n\n4x2: 4 live cells, proved optimal (a ring).\nSolved in 12.00 s.\n"
    assert matches(shown, other)
    assert matches("...\nSolved in 1.00 s.\n", other)
    for old, new in [("4 live", "5 live"), ("proved optimal", "not proved"), ("OO..", "OOO.")]:
        assert not matches(shown, shown.replace(old, new))
    assert not matches(shown, shown + "One line more.\n")
    assert not matches("", shown)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """Work in a folder that has what the examples read from a clone."""
    for folder in ("examples", "csrc"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_print_what_the_page_shows(page, clone, run):
    for command, shown in re.findall(
        r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console"))
    ):
        program, *words = shlex.split(command)
        if program == "stilllife":
            code, printed, errors = run(words)
        elif sys.platform != "win32" and shutil.which("cc"):
            done = subprocess.run([program, *words], capture_output=True, text=True)
            code, printed, errors = done.returncode, done.stdout, done.stderr
        else:
            continue
        assert (code, errors) == (0, ""), command
        assert matches(shown, printed, "--time-limit" in words), f"$ {command}\n{printed}"
        if "-o" in words:
            assert Path(words[words.index("-o") + 1]).stat().st_size


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_the_python_prints_what_the_page_shows(page, clone):
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(test)
    assert attempted
    assert not failed


def test_the_readme_and_the_tutorial_are_among_those_that_run():
    assert {"README.md", "docs/tutorial.md"} <= set(pages_with("console"))
    assert "docs/tutorial.md" in pages_with("pycon")


@pytest.mark.parametrize("page", PAGES)
def test_the_other_commands_and_make_targets_exist(page):
    for line in re.findall(r"(?m)(?:`|^    )stilllife ([^`\n]+)", PAGES[page]):
        has_placeholder = re.search(r"\b(N|SIZE|WxH|FILE|DIR|COMMAND)\b", line)
        if re.search(r"[\d.]", line) and not has_placeholder:
            parse(shlex.split(line, comments=True))
    targets = re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text())
    named = re.findall(r"`make ([\w-]+)", PAGES[page])
    named += re.findall(r"(?m)^make ([\w-]+)", "".join(blocks(page, "sh")))
    assert set(named) <= set(targets)


def anchors(path):
    """Return the names by which GitHub links to the headings of a page."""
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", path.read_text("utf-8")))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def links(page):
    """Return the file and the anchor of each link and picture, unless it is on the web."""
    targets = re.findall(r'(?:\]\(|src=")(?!https://)([^)"]+)[)"]', FENCE.sub("", PAGES[page]))
    parts = [target.partition("#") for target in targets]
    path = ROOT / page
    return [((path.parent / name).resolve() if name else path, at) for name, _, at in parts]


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_one_place(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchors(path).count(anchor) != 1)
    ]
    assert broken == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(DOCS.rglob("*.md")) <= {path for path, _ in links("README.md")}
    pictures = {path for path in (DOCS / "pictures").iterdir() if path.suffix in (".svg", ".png")}
    assert pictures <= {path for page in PAGES for path, _ in links(page)}


def test_every_page_that_the_source_names_exists():
    folders = ("stilllife", "csrc", "bench", "tests", "examples", "release", "proofs")
    kinds = (".py", ".pyx", ".pxd", ".c", ".h", ".v")
    paths = [p for folder in folders for p in (ROOT / folder).rglob("*") if p.suffix in kinds]
    named = {name for p in paths for name in re.findall(r"docs/[\w/-]+\.md", p.read_text("utf-8"))}
    assert len(named) > 5
    assert named <= set(PAGES)


def named_in_code(name):
    """Return the module, class or constant that has this dotted name inside the package."""
    return pkgutil.resolve_name(f"stilllife.{name}")


def spellings(value):
    """Return the ways in which the table of limits may write a number."""
    if isinstance(value, float):
        return {f"{value:.0%}"}
    powers = {1 << k: f"2^{k}" for k in range(64)}
    powers |= {power - 1: f"{text} {MINUS} 1" for power, text in powers.items()}
    return {f"{value:,}", powers.get(value), f"{value / 2**20:g} MiB"}


def test_the_limits_are_those_of_the_code():
    source = (ROOT / "csrc/checker.c").read_text()
    in_checker = {n: int(v) for n, v in re.findall(r"\b(M[A-Z_]+) (?:= )?(\d+)", source)}
    rows = [row for row in table_rows(PAGES["docs/reference/limits.md"]) if len(row) == 4][2:]
    assert len(rows) > 40
    for *_, stated, constants in rows:
        numbers = re.findall(rf"2\^\d+(?: {MINUS} 1)?|\d+(?:,\d+)*(?:%| MiB)?", stated)
        for number, name in zip(numbers, re.findall(r"`(.*?)`", constants), strict=True):
            assert number in spellings(named_in_code(name) if "." in name else in_checker[name])


def test_the_glossary_points_at_code_that_uses_its_words():
    glossary = PAGES["docs/explanation/concepts.md"].split("## Glossary")[1]
    rows = [row for row in table_rows(glossary) if row[2].startswith("`")]
    assert len(rows) > 25
    for words, _, name in rows:
        thing = named_in_code(name.strip("`"))
        module = sys.modules.get(getattr(thing, "__module__", None), thing)
        source = (name + Path(module.__file__).read_text("utf-8")).lower()
        assert any(word in source for word in re.findall(r"[\w-]+", words.lower())), words


def test_the_pictures_and_the_numbers_of_the_worked_board_are_current():
    """The picture of budgets is left out, since its largest sweep takes seconds."""
    draw = runpy.run_path(DOCS / "pictures/draw.py")
    for name in ("window.svg", "waste.svg", "bound.svg"):
        assert draw["PICTURES"][name]() == (DOCS / "pictures" / name).read_text(), "make pictures"
    total, better = draw["wastes"]().sum(), draw["waste_of"](211)
    assert f"total is {total}, and 211 would need {better}" in PAGES["docs/explanation/concepts.md"]
    assert not draw["wastes"]()[4:-4, 4:-4].any()


def section_numbers(heading):
    """Return the rows of numbers in the table under a heading of the results page."""
    section = PAGES["docs/reference/results.md"].split(f"# {heading}\n")[1].split("\n#")[0]
    return [[int(re.sub(r"\D", "", cell)) for cell in row] for row in table_rows(section)[2:]]


def test_the_counts_and_the_connected_optima_are_those_of_the_data():
    counts = [
        each
        for row in section_numbers("Numbers of optimal patterns")
        for each in (row[:3], row[3:])
    ]
    columns = ("proved_live", "optimal_patterns")
    assert sorted(counts) == [
        [n, *(reference.square(n, c) for c in columns)] for n in range(15, 33)
    ]
    with (DOCS / "results.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["set"] == "connected"]
    shown = [live for row in section_numbers("Connected still lifes") for live in row[1:]]
    for live, row in zip(shown, rows[:100], strict=True):
        assert int(row["live"]) <= live <= int(row["bound"]), row
