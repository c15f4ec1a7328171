"""A file is written beside its target and then renamed, so that a failure leaves the earlier file whole."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from diagramkit.errors import InputError, OutputError
from diagramkit.files.guard import fail_at_the_end, note_output
from diagramkit.files.reading import PathLike, as_path


def check_output(path: PathLike, suffixes: Collection[str]) -> tuple[Path, str]:
    """Return the path and its suffix in lower case, once it is known that such a file can be written there."""
    target = as_path(path)
    suffix = max((s for s in suffixes if target.name.lower().endswith(s)), key=len, default=None)
    if suffix is None:
        raise InputError(f"output {target}: the suffix picks the format. Use one of {', '.join(suffixes)}.")
    note_output(target)
    with reported(target):
        if not target.parent.is_dir():
            raise OutputError(f"output {target}: the folder {target.parent} does not exist.")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OutputError(f"output {target}: it exists and is not a file that can be replaced.")
        trial = draft_beside(_destination(target))
        try:
            trial.touch()
        finally:
            trial.unlink(missing_ok=True)
    return target, suffix


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to. It becomes `target` when the block ends, and is removed if the block fails.

    A whole draft that cannot take the place of `target` is kept. That happens on Windows, while a program such as Excel
    has the earlier file open.
    """
    with reported(target):
        destination = _destination(target)
        draft = draft_beside(destination)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        except BaseException:
            draft.unlink(missing_ok=True)
            raise
    try:
        if destination.exists():
            shutil.copymode(destination, draft)
        draft.replace(destination)
    except OSError as error:
        fail_at_the_end(
            f"output {target}: cannot be replaced: {error.strerror or error}. The new file is kept as {draft}. "
            f"Close any program that has {destination.name} open, and give the new file that name."
        )


def write_text(target: Path, text: str) -> None:
    with replacing(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def make_folder(path: PathLike) -> Path:
    folder = as_path(path)
    with reported(folder):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def _destination(target: Path) -> Path:
    """Return the file that links lead to. A loop of them is an OSError, which `resolve` does not always raise."""
    with suppress(FileNotFoundError):
        target.stat()
    return target.resolve()


def draft_beside(target: Path) -> Path:
    """Return a name that no other process uses, in the same folder, so that the draft can be renamed in one step."""
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")


@contextmanager
def reported(target: Path) -> Iterator[None]:
    """Turn what the system refuses into an error that names the output."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"output {target}: cannot be written: {error.strerror or error}.") from None
