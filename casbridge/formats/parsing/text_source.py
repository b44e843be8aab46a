"""Input as clean text in blocks, as often as needed: unpacked, decoded, with plain line ends."""

import codecs
import io
import os
import re
import stat
import sys
import weakref
from collections.abc import Iterator
from typing import IO, Protocol

from casbridge import limits
from casbridge.errors import InputError
from casbridge.formats.parsing.source import Place, blank_comments, open_comment_depth
from casbridge.patterns import contains, lazy_pattern

BLOCK = 1 << 18
# A small gzip file can hold gigabytes of spaces. A block is blank if every so many bytes are.
_BLANK_SAMPLING = 1009

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {b"BZh9": "bzip2", b"\xfd7zX": "xz", b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd"}
_PLAIN = (
    dict.fromkeys("\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " ")
    | dict.fromkeys("\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\xb7\xd7\u2217\u22c5", "*")
    | dict.fromkeys("\x85\u2028\u2029", "\n")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u2192\uf522", "->")
)
_RAW_BYTE = "[\udc80-\udcff]"
# FORM's, Maple's and Singular's.
_LINE_COMMENT = lazy_pattern(r"(?:\n\*|;[ \t]*\*|#|//(?![.@])).*")
_LONGEST_COMMENT = 10_000
_LOOKALIKE = lazy_pattern(f"[{''.join(_PLAIN)}]")


class TextSource(Protocol):
    @property
    def name(self) -> str: ...

    def blocks(self) -> Iterator[str]:
        """The text from its start, in blocks that are not empty. Passes may interleave."""


class StringSource:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self._text = _plain(text.replace("\r\n", "\n").replace("\r", "\n"))

    def blocks(self) -> Iterator[str]:
        return (self._text[start : start + BLOCK] for start in range(0, len(self._text), BLOCK))


class FileSource:
    """A file, which stays open so that every pass reads the same one; `-` is standard input."""

    def __init__(self, path: str) -> None:
        self.name = "<stdin>" if path == "-" else path
        try:
            file = _spooled(sys.stdin.buffer) if path == "-" else open(path, "rb")  # noqa: SIM115
            if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                with file as pipe:
                    file = _spooled(pipe)
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror}") from None
        weakref.finalize(self, file.close)
        self._descriptor = file.fileno()
        self._stamp = self._current_stamp()

    def blocks(self) -> Iterator[str]:
        decoder = None
        lines = io.IncrementalNewlineDecoder(None, translate=True)
        place = Place(self.name)
        comments = _LegacyComments()
        for data in self._bytes():
            if decoder is None:
                encoding = self._encoding(data)
                errors = "surrogateescape" if encoding == "utf-8" else "strict"
                decoder = codecs.getincrementaldecoder(encoding)(errors)
            try:
                text = lines.decode(decoder.decode(data, not data), not data)
            except UnicodeDecodeError as error:
                before = error.object[: error.start].decode(error.encoding, "replace")
                where = place.advanced(before, 0, len(before))
                raise _not_text(where, error.object[error.start], error.encoding) from None
            text = _plain(comments.decoded(text, place))
            if (zero := text.find("\0")) >= 0:
                raise InputError(f"{place.advanced(text, 0, zero)}: this is not a text file")
            place = place.advanced(text, 0, len(text))
            if text:
                yield text

    def _bytes(self) -> Iterator[bytes]:
        """The unpacked content, and then an empty block."""
        stream: io.BufferedIOBase = io.BufferedReader(_OwnPosition(self._descriptor))
        damage: tuple[type[Exception], ...] = ()
        if os.pread(self._descriptor, 2, 0) == b"\x1f\x8b":
            import gzip
            import zlib

            stream, damage = gzip.GzipFile(fileobj=stream), (EOFError, zlib.error, gzip.BadGzipFile)
        data, blank = b"start", 0
        while data:
            try:
                data = stream.read(BLOCK)
            except damage as error:
                raise InputError(f"{self.name}: the gzip file is damaged: {error}") from None
            if len(data) == BLOCK and data[::_BLANK_SAMPLING].isspace():
                blank += BLOCK
                limits.BLANK_BYTES.check(blank, f"{self.name}: the amount of white space")
            if self._current_stamp() != self._stamp:
                raise InputError(f"{self.name} changed while it was being read")
            yield data

    def _current_stamp(self) -> tuple[int, int]:
        status = os.fstat(self._descriptor)
        return status.st_size, status.st_mtime_ns

    def _encoding(self, start: bytes) -> str:
        if packer := _ARCHIVES.get(start[:4]):
            raise InputError(f"{self.name} is packed with {packer}; unpack it, or use gzip")
        for mark, encoding in _BYTE_ORDER_MARKS:
            if start.startswith(mark):
                return encoding
        if start[:2].count(0) == 1:
            return "utf-16-le" if start[0] else "utf-16-be"
        return "utf-8"


class _LegacyComments:
    """Bytes that are not UTF-8 count as Latin-1 in a comment, where a wrong guess does no harm."""

    def __init__(self) -> None:
        self._depth = 0
        self._is_in_line_comment = False
        self._last = "\n"

    def decoded(self, block: str, place: Place) -> str:
        """`block` holds such bytes as surrogates."""
        before = "(* " * self._depth + "#" * self._is_in_line_comment + self._last
        text = before + block
        if not block.isascii() and re.search(_RAW_BYTE, block):
            bare = _LINE_COMMENT.sub(lambda m: " " * len(m[0]), blank_comments(text, None))
            if byte := re.compile(_RAW_BYTE).search(bare, len(before)):
                where = place.advanced(block, 0, byte.start() - len(before))
                raise _not_text(where, ord(byte[0]) - 0xDC00, "utf-8")
            block = re.sub(_RAW_BYTE, _as_latin, block)
        self._depth = open_comment_depth(text) if contains(text, "(*") else 0
        line = text[max(text.rfind("\n"), 0) :]
        self._is_in_line_comment = len(line) < _LONGEST_COMMENT and bool(_LINE_COMMENT.search(line))
        self._last = "" if text.endswith(("(*", "*)")) else text[-1:]
        return block


def _as_latin(byte: re.Match[str]) -> str:
    """Windows' superset of Latin-1, which has no control characters that would end a line."""
    return bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace")


def _not_text(place: Place, byte: int, encoding: str) -> InputError:
    return InputError(
        f"{place}: the byte 0x{byte:02x} is not {encoding.upper()} text; save the file as UTF-8"
    )


class _OwnPosition(io.RawIOBase):
    """Reads a shared descriptor without moving it, which forked workers would notice."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = os.pread(self._descriptor, len(buffer), self._position)
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def _spooled(stream: IO[bytes]) -> IO[bytes]:
    from tempfile import TemporaryFile

    scratch = TemporaryFile()  # noqa: SIM115
    while data := stream.read(BLOCK):
        scratch.write(data)
    scratch.flush()
    return scratch


def _plain(text: str) -> str:
    """Replace what editors and PDF viewers put in place of spaces and signs."""
    return text if text.isascii() else _LOOKALIKE.sub(lambda match: _PLAIN[match[0]], text)
