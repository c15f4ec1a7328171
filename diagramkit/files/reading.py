"""This module opens a user's files, unpacks them if they are gzipped, and holds them to a limit on their size."""

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.encodings import decode, is_wide, wide_encoding
from diagramkit.files.guard import note_input

PathLike = str | os.PathLike[str]

MAX_DOCUMENT_BYTES = 256_000_000
MAX_LINE = 32_000_000

_CHUNK = 1 << 20
_HEAD = 1024
"""So many bytes show whether a file that is read line by line is in UTF-16 or UTF-32."""


def as_path(path: PathLike) -> Path:
    """Return the path with ~ expanded, or raise an InputError if it is no file name."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"a file name is needed, got {quoted(path)}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on an unknown user)


def shipped_folder(name: str) -> Path:
    """Return a folder of the package's own files. A checkout has it beside the package."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


@contextmanager
def _opened(path: Path) -> Iterator[io.BufferedReader | gzip.GzipFile]:
    """Open a file for its bytes, and unpack them if they are gzipped."""
    note_input(path)
    try:
        with path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the archive is damaged or cut short: {error}.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def read_bytes(path: Path, max_bytes: int) -> bytes:
    chunks: list[bytes] = []
    with _opened(path) as file:
        stored = path.stat().st_size
        size = stored if stored > max_bytes else 0
        while size <= max_bytes and (chunk := file.read(_CHUNK)):
            chunks.append(chunk)
            size += len(chunk)
    if size > max_bytes:
        raise LimitError(f"{path}: the file is larger than the limit of {max_bytes:,} bytes.")
    return b"".join(chunks)


def read_text(path: Path, max_bytes: int) -> str:
    return decode(read_bytes(path, max_bytes), str(path))


def read_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a file of any length, decoded as by `decode`."""
    with _opened(path) as file:
        head = file.peek(_HEAD)[:_HEAD]
        encoding = wide_encoding(head, str(path)) if is_wide(head) else None
        # Latin-1 passes every byte on, so that a line can be decoded once it is whole.
        with io.TextIOWrapper(file, encoding or "latin-1") as text:
            for number in count(1):
                try:
                    line = text.readline(MAX_LINE + 1)
                except UnicodeError:
                    raise InputError(f"{path}: the bytes are not {encoding} text, or are cut short.") from None
                if not line:
                    return
                if len(line) > MAX_LINE:
                    raise LimitError(f"{path}, line {number}: it is longer than the limit of {MAX_LINE:,} characters.")
                if encoding:
                    yield line.lstrip("\ufeff")
                else:
                    yield decode(line.encode("latin-1"), str(path), number)
