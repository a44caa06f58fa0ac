"""Streams the lines of a file, whatever its compression and encoding, so that only the wind is held in memory."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

from ...files import netcdf
from ...util.errors import InputError
from ...util.text import detect_encoding
from .notes import Notes

MAX_RECORD_BYTES = 1_000_000_000  # once unpacked

_BLOCK_BYTES = 1 << 20
_MAX_LINES = 25_000_000
_BLANK_LINES = re.compile(r"\n{3,}")
_MAX_LINE_LENGTH = 100_000  # characters
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")
_MAX_CONTROL_SHARE = 0.02  # share of a text's characters; random bytes have 0.08
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_BINARY_SIGNATURES = {
    **dict.fromkeys(netcdf.SIGNATURES, "a packed NetCDF file (unpack it, and it can be read)"),
    b"version https://git-lfs": "a Git LFS pointer",
    b"GRIB": "a GRIB file",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF file",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "content.xml"}
# A code page is not marked, but only the right one spells "wind".
_WIND_BY_CODE_PAGE = {"cp1251": "ветр|ветер", "cp932": "風速", "gbk": "风速"}


def read_lines(path: Path, notes: Notes) -> Generator[str, None, None]:
    """Yield the lines of a text file, which may be in a zip, gzip, bzip2 or xz archive. Faults raise InputError."""
    try:
        with contextlib.ExitStack() as stack:
            yield from _split_lines(_decode_blocks(_open_unpacked(path, stack, notes), path), path)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError) as error:
        # zipfile raises RuntimeError for a password, and for a compression method that it does not know.
        cause = getattr(error, "strerror", None) or "the archive is damaged, cut short or locked; unpack it first"
        raise InputError(f"Cannot read {path}: {cause}.") from None


def _open_unpacked(path: Path, stack: contextlib.ExitStack, notes: Notes) -> Any:
    """Return a binary stream of the file's decompressed content, which `stack` will close."""
    file = stack.enter_context(path.open("rb"))
    if path.stat().st_size > MAX_RECORD_BYTES:
        raise _too_large_error(path)
    start = file.peek(8)
    if start.startswith(b"PK\x03\x04"):
        archive = stack.enter_context(zipfile.ZipFile(file))
        if (member := _largest_member(archive, path, notes)).file_size > MAX_RECORD_BYTES:
            raise _too_large_error(path)
        return stack.enter_context(archive.open(member))
    for signature, unpack in _DECOMPRESSORS.items():
        if start.startswith(signature):
            return stack.enter_context(unpack(file))
    return file


def _largest_member(archive: zipfile.ZipFile, path: Path, notes: Notes) -> zipfile.ZipInfo:
    """Return a zip's largest file: weather services pack the table with smaller files that describe the station."""
    if _WORKBOOK_PARTS & set(archive.namelist()):
        raise _not_text_error(path, "a spreadsheet")
    if not archive.infolist():
        raise InputError(f"{path} is an empty archive.")
    largest = max(archive.infolist(), key=lambda member: member.file_size)
    if len(archive.infolist()) > 1:
        notes.warn(f"Read {largest.filename}, the largest file in the archive; to read another, unpack it.")
    return largest


def _decode_blocks(file: io.BufferedIOBase, path: Path) -> Iterator[str]:
    """Yield a stream's text in blocks, with uniform line endings. Refuse a binary or oversized file."""
    data = file.read(_BLOCK_BYTES)
    for signature, kind in _BINARY_SIGNATURES.items():
        if data.startswith(signature):
            raise _not_text_error(path, kind)
    character_decoder = codecs.getincrementaldecoder(_guess_encoding(data))("replace")
    decoder = io.IncrementalNewlineDecoder(character_decoder, translate=True)
    size = 0
    while data:
        size += len(data)
        if size > MAX_RECORD_BYTES:
            raise _too_large_error(path)
        text = decoder.decode(data)
        start = text.rstrip("\0")[:_MAX_LINE_LENGTH] if size == len(data) else ""  # only the first block is judged
        if len(_CONTROL.findall(start)) > _MAX_CONTROL_SHARE * len(start):
            raise InputError(f"{path} is not a text file, or is damaged. Save the table as CSV.")
        # Loggers pad with zeros after a power cut; joined files keep their byte-order marks; DOS ends with Ctrl-Z.
        yield text.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")
        data = file.read(_BLOCK_BYTES)


def _split_lines(blocks: Iterator[str], path: Path) -> Iterator[str]:
    partial_line, count = "", 0
    for block in blocks:
        if (count := count + block.count("\n")) > _MAX_LINES:
            raise InputError(f"{path} has more than the limit of {_MAX_LINES:,} lines. Keep fewer years.")
        text = partial_line + block
        lines = (_BLANK_LINES.sub("\n\n", text) if "\n\n\n" in text else text).split("\n")
        if max(map(len, lines)) > _MAX_LINE_LENGTH:
            raise InputError(f"{path} is not a table: a line is over {_MAX_LINE_LENGTH:,} characters. Save it as CSV.")
        partial_line = lines.pop()
        yield from lines
    yield partial_line


def _guess_encoding(start: bytes) -> str:
    """Return the encoding of a file that begins with `start`: Unicode if it decodes, and else a legacy code page."""
    if (encoding := detect_encoding(start)) != "utf-8":
        return encoding
    with contextlib.suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder(encoding)().decode(start)
        return encoding
    pages = (page for page, word in _WIND_BY_CODE_PAGE.items() if re.search(word, start.decode(page, "replace"), re.I))
    return next(pages, "cp1252")


def _too_large_error(path: Path) -> InputError:
    return InputError(f"{path} holds more than the limit of {MAX_RECORD_BYTES:,} bytes. Keep fewer years or columns.")


def _not_text_error(path: Path, kind: str) -> InputError:
    return InputError(f"{path} is {kind}, not a text table. Save or download the wind as CSV.")
