"""The one step by which the window, the commands and the API write users' files."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from epigui.core.base.files import Inputs, digest_of, known_inputs, unwritable, write_bytes
from epigui.core.base.messages import InputError


@contextmanager
def protecting_inputs(paths: Iterable[Path] = (), digests: Iterable[str] = ()) -> Iterator[None]:
    """Meanwhile no output replaces these files, nor any that is read."""
    token = known_inputs.set(Inputs(list(paths), set(digests)))
    try:
        yield
    finally:
        known_inputs.reset(token)


def protect(paths: Iterable[Path] = (), digests: Iterable[str] = ()) -> None:
    """Count these among the inputs, though they are not read."""
    if known := known_inputs.get():
        known.paths.extend(paths)
        known.digests.update(digests)


def _target(path: Path) -> Path:
    """A link stays a link, to the new file."""
    return Path(os.path.realpath(path))


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.normcase(_target(first)) == os.path.normcase(_target(second))


def _is_input(path: Path, size: int) -> bool:
    known = known_inputs.get() or Inputs()
    if any(is_same_file(path, source) for source in known.paths):
        return True
    if not any(digest.startswith(f"{size}-") for digest in known.digests):
        return False
    try:
        return digest_of(path.read_bytes()) in known.digests
    except OSError as error:
        raise unwritable(path, error) from None


def check_output(path: Path) -> None:
    """Raises if writing or removing this file would lose what the user meant to keep."""
    try:
        about = path.stat()
    except FileNotFoundError:
        return
    except OSError as error:
        raise unwritable(path, error) from None
    if _is_input(path, about.st_size):
        raise InputError(
            "output_is_input",
            "“{path}” is one of the files that this work reads, so it is not replaced. "
            "Choose another name or folder.",
            path=path,
        )
    if not stat.S_ISREG(about.st_mode):
        raise InputError(
            "unwritable_file", "“{path}” is a folder or a device, not a file.", path=path
        )
    # A rename ignores the old file's permissions, and an administrator may write to anything.
    if not (about.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(
            "read_only_file",
            "“{path}” is read-only, so it is not replaced. Choose another name.",
            path=path,
        )


def check_outputs(paths: Sequence[Path]) -> None:
    """Before any is written, and best before the work."""
    for place, path in enumerate(paths):
        check_output(path)
        if any(is_same_file(path, earlier) for earlier in paths[:place]):
            raise InputError(
                "output_twice",
                "Two outputs would both be written to “{path}”. Give each its own name.",
                path=path,
            )


def write_output(
    path: Path, content: bytes, durable: bool = False, check: Callable[[Path], object] | None = None
) -> None:
    """As `write_bytes`, which has the last two arguments."""
    check_output(path)
    write_bytes(_target(path) if path.is_symlink() else path, content, durable, check)


def remove_output(path: Path) -> None:
    check_output(path)
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None
