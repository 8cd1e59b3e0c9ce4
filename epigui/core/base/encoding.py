"""Bytes to text, however the file was saved."""

import codecs
import re

from epigui.core.base.messages import InputError

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def _marked_encoding(content: bytes) -> str | None:
    for bom, encoding in _MARKS:
        if content.startswith(bom):
            return encoding
    sample = content[:_SAMPLE]
    if sample.count(0) > len(sample) / 5:  # UTF-16 without its mark: digits have a zero byte.
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """Arabic words are whole runs of high bytes; Western accents stand alone among ASCII."""
    start = next(m.start() for m in re.finditer(rb"[\x80-\xff]", content))
    runs = [len(run) for run in re.findall(rb"[\xc1-\xff]+", content[start : start + _SAMPLE])]
    return "cp1256" if sum(n for n in runs if n >= 3) > sum(runs) / 2 else "cp1252"


def decode(content: bytes, name: str) -> str:
    """The text, with every line ending in a line feed."""
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(marked or _code_page(content), errors="replace")
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if _CONTROL.search(text, 0, _SAMPLE) or "\x00" in text:
        raise InputError("not_text", "“{name}” is not a text file, or is damaged.", name=name)
    return text.replace("\r\n", "\n").replace("\r", "\n")
