"""Reading and writing files so that failures are explained and nothing is half written."""

import hashlib
import os
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from epigui.core.base.messages import InputError


@dataclass
class Inputs:
    """The files that some work rests on."""

    paths: list[Path] = field(default_factory=list)
    # For the data in a project, which keeps no paths.
    digests: set[str] = field(default_factory=set)


# Those of the work under way, where it has asked to know them.
known_inputs: ContextVar[Inputs | None] = ContextVar("known_inputs", default=None)


def digest_of(content: bytes) -> str:
    return f"{len(content)}-{hashlib.sha256(content).hexdigest()}"


def read_bytes(path: Path, limit: int, is_input: bool = True) -> bytes:
    """An input is kept from being overwritten; a file that is read to be updated is none."""
    if is_input and (known := known_inputs.get()):
        known.paths.append(path)
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is limited as well.
            content = None if path.stat().st_size > limit else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("no_file", "There is no file “{path}”.", path=path) from None
    except OSError as error:
        raise InputError(
            "unreadable_file", "“{path}” cannot be read: {why}.", path=path, why=error.strerror
        ) from None
    if content is None or len(content) > limit:
        raise InputError(
            "file_too_large",
            "“{name}” is larger than the limit of {limit} MB.",
            name=path.name,
            limit=limit / 1e6,
        )
    return content


def _replace(new: Path, path: Path) -> None:
    """Windows refuses while another program has either file open, as virus scanners briefly do."""
    for _ in range(10):
        with suppress(PermissionError):
            new.replace(path)
            return
        time.sleep(0.1)
    raise InputError(
        "file_in_use",
        "“{path}” cannot be replaced. Close it in any other program, or choose another name.",
        path=path,
    )


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        "unwritable_file", "“{path}” cannot be written: {why}.", path=path, why=error.strerror
    )


def write_bytes(
    path: Path, content: bytes, durable: bool = False, check: Callable[[Path], object] | None = None
) -> None:
    """Replace the file in one step: a failure leaves any earlier file whole.

    With `durable`, so does a power cut. `check` sees the new file first, and may raise.
    Users' own files are written by `outputs.write_output`, which guards them.
    """
    partial = path.parent / f".{uuid.uuid4().hex}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            if check:
                check(partial)
            if path.exists():
                shutil.copymode(path, partial)
            _replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None
