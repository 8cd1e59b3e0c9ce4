"""Standard output and error, which may be closed, cut short or full."""

import errno
import os
import sys
from collections.abc import Iterable
from typing import TextIO

from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError, Message, tr

_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # As with `epigui … | head`; Windows gives the second.


def _write(stream: TextIO | None, pieces: Iterable[str]) -> OSError | None:
    if stream is None:
        return None
    try:
        stream.writelines(pieces)
        stream.flush()
    except OSError as error:
        # Otherwise Python would fail once more on what is left in the buffer, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None


def print_out(text: str | Iterable[str]) -> None:
    """A reader that has seen enough is no failure; a full disk is."""
    error = _write(sys.stdout, [text] if isinstance(text, str) else text)
    if error and error.errno not in _READER_LEFT:
        raise InputError(
            "unwritable_output", "The result cannot be printed: {why}.", why=error.strerror
        )


def print_error(text: str) -> None:
    """There is nowhere left to report a failure here, and the work must go on."""
    _write(sys.stderr, [undirected(text) + "\n"])


def tell(message: Message | str, is_warning: bool = False) -> None:
    print_error(f"{tr('warning') if is_warning else tr('note')}: {message}")


def is_watched() -> bool:
    """Whether standard error is a terminal."""
    return bool(sys.stderr and sys.stderr.isatty())
