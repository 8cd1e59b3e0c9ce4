"""Bytes to text, however the file was saved."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from epigui.core.base.code_pages import guess_code_page, sample_of
from epigui.core.base.messages import InputError, Message, mark, message, phrase

# The code pages on offer. Any other that Python knows can be named too.
ENCODINGS = {
    "cp1256": mark("Arabic (Windows-1256)"),
    "iso8859-6": mark("Arabic (ISO 8859-6)"),
    "cp720": mark("Arabic (DOS 720)"),
    "cp1252": mark("Western European (Windows-1252)"),
    "cp850": mark("Western European (DOS 850)"),
    "mac-roman": mark("Western European (Mac)"),
    "cp1250": mark("Central European (Windows-1250)"),
    "iso8859-2": mark("Central European (ISO 8859-2)"),
    "cp1257": mark("Baltic (Windows-1257)"),
    "cp1251": mark("Cyrillic (Windows-1251)"),
    "koi8-r": mark("Cyrillic (KOI8-R)"),
    "cp866": mark("Cyrillic (DOS 866)"),
    "cp1253": mark("Greek (Windows-1253)"),
    "cp1254": mark("Turkish (Windows-1254)"),
    "cp1255": mark("Hebrew (Windows-1255)"),
    "cp874": mark("Thai (Windows-874)"),
    "cp1258": mark("Vietnamese (Windows-1258)"),
    "cp932": mark("Japanese (Shift-JIS)"),
    "euc_jp": mark("Japanese (EUC-JP)"),
    "gb18030": mark("Simplified Chinese (GBK)"),
    "cp950": mark("Traditional Chinese (Big5)"),
    "cp949": mark("Korean (EUC-KR)"),
}
# Files that go by these names are saved by Windows, which adds characters to each.
_SUPERSETS = {
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "euc_kr": "cp949",
    "tis-620": "cp874",
}
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")  # A byte that is not UTF-8, under `surrogateescape`.

# It also holds for the files that a file names, such as a lesson's model and data.
named_encoding: ContextVar[str | None] = ContextVar("named_encoding", default=None)


@dataclass(frozen=True)
class Decoded:
    text: str
    code_page: str | None = None  # None for Unicode.
    notes: tuple[Message, ...] = ()  # What was guessed.


def _codec(name: str) -> str:
    try:
        codec = codecs.lookup(re.sub(r"^(windows|dos)[-_ ]?", "cp", name.strip().lower())).name
        if codec in _NOT_FOR_FILES:
            raise LookupError(name)
        "a".encode(codec)  # Python's codecs include some that are not for text.
    except (LookupError, ValueError):
        raise InputError(
            "unknown_encoding",
            "“{name}” is not a known encoding. Examples are: {known}.",
            name=name,
            known="utf-8, windows-1256, windows-1252, windows-1251, shift-jis, gbk, big5, euc-kr",
        ) from None
    return _SUPERSETS.get(codec, codec)


@contextmanager
def reading_as(encoding: str | None) -> Iterator[None]:
    """Meanwhile files that are not Unicode are in this encoding. None changes nothing."""
    token = named_encoding.set(named_encoding.get() if encoding is None else _codec(encoding))
    try:
        yield
    finally:
        named_encoding.reset(token)


def _title(codec: str) -> Message | str:
    return phrase(ENCODINGS[codec]) if codec in ENCODINGS else codec


def _marked_encoding(content: bytes) -> str | None:
    for bom, encoding in _MARKS:
        if content.startswith(bom):
            return encoding
    sample = content[:_SAMPLE]
    if sample.count(0) <= len(sample) / 5:
        return None
    # Without its mark, UTF-16 or UTF-32 shows by the zero bytes of its digits.
    is_little = sample[0::4].count(0) < sample[3::4].count(0)
    is_wide = sample[1::4].count(0) + sample[2::4].count(0) > 0.3 * len(sample)
    return f"utf-{32 if is_wide else 16}-{'le' if is_little else 'be'}"


def _is_mostly_utf8(sample: bytes) -> bool:
    """A code page's bytes are now and then valid UTF-8 by chance, but rarely for a whole word."""
    runs = [run.decode(errors="surrogateescape") for run in re.findall(rb"[\x80-\xff]+", sample)]
    whole = sum(len(run) for run in set(runs) if not _STRAY.search(run))
    text = "".join(set(runs))
    strays = len(_STRAY.findall(text))
    accents = len(
        re.findall(rb"[a-zA-Z]\xc3[\xa0-\xbc](?![\x80-\xff])", sample)
    )  # Never by chance.
    return whole + 10 * accents >= strays or len(text) > 4 * strays


