"""A compressed file is read to its last byte, or refused."""

import bz2
import gzip
import json
import lzma
import random
from functools import partial
from pathlib import Path

import pytest

from stilllife import InputError
from stilllife.runtime import compression, files

PACKERS = {".gz": partial(gzip.compress, mtime=0), ".xz": lzma.compress, ".bz2": bz2.compress}
FIRST, SECOND = b"h 1 2 0\n", b"5 -1 0\n7 -2 0\n"

each_format = pytest.mark.parametrize("suffix", PACKERS)


def unpacked(data, suffix=""):
    return b"".join(compression.unpacked(data, suffix))


def test_a_padded_second_stream_changes_the_optimum(run):
    Path("x.wcnf.xz").write_bytes(lzma.compress(FIRST) + bytes(4) + lzma.compress(SECOND))
    code, out, err = run("wcsp x.wcnf.xz --json")
    assert (code, json.loads(out)["cost"], err) == (0, 5, "")


@each_format
@pytest.mark.parametrize(("piece", "output"), [(1, 1), (7, 3), (5, 64), (1 << 14, 8)])
def test_every_stream_is_read_however_the_work_is_cut(monkeypatch, suffix, piece, output):
    monkeypatch.setattr(compression, "PIECE_BYTES", piece)
    monkeypatch.setattr(compression, "OUTPUT_BYTES", output)
    parts = [b"", FIRST, b"", bytes(640), random.Random(0).randbytes(300), SECOND, b""]
    assert unpacked(b"".join(map(PACKERS[suffix], parts))) == b"".join(parts)


@each_format
@pytest.mark.parametrize("zeros", [1, 3, 4, 6, 8, 40_000])
def test_only_the_padding_that_a_format_allows_is_skipped(suffix, zeros):
    first, second = (PACKERS[suffix](part) for part in (FIRST, SECOND))
    for data in (first + bytes(zeros) + second, first + second + bytes(zeros)):
        if suffix == ".gz" or (suffix == ".xz" and zeros % 4 == 0):
            assert unpacked(data) == FIRST + SECOND
        else:
            with pytest.raises(compression.Unreadable, match="left over"):
                unpacked(data)


@each_format
def test_a_file_cut_anywhere_inside_a_stream_is_refused(suffix):
    first, second = (PACKERS[suffix](part) for part in (FIRST, SECOND))
    for length in {*range(len(first + second))} - {len(first)}:
        with pytest.raises(compression.Unreadable, match="truncated"):
            unpacked((first + second)[:length], suffix)


@each_format
def test_no_damaged_bit_of_a_later_stream_changes_the_contents(suffix):
    first, second = (PACKERS[suffix](part) for part in (FIRST, SECOND))
    outcomes = set()
    for bit in range(8 * len(second)):
        damaged = (int.from_bytes(second) ^ 1 << bit).to_bytes(len(second))
        try:
            outcomes.add(unpacked(first + damaged))
        except compression.Unreadable:
            outcomes.add("refused")
    assert outcomes - {FIRST + SECOND} == {"refused"}  # a date, for one, has no checksum


@each_format
@pytest.mark.parametrize("command", ["wcsp", "verify", "check", "--template"])
def test_every_command_refuses_what_is_left_over(run, suffix, command):
    others = [pack(SECOND) for name, pack in PACKERS.items() if name != suffix]
    for rest in [b"\n", SECOND, bytes(4) + SECOND, *others]:
        Path(f"x{suffix}").write_bytes(PACKERS[suffix](FIRST) + rest)
        code, out, err = run(f"{command} x{suffix}")
        assert (code, out, err.count("\n"), "left over" in err) == (2, "", 1, True)


@each_format
def test_the_limit_is_on_all_the_streams_together(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(files, "MAX_BYTES", 1 << 20)
    (tmp_path / "x").write_bytes(PACKERS[suffix](b" " * 400_000) * 3)
    with pytest.raises(InputError, match="at most 1 MiB"), files.reading(tmp_path / "x"):
        pass


def test_a_download_that_was_unpacked_under_its_old_name_is_read():
    assert unpacked(FIRST, ".gz") == FIRST


def test_other_compressions_are_named():
    with pytest.raises(compression.Unreadable, match="zstd"):
        unpacked(b"\x28\xb5\x2f\xfd\x04\x58")


@pytest.mark.parametrize(("suffix", "library"), [(".gz", gzip), (".XZ", lzma), (".bz2", bz2)])
def test_a_file_is_compressed_as_its_name_says(tmp_path, suffix, library):
    for content in (["h 1 2 0\n", SECOND], FIRST + SECOND):
        files.write_atomically(path := tmp_path / f"x.wcnf{suffix}", content)
        assert library.decompress(path.read_bytes()) == FIRST + SECOND
        assert (files.format_of(path, ["wcnf"]), files.opening(path)[:8]) == ("wcnf", "h 1 2 0\n")


def test_raw_bytes_keep_their_line_ends(tmp_path):
    (tmp_path / "x").write_bytes(gzip.compress(b"a\rb\r\n"))
    with files.reading_bytes(tmp_path / "x") as data:
        assert data == b"a\rb\r\n"
