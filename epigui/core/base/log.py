"""The file that keeps the details of unexpected errors."""

import logging
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from epigui.core.base.locations import user_folder


def log_path() -> Path:
    return user_folder("log") / "epigui.log"


def log_handler() -> logging.Handler | None:
    """None where it cannot be written; everything works without it."""
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=500_000, backupCount=1, encoding="utf-8")
    except OSError:
        return None
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    # On a full disk, logging would print a traceback of its own.
    handler.handleError = lambda record: None  # type: ignore[method-assign]
    return handler


def log_failure(error: BaseException) -> bool:
    """Whether there is a log to keep it."""
    if (handler := log_handler()) is None:
        return False
    logger = logging.Logger("epigui")
    logger.addHandler(handler)
    logger.critical("Unexpected error", exc_info=error)
    with suppress(OSError):
        handler.close()
    return True