def _is_plainly_utf8(text: str) -> bool:
    """Bytes that are UTF-8 by chance give words whose letters come from several alphabets."""
    words = re.findall(r"[^\x00-\x7f]+", text[:_SAMPLE])
    alphabets = ({unicodedata.name(c, "?").split()[0] for c in word} for word in set(words))
    is_short = all(max(word) < "\u0800" for word in words)  # Longer sequences are no accident.
    return not words or not is_short or any(len(found) == 1 for found in alphabets)


def _cell_at(text: str, found: re.Match[str] | None) -> str:
    place = found.start() if found else 0
    before = re.split(r'[,;"\t\r\n]', text[max(place - 20, 0) : place])[-1]
    after = re.split(r'[,;"\t\r\n]', text[place : place + 30])[0]
    return (before + after).strip()


def _stray_character(found: re.Match[str]) -> str:
    character = found[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return "\ufffd" if character.isnumeric() else character  # "1²5" must not pass for 125.


def _mended_utf8(content: bytes, name: str) -> Decoded:
    text = content.decode(errors="surrogateescape")
    note = message(
        "encoding",
        "“{name}” is in UTF-8, but some of its characters are not. The first is read as in "
        "“{word}”. If that is wrong, correct it or name the encoding (--encoding).",
        name=name,
        word=_STRAY.sub(_stray_character, _cell_at(text, _STRAY.search(text))),
    )
    return Decoded(_STRAY.sub(_stray_character, text), None, (note,))


def _as_named(content: bytes, name: str, codec: str, has_lines: bool) -> Decoded:
    try:
        return Decoded(content.decode(codec), None if codec.startswith("utf") else codec)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(codec, errors="replace")
        line = (before.count("\n") or before.count("\r")) + 1
        raise InputError(
            "wrong_encoding",
            "{place} cannot be read as {encoding}. Name another encoding, or none to have it "
            "recognised.",
            place=phrase("Line {line} of “{name}”", line=line, name=name)
            if has_lines
            else phrase("The text in “{name}”", name=name),
            encoding=_title(codec),
        ) from None


def _as_guessed(content: bytes, name: str, sample: bytes) -> Decoded:
    codec = guess_code_page(sample)
    text = content.decode(codec, errors="replace")
    words = sample.decode(codec, errors="replace")
    # These accents are the same in most Latin code pages, and would not show a wrong guess.
    telling = re.search(r"(?i)[^\x00-\x7fáâäçéëíîóôöúüß]", words) or re.search(
        r"[^\x00-\x7f]", words
    )
    note = message(
        "encoding",
        "“{name}” does not say its encoding, and is read as {encoding}, which gives “{word}”. If "
        "that is wrong, name the encoding (--encoding).",
        name=name,
        encoding=_title(codec),
        word=_cell_at(text, telling and re.search(re.escape(telling[0]), text)),
    )
    return Decoded(text, codec, (note,))


def decode_unmarked(content: bytes, name: str, has_lines: bool = True) -> Decoded:
    """As UTF-8 if it is that; otherwise in the code page that was named, or that fits best."""
    named = named_encoding.get()
    with suppress(UnicodeDecodeError):
        text = content.decode()
        if named and (named.startswith("iso2022") or not _is_plainly_utf8(text)):
            with suppress(InputError):
                return _as_named(content, name, named, has_lines)
        return Decoded(text)
    if named:
        return _as_named(content, name, named, has_lines)
    sample = sample_of(content)
    if _is_mostly_utf8(sample):
        return _mended_utf8(content, name)
    return _as_guessed(content, name, sample)


def decode(content: bytes, name: str) -> Decoded:
    """A text file, with every line ending in a line feed."""
    marked = _marked_encoding(content)
    if marked == "utf-8":
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            found = Decoded(content.decode())
        except UnicodeDecodeError:
            found = _mended_utf8(content, name)
    elif marked:
        found = Decoded(content.decode(marked, errors="replace"))
    else:
        found = decode_unmarked(content, name)
    text = found.text.rstrip("\x00\x1a").lstrip("\ufeff")
    if _CONTROL.search(text, 0, _SAMPLE) or "\x00" in text:
        raise InputError("not_text", "“{name}” is not a text file, or is damaged.", name=name)
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), found.code_page, found.notes)
