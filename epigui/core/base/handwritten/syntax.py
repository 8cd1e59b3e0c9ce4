"""Parsing TOML, and saying what its writer probably got wrong where the parser gives up."""

import re
import tomllib
from typing import Any

from epigui.core.base.handwritten.lines import STRING
from epigui.core.base.messages import Message, mark, phrase

_LOOK_BACK = 100  # Lines, for the start of a value that is never closed.
_HARMLESS = re.compile(
    rf"{STRING}|#.*|([\xa0\u2000-\u200a\u202f\u3000])"
    r"|([\u061c\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufeff])|(?i:\b(true|false)(?=\s*[\n#,}]|\s*$))"
)
_TWICE = mark("This key or section is given twice. Keep one of them.")
_UNCLOSED = mark("A quotation mark or a bracket that opens here is never closed.")
_COMMAS = mark("The items of a list need commas between them, and brackets around them.")
_SECTION = mark(
    "A section is headed [name], or [[name]] for each entry of a list, alone on its line."
)
# Mistakes that show in a line once its quoted text and its comment are taken out, in the order
# in which they are looked for.
_MISTAKES = (
    (
        r"[“”„‘’«»″]",
        mark('It has curly quotation marks, as a word processor types them. Use straight ones: ".'),
    ),
    (r"[\"']", _UNCLOSED),
    (r"\[[^\]]*[\d\x01] +[\d\x01]", _COMMAS),
    (
        r"=\s*\x01\s*[^\s,}]",
        mark("The text goes on after its closing quotation mark. Inside it, use single ones."),
    ),
    (r"[٠-٩۰-۹٫،؛−–]", mark("Numbers, commas and minus signs must be Western ones, as in -0.5.")),
    (r"^\s*\[[^=]*$(?<!,)", _SECTION),
    (r"^[^=]*$", mark("A line must be key = value, a [section], or a comment that starts with #.")),
    (
        r"(^|[{,])[^={,\[]*([^\x00-\x7f]|/|\w +\w)[^={,]*=",
        mark("A key with spaces, signs or letters other than a to z needs quotation marks."),
    ),
    (r"=\s*($|[,}])", mark("The value after = is missing.")),
    (
        r"=\s*[-+]?\d+,\d",
        mark("A number takes a decimal point and no commas, as in 1250.5. A list needs [ ]."),
    ),
    (
        r"[=\[,]\s*[-+]?(\.\d+|\d+\.|0\d[\d.]*|[\d.]+\s*%|[\d.]+([ /*^]+[\d.]+)+|\d+(\.\d+){2,})"
        r"\s*($|[,\]}])",
        mark("A number must be written out plainly, as in 0.25: no sums, spaces, % or bare point."),
    ),
    (
        r"=\s*(?i:yes|no)\s*($|[,}])",
        mark("Write true or false; or, for text, use quotation marks."),
    ),
    (
        r"=\s*[-+]?[\d.]+\s+[^\W\d]+\s*$",
        mark("Write the number alone, without a unit; or, for text, use quotation marks."),
    ),
)
_UNQUOTED = mark('Text needs quotation marks around it, as in name = "text".')
_BACKSLASH = mark("Inside quotation marks, write / or \\\\ in place of \\.")
_ONE_LINE = mark(
    "A table in curly brackets must be on one line, with commas only between its keys."
)


class Unparsable(Exception):
    def __init__(self, line: int | None, problem: Message) -> None:
        self.line, self.problem = line, problem


def _parses(lines: list[str]) -> bool:
    try:
        tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError):
        return False
    return True


def _bare(line: str) -> str:
    """With one character for each quoted text, and without its comment."""
    return re.sub(rf"{STRING}|(#.*)", lambda found: "" if found[1] else "\x01", line).rstrip()


def _explained(lines: list[str], number: int, error: str) -> tuple[int, str]:
    """The line that is at fault, which may be before the one at which the parser stopped."""
    if error.startswith(("Cannot", "Duplicate")):
        return number, _TWICE
    if error.startswith(("Unescaped", "Invalid hex", "Escaped")):
        return number, _BACKSLASH
    earlier = range(number, max(number - _LOOK_BACK, 0), -1)
    start = next((n for n in earlier if _parses(lines[: n - 1])), number)
    line = _bare(lines[number - 1])
    if start < number:
        if "end of document" in error or re.match(r"\s*([\w.-]+\s*=|\[+[a-zA-Z])", line):
            return start, _UNCLOSED
        line = f"item = {line}"  # One of a list of several lines.
    for pattern, problem in _MISTAKES:
        if re.search(pattern, line):
            return number, problem
    if re.search(r"[=\[,]\s*(?!true\b|false\b)[^\W\d][^=,\]}]*($|[,\]}])", line):
        return number, _UNQUOTED
    if line.count("{") > line.count("}") or re.search(r",\s*}", line):
        return number, _ONE_LINE
    if line.count("[") > line.count("]"):
        return number, _UNCLOSED
    if error.startswith("Unclosed") or re.search(r"\x01\s*,", line):
        return number, _COMMAS
    return number, _UNQUOTED


def _forgiven(found: re.Match[str]) -> str:
    space, direction_mark, truth = found.groups()
    if truth:
        return truth.lower()
    return " " if space else "" if direction_mark else found[0]


def parse(text: str) -> tuple[dict[str, Any], str]:
    """With the text that was parsed: outside quotes, without invisible marks, True or False."""
    text = _HARMLESS.sub(_forgiven, text)
    try:
        return tomllib.loads(text), text
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+), column \d+\)$", str(error))
        stop = int(place[1]) if place else text.rstrip().count("\n") + 1
        line, problem = _explained(text.split("\n"), stop, str(error))
        raise Unparsable(line, phrase(problem)) from None
    except (ValueError, RecursionError):
        why = phrase("It is nested too deeply, or has a number that is too long.")
        raise Unparsable(None, why) from None
