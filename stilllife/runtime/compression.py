"""Packs and unpacks gzip, xz and bzip2 data, and accounts for every byte of it.

A file can hold several streams, one after another. Python's `lzma.open` and `bz2.open` take a later
stream that is padded or damaged for the end of the file, and half a problem has another optimum.
So the streams are walked here, and only each one's decoding is left to the libraries.
"""

import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any, NamedTuple

PIECE_BYTES = 1 << 14  # are given to a decompressor at a time; it copies what its stream leaves
OUTPUT_BYTES = 1 << 20  # are taken from it at a time, so that the caller can stop at a limit
USUAL_LEVEL = -1  # zlib's own balance of size and speed
GZIP_WBITS = 31  # selects the gzip container in zlib
ZEROS = re.compile(b"\0*+")


class Compression(NamedTuple):
    """A format that is read."""

    name: str
    module: str  # of the standard library
    magic: bytes  # starts each stream
    padding: int  # zero bytes may follow a stream in multiples of this, or not at all if it is 0


BY_SUFFIX = {
    ".gz": Compression("gzip", "zlib", b"\x1f\x8b", padding=1),
    ".xz": Compression("xz", "lzma", b"\xfd7zXZ\0", padding=4),
    ".bz2": Compression("bzip2", "bz2", b"BZh", padding=0),
}
UNSUPPORTED = {  # by their first bytes
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\x03\x04": "zip",
    b"7z\xbc\xaf\x27\x1c": "7z",
    b"\x1f\x9d": "compress (.Z)",
    b"\x5d\0\0\x80": "lzma",
}


class Unreadable(Exception):
    """Compressed data cannot be read to its end. The message says why."""


def unpacked(data: bytes, suffix: str) -> Iterator[bytes]:
    """Yield the contents in pieces, or the data itself if it is not compressed.

    The first bytes decide the format, since browsers unpack downloads and keep their names. The
    file's `suffix` only tells a download that broke off at its very start from an empty file.
    """
    for compression in BY_SUFFIX.values():
        if data.startswith(compression.magic):
            yield from _streams(data, compression)
            return
    for magic, name in UNSUPPORTED.items():
        if data.startswith(magic):
            raise Unreadable(f"this is a {name} file: unpack it, or use gzip, xz or bzip2")
    if suffix in BY_SUFFIX and BY_SUFFIX[suffix].magic.startswith(data):
        raise _damaged("it ends before its first stream")
    yield data


def _streams(data: bytes, compression: Compression) -> Iterator[bytes]:
    position, number = 0, 0
    while position < len(data):
        if not data.startswith(compression.magic, position):
            left = f"{len(data) - position} bytes after stream {number}"
            raise _damaged(f"the {left} are left over, and are not {compression.name}")
        number += 1
        decompressor, failure = _decompressor(compression)
        output = b""
        while not decompressor.eof:
            # zlib hands back the input that it has not reached, and the others keep it.
            piece = getattr(decompressor, "unconsumed_tail", b"")
            if not piece and len(output) < OUTPUT_BYTES:
                if not (piece := data[position : position + PIECE_BYTES]):
                    raise _damaged(f"it ends inside stream {number}")
                position += len(piece)
            try:
                output = decompressor.decompress(piece, OUTPUT_BYTES)
            except failure as error:
                raise _damaged(f"stream {number}: {error}") from None
            yield output
        position -= len(decompressor.unused_data)
        zeros = ZEROS.match(data, position)
        if zeros and compression.padding and len(zeros[0]) % compression.padding == 0:
            position = zeros.end()


def _decompressor(compression: Compression) -> tuple[Any, type[Exception]]:
    """Return a decompressor for one stream, and the class of error that it raises."""
    module = compression.module
    try:
        library = import_module(module)
    except ImportError:
        raise Unreadable(f"this Python was built without {module}: unpack the file") from None
    if module == "zlib":
        return library.decompressobj(GZIP_WBITS), library.error
    if module == "lzma":
        return library.LZMADecompressor(library.FORMAT_XZ), library.LZMAError
    return library.BZ2Decompressor(), OSError


def packed(pieces: Iterable[bytes], suffix: str, gzip_level: int = USUAL_LEVEL) -> Iterator[bytes]:
    """Yield the pieces compressed as a file's suffix says."""
    if (compression := BY_SUFFIX.get(suffix)) is None:
        yield from pieces
        return
    library = import_module(compression.module)
    if compression.module == "zlib":
        packer = library.compressobj(gzip_level, wbits=GZIP_WBITS)  # which writes no date
    else:
        packer = (
            library.LZMACompressor() if compression.module == "lzma" else library.BZ2Compressor()
        )
    yield from map(packer.compress, pieces)
    yield packer.flush()


def _damaged(detail: str) -> Unreadable:
    return Unreadable(f"the compressed data is truncated or damaged ({detail})")
