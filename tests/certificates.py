"""The two checkers, and ways to make and change certificates."""

import importlib.util
import re
import subprocess
from pathlib import Path

import stilllife

ROOT = Path(__file__).parents[1]
_spec = importlib.util.spec_from_file_location("second_checker", ROOT / "examples" / "checker.py")
second = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(second)


def verdict(checker, text):
    """Return the C checker's exit code and its one line, for a text, its bytes or its path."""
    name, data = (text, b"") if isinstance(text, Path) else ("-", text)
    data = data if isinstance(data, bytes) else data.encode()
    done = subprocess.run([checker, name], input=data, capture_output=True, timeout=300)
    assert not done.stderr
    [line] = done.stdout.decode().splitlines()
    assert line.startswith(("valid: ", "invalid: ", "cannot check: ")[done.returncode])
    return done.returncode, line


def second_accepts(text):
    try:
        second.Certificate(text).check()
    except (ValueError, LookupError, StopIteration):
        return False
    return True


def certified(folder, size=None, **options):
    """A result, and its certificate."""
    result = stilllife.solve(size, certificate=folder / "proof", **options)
    return result, (folder / "proof").read_text()


def without(text, word):
    return re.sub(f"^{word}( .*)?\n", "", text, flags=re.M)


def changed(text, **lines):
    for word, value in lines.items():
        text = f"{without(text, word)}{word} {value}\n"
    return text
