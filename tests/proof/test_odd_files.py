"""The C checker, `stilllife.check` and examples/checker.py agree on one table of odd files."""

import re
import subprocess
import sys

import pytest
from certificates import ROOT, changed, verdict

import stilllife

# The 2x3 box holds a block and no more. Its windows are 0 to 19.
HEAD = "stilllife-certificate 1\nsize 2 3\nrule B3/S23\nbound 4\nrefute 5\nscale 1\n"
PLAIN = f"{HEAD}largest 99\njoin 0 1 19 0 1\nend\n"
BRIDGE = "bridge 0 1 1 1 1 0 1 0 FFFFFFFF\n"
JOINS = "join 0 1 7 0 1\njoin 19 18 7 0 -1\n"
BRIDGED = f"{HEAD}largest 99\n{BRIDGE}{JOINS}cross 0 0 19\nend\n"

ACCEPTED = {
    "plain": PLAIN,
    "bridged": BRIDGED,
    "capitals": BRIDGED.upper(),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "doubled carriage returns": PLAIN.replace("\n", "\r\r\n"),
    "a carriage return between words": PLAIN.replace("size ", "size\r"),
    "a byte-order mark": "\ufeff" + PLAIN,
    "no last line feed": PLAIN.rstrip(),
    "a plus sign and zeros": changed(PLAIN, refute="+005"),
    "a comment in Latin-1": PLAIN.encode() + b"# caf\xe9\n",
    "a flow that is listed twice": PLAIN + "flow 63 5\nflow 63 0\n",
    **{
        f"torus in a comment, after {end!a}": f"{PLAIN}# note{end}torus\n"
        for end in "\r\f\v\x1c\x85\u2028"
    },
}
REFUSED = {
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "the bound in a comment": PLAIN.replace("bound", "# note\rbound"),
    "two byte-order marks": "\ufeff\ufeff" + PLAIN,
    "a DOS end of file": PLAIN + "\x1a",
    "a zero byte in a comment": PLAIN + "# \0\n",
    "a form feed before a number": changed(PLAIN, bound="\f4"),
    "a no-break space": PLAIN.replace("size ", "size\xa0"),
    "a long s": PLAIN.replace("size", "\u017fize"),
    "a dotless i": PLAIN.replace("join", "jo\u0131n"),
    "a ligature": PLAIN + "\ufb02ow 1 0\n",
    "an Arabic digit": changed(PLAIN, bound="\u0664"),
    "an underscore": changed(PLAIN, largest="9_9"),
    "no largest": PLAIN.replace("largest 99\n", ""),
    "two largests": PLAIN + "largest 99\n",
    "a largest that is exceeded": changed(PLAIN, largest=2),
    "a negative largest": changed(PLAIN, bound=99, refute=99, largest=-1),
    "two ends": PLAIN + "end\n",
    "two connecteds": PLAIN + "connected\n" * 2,
    "two symmetries": PLAIN + "symmetry C1\n" * 2,
    "a bound below -1": changed(PLAIN, bound=-2, refute=-1) + "minimize\n",
    "flow 64": PLAIN + "flow 64 0\n",
    "flow -1": PLAIN + "flow -1 0\n",
    "a step that is taken 0 times": PLAIN + "pass 0 1 0 0 0\n",
    "a negative name in a step that is not taken": PLAIN + "pass -1 1\n",
    "a period of 0": BRIDGED.replace("1 0 1 0 F", "1 0 0 0 F"),
    "transposed 2": changed(PLAIN, bound=99, refute=99, bridge="2 1 0 0 1 0 1 0 0"),
    "a bridge with no columns": changed(PLAIN, bound=99, refute=99, bridge="0 0 0 0 1 0 1 0 0"),
    "a bridge with no splits": changed(PLAIN, bound=99, refute=99, bridge="0 1 0 0 1 0 1 0"),
    "a cross before its bridge": BRIDGED.replace(BRIDGE, "") + BRIDGE,
    "a cross of a second bridge": BRIDGED + "cross 2 0 19\n",
    "a misspelt word": PLAIN + "minimise\n",
    "a word too many": PLAIN + "connected no\n",
    "an empty row": PLAIN + "row\n" * 3,
    "stars in a row": PLAIN + "row **\n" * 2 + "row ..\n",
    "a star in a template": PLAIN + "template ?*\n" * 3,
    **{f"rule {rule}": changed(PLAIN, rule=rule) for rule in ("B3/S23/G4", "B3/S2-a3", "3/23")},
}


def said_by_check(path):
    """Return what `stilllife.check` finds, worded as the C checker's line."""
    try:
        found = stilllife.check(path)
    except stilllife.InputError as error:
        return re.sub("^'.*?':", "cannot check:", str(error))
    return f"valid: {found.claim}" if found.valid else f"invalid: {found.reason}"


@pytest.mark.parametrize("name", [*ACCEPTED, *REFUSED])
def test_all_the_checkers_read_a_file_alike(checker, tmp_path, name):
    data, path = (ACCEPTED | REFUSED)[name], tmp_path / "proof"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    code, line = verdict(checker, path)  # on Windows its standard input would end at a Ctrl-Z
    assert (code == 0) == (name in ACCEPTED), line
    assert code or "in the 2x3 box" in line
    assert said_by_check(path) == line

    command = [sys.executable, "-S", ROOT / "examples" / "checker.py", path]
    second = subprocess.run(command, capture_output=True, text=True)
    if code:
        assert (second.returncode, second.stderr[:8]) == (1, "invalid:")
    else:
        assert second.stdout == "valid: size 2 3, rule B3/S23, bound 4; no pattern\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_recoding_a_file_does_not_change_its_lines(tmp_path, encoding, mark):
    (tmp_path / "proof").write_bytes(f"{mark}{PLAIN}# note\rtorus\n".encode(encoding))
    found = stilllife.check(tmp_path / "proof")
    assert (found.valid, found.torus) == (True, False)
