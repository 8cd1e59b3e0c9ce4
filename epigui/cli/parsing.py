"""An argument parser whose errors are one line, and the argument types of the commands."""

import argparse
import shlex
from collections.abc import Iterable
from typing import Any, NoReturn, TypeVar

from epigui.cli.streams import print_out
from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError, tr

T = TypeVar("T")


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares its start.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def format_help(self) -> str:
        return undirected(super().format_help())

    def _print_message(self, message: str, file: Any = None) -> None:
        print_out(message)  # The help and the version; argparse would hide a full disk.

    def error(self, message: str) -> NoReturn:
        raise InputError(
            "usage", "{problem}. See {command} --help.", problem=message, command=self.prog
        )

    def add_repeated(self, flag: str, metavar: str, kind: Any, text: str) -> None:
        self.add_argument(flag, metavar=metavar, type=kind, action="append", default=[], help=text)


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(
            tr("“{text}” is not of the form NAME=VALUE").format(text=text)
        )
    return name.strip(), value.strip()


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(tr("“{text}” is not a number").format(text=text)) from None


def whole_numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(
            tr("“{text}” is not a list of whole numbers").format(text=text)
        ) from None


def named_number(text: str) -> tuple[str, float]:
    name, value = pair(text)
    return name, number(value)


def named_range(text: str) -> tuple[str, tuple[float | None, float | None]]:
    name, value = pair(text)
    low, colon, high = value.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(
            tr("“{text}” is not of the form NAME=LOW:HIGH").format(text=text)
        )
    return name, (number(low) if low else None, number(high) if high else None)


def by_name(pairs: Iterable[tuple[str, T]]) -> dict[str, T]:
    found: dict[str, T] = {}
    for name, value in pairs:
        if found.setdefault(name, value) is not value and found[name] != value:
            raise InputError(
                "given_twice", "“{name}” is given twice, with different values.", name=name
            )
    return found


def words_of(options: str) -> list[str]:
    """Options inside one argument. A backslash is part of a path, not an escape."""
    try:
        return shlex.split(options.replace("\\", "\\\\"))
    except ValueError:
        raise InputError(
            "usage", "A quotation mark in “{text}” is not closed.", text=options
        ) from None
