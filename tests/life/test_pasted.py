"""Every line of a file is understood, is known to be a comment, or is reported."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
import reference
from samples import BLOCK, FORMATS, HIVE, HIVES, REFUSED, SEVERAL, SURROUNDINGS

import stilllife
from stilllife import InputError, Pattern
from stilllife.cli import render
from stilllife.life.formats import apgcode, drawings
from stilllife.solving.options import Question
from stilllife.solving.template import puzzle_of

ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]


@pytest.fixture
def pictures(tmp_path):
    """Of the patterns in a text, without their dead borders."""

    def pictures(content, rule="B3/S23"):
        path = tmp_path / "pasted"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        found = list(stilllife.read_all(path))
        assert {each.rule for each in found} == {rule}
        assert stilllife.read(path) == found[0]
        return [str(Pattern(apgcode.trimmed(each.cells))) for each in found]

    return pictures


def savings(text):
    yield from (text, text.upper(), text.lower(), text.rstrip(), f"\n\n{text}\n\n")
    yield from (text.replace("\n", end) for end in ("\r\n", "\r", "  \n"))
    # A line of box drawing is full of zero bytes, which hide the order of UTF-16 without a mark.
    for encoding in ENCODINGS[: 2 if "─" in text else None]:
        if text.encode(encoding, "replace").decode(encoding) == text:
            yield text.encode(encoding)


def template(text):
    dead, live = puzzle_of(None, Question(template=text))[0].fixed
    return "\n".join("".join(row) for row in np.select([dead, live], [".", "O"], "?"))


@pytest.mark.parametrize("name", FORMATS | HIVES)
def test_a_beehive_however_it_was_written_and_saved(pictures, name):
    text = (FORMATS | HIVES)[name]
    for content in savings(text):
        assert pictures(content) == [HIVE], content
    assert template(f"{text}\n").strip(".\n") == HIVE.strip(".")


@pytest.mark.parametrize("around", SURROUNDINGS)
@pytest.mark.parametrize("name", FORMATS)
def test_what_is_pasted_with_a_pattern_is_passed_over(pictures, name, around):
    text = SURROUNDINGS[around].format(FORMATS[name])
    for content in (text, text.upper(), text.lower(), text.encode("cp1252")):
        assert pictures(content) == [HIVE], content


@pytest.mark.parametrize("text", ["##\n##\n", "# #\n# #", "# a block\n##\n##", "oo\noo", "11\n11"])
def test_a_block_has_no_dead_cell_to_tell_its_format_by(pictures, text):
    assert pictures(text) == [BLOCK]
    assert template(text) == BLOCK


@pytest.mark.parametrize("name", SEVERAL)
def test_a_second_pattern_is_read_too(pictures, name):
    for content in savings(SEVERAL[name]):
        assert pictures(content) == [HIVE, BLOCK], content


@pytest.mark.parametrize(
    "text",
    [
        "#Life 1.06\n#R 2/3\n0 0\n0 1\n1 0\n1 1\n",
        "#Life 1.05\n#R 2/3\n**\n**",
        "#r 2/3\n2o$2o!",
        "x = 2, y = 2\nrule = B3/S2\n2o$2o!",
        "Rule: B3/S2\nOO\nOO",
        "OO\nOO\n!Rule: B3/S2",
        "#MCell 4.20\n#RULE 2/3\n#L 2A$2A",
        "[M2]\n#R B3/S2\n**$**$",
        "xs4_33/b3s2",
        "a block in B3/S2: xs4_33",
        "https://catagolue.hatsya.com/object/xs4_33/b3s2?page=1",
        "x = 2, y = 2, rule = B3/S23\n#r 2/3\n2o$2o!",
        "x = 2, y = 2, B3/S2\n2o$2o!",
    ],
)
def test_a_files_rule_is_used(pictures, text):
    for content in savings(text):
        assert pictures(content, "B3/S2") == [BLOCK], content


@pytest.mark.parametrize("text", REFUSED, ids=range(len(REFUSED)))
def test_what_is_not_understood_is_reported(run, text):
    Path("bad").write_text(text)
    with pytest.raises(InputError, match=f"^'bad': .*(?:{REFUSED[text]})"):
        stilllife.read("bad")
    code, out, err = run("verify bad")
    assert (code, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("**\n*.\n", "OO\nO."),
        ("* * .\n. ? *\n", "OO.\n.?O"),
        ("* *\n1 *\n", "??\nO?"),
        ("1*\n0*\n", "O?\n.?"),
        ("[[1, *], [0, *]]\n", "O?\n.?"),
        ("|   | X | ? |\n| X |   | X |\n", ".O?\nO.O"),
        ("|  |  |\n|--|--|\n|  | ? |\n| 1 |  |\n", ".?\nO."),
        ("+---+\n| o?|\n|   |\n+---+\n", ".O?\n..."),
        ("1\t?\n\t\n\t1\n", "O?\n..\n.O"),
        ("#S max-live 9\n#P 0 0\n?*\n#P 3 1\n*!\n", "?O...\n...O?"),
        ("#P -1 -1\n???\n???\n#P 0 0\n*.\n", "???\n?O."),
        ("#F 9 0 0\n**\n#P 0 0\n@.?\n..*\n#F 12 0 0\n* *\n", "..?\n..O"),
        ("#?\n.#\n", "O?\n.O"),
        ("!top\nO?\n\n!bottom\n.O\n", "O?\n..\n.O"),
        ("```\r\nO ?\r\n. O\r\n```", "O?\n.O"),
        (["O?\n", ".O\n"], "O?\n.O"),
        ("#MCell 4.20\n#BOARD 100x100\n#L .AA$A..A$.AA\n", HIVE),
        ("X = 3, Y = 1, RULE = LIFEHISTORY\nABD!", "O?."),
        ("x = 3, y = 1, rule = lifehistory\nabd!", "O?."),
    ],
)
def test_templates(text, rows):
    assert template(text) == rows


def test_a_grid_of_stars_is_free():
    assert puzzle_of(None, Question(template="* * *\n* * *\n"))[0].fixed is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# lost\n# too\n", "no cells"),
        (SEVERAL["RLE"], "line 5: a template is one pattern"),
        ("x = 3, y = 1\noéo!", "line 2, column 2: 'é'"),
        ("1,,0\n1,1,0\n", "line 1: .*every cell given"),
        ("* * *\n* *\n", "line 2: .*one rectangle"),
        ("a c\n1 0\n", "line 1, column 1: 'a'"),
        ("1 0 *\n1 a 0\n", "line 2, column 3: 'a'"),
    ],
)
def test_bad_templates(text, cause):
    with pytest.raises(InputError, match=cause):
        template(text)


@pytest.mark.parametrize(
    ("text", "guesses"),
    [
        *((FORMATS[name], None) for name in ("RLE", "named plaintext", "Life 1.05", "apgcode")),
        (HIVES["bars and empty fields"], "'X' live, empty fields dead"),
        (HIVES["a frame round spaces"], "'o' live, spaces dead; ruled lines skipped"),
        (HIVES["double spacing"], "'1' live, '0' dead; empty lines skipped"),
        (HIVES["a number of rows"], "line 1 as the size"),
        (HIVES["a data frame"], "'1' live, '0' dead; line 1 as labels"),
        (HIVES["a code as a title"], "the text on line 1 skipped"),
        (f"Look at this\n{HIVE}\n\nand tell me\n", "the text on lines 1, 6 skipped"),
        (f"{FORMATS['RLE']}\n...\nb2q$o", "the text on lines 3, 4 skipped"),
        ("OO\nxx\n\n..", "'x' and 'O' live, '.' dead; empty lines as dead rows"),
        (FORMATS["RLE without its end"], "no ! at its end"),
        ("x = 2, y = 1\n2x$2o!", "'x' live, as in Golly; another size than its header's"),
    ],
)
def test_the_output_says_what_was_guessed(run, text, guesses):
    Path("pasted").write_text(text)
    assert json.loads(run("verify pasted --json")[1])["read_with"] == guesses
    note = json.loads(run("--template pasted --json")[1])["stats"]["template"]
    assert (note.partition("; it was read with ")[2] or None) == guesses
    for command in ("verify pasted", "--template pasted"):
        assert (f"was read with {guesses or ''}" in run(command)[1]) == bool(guesses)


@pytest.mark.parametrize("seed", range(2))
def test_no_line_goes_unnoticed(seed):
    """A line that is put into a file changes its patterns or its notes, or is refused."""

    def outcome(text):
        try:
            return [(each.states.tolist(), each.notes) for each in drawings(text, False)]
        except InputError:
            return None

    rng = random.Random(seed)
    extras = ["xs4_33", "tub: xs4_252", "3o!", "OO.O", "1 0 1", "| X |   |", "see below", "7 5"]
    for text in FORMATS.values():
        for extra in extras:
            lines = text.split("\n")
            lines.insert(rng.randint(0, len(lines)), extra)
            assert outcome("\n".join(lines)) != outcome(text), lines


def test_a_link_may_stand_for_a_file():
    assert stilllife.read("https://catagolue.hatsya.com/object/xs4_33/b36s23").rule == "B36/S23"


@pytest.mark.parametrize("columns", [80, 7])
def test_a_picture_copied_from_our_terminal(pictures, columns):
    pattern = stilllife.solve(7).pattern
    text = "\n".join(render.for_terminal(pattern.cells, columns, "utf-8"))
    assert pictures(f"$ stilllife 7\n{text}\n\n7x7: 28 live cells, proved.\n") == [str(pattern)]


@pytest.mark.parametrize("name", ["plaintext", "hashes", "spaced", "commas", "NumPy", "RLE"])
def test_a_wrong_character_among_the_cells_is_never_passed_over(name):
    text = FORMATS[name]
    for place in range(text.find("\n") * (name == "RLE"), len(text)):
        for wrong in "Zz%é(" if text[place] not in "\n!" else "":
            with pytest.raises(InputError, match=r"^line \d"):
                list(drawings(text[:place] + wrong + text[place + 1 :], False))


@pytest.mark.parametrize("seed", range(4))
def test_damaged_texts_give_patterns_or_one_line(seed):
    rng, outcomes = random.Random(seed), set()
    texts = [*(FORMATS | HIVES | SEVERAL).values(), *REFUSED]
    pieces = [*'019boO$!#x=?*., \t\n\n-_|;[]{}"`>é²█▀', "```", "[code]", "9" * 40, "", ""]
    for _ in range(1500):
        letters = list(rng.choice(texts)[:300])
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(letters) + 1)
            letters[place : place + rng.choice([0, 1, 1, 9])] = rng.choice(pieces)
        try:
            found = drawings("".join(letters), rng.random() < 0.5)
            outcomes |= {each.states.ndim for each in found}
        except InputError as error:
            outcomes.add(str(error).count("\n"))
    assert outcomes == {0, 2}


@pytest.mark.parametrize("name", ["inputs.jsonl", "more-inputs.jsonl"])
def test_the_reported_files(run, name):
    path = reference.DATA / "reference" / name
    if not path.exists():
        pytest.skip("needs the reference data")
    cases = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    for case in (each for each in cases if each["command"] != ["wcsp"]):
        Path(case["name"]).write_bytes(case["text"].encode())
        code, out, _ = run([*case["command"], case["name"], "--json"])
        results = [json.loads(line) for line in out.splitlines()]
        found = {"refused": code == 2, "populations": [each.get("population") for each in results]}
        assert case["want"].items() <= (found | (results or [{}])[0]).items(), case["name"]
