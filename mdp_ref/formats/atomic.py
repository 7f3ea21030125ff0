"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from mdp_ref.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends without an error."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def write_text(path: str | Path, pieces: Iterable[str]) -> None:
    """Write pieces of text as UTF-8, atomically."""
    write_texts({path: pieces})


def write_texts(files: Mapping[str | Path, Iterable[str]]) -> None:
    """Write files that belong together. None takes its place until all have been written."""
    with ExitStack() as stack:
        for path, pieces in files.items():
            stack.enter_context(replacing(path)).writelines(piece.encode() for piece in pieces)


def check_writable(path: str | Path, *inputs: str | Path) -> None:
    """Refuse, before the work is done, a path that cannot be written or that is one of the inputs."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    for other in map(Path, inputs):
        if target.resolve() == other.resolve():
            raise InputError(f"cannot write {path}: this command already reads or writes it")
