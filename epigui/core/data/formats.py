"""A file's bytes to a grid. The format is told from the content, not from the name."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from epigui.core.base.encoding import decode
from epigui.core.base.messages import EpiGUIError, InputError, listing
from epigui.core.base.progress import Cancelled, Progress
from epigui.core.data.cells import key
from epigui.core.data.delimited import read_delimited
from epigui.core.data.grid import MAX_BYTES, Grid
from epigui.core.data.workbooks.ods import open_ods
from epigui.core.data.workbooks.reading import read_workbook
from epigui.core.data.workbooks.sheets import Workbook
from epigui.core.data.workbooks.xls import open_xls
from epigui.core.data.workbooks.xlsx import open_xlsx

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".sav", ".dta", ".gz", ".zip")
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True, eq=False)
class Opened:
    grid: Grid
    sheets: tuple[str, ...] = ()  # A workbook's sheets, or the data files of a zip.
    sheet: str | None = None
    encoding: str | None = None  # The code page that was guessed or named.


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file, and one raises a bare BaseException."""
    try:
        yield
    except (EpiGUIError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            "damaged_file",
            "“{name}” cannot be read: it is damaged or protected by a password ({why}).",
            name=name,
            why=" ".join(str(error).split())[:120],
        ) from None


def read_file(content: bytes, name: str, sheet: str | None, progress: Progress) -> Opened:
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with _damage_explained(name):
            archive = zipfile.ZipFile(io.BytesIO(content))
        return _read_archive(archive, content, name, sheet, progress)
    if content.startswith(_GZIP):
        return _read_member(_unpacked(content, name), name, sheet, progress)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return _read_workbook(lambda: open_xls(content), name, sheet, progress)
    if content.startswith((b"$FL2", b"$FL3")):
        return _read_statistical(content, name, is_spss=True)
    if content.startswith(b"<stata_dta>") or re.match(rb"[\x68-\x73][\x01\x02]\x01", content):
        return _read_statistical(content, name, is_spss=False)
    return _read_text(content, name, progress)


def _named(wanted: str, names: Sequence[str], file_name: str) -> str:
    for name in names:
        if name == wanted or (wanted not in names and key(name) == key(wanted)):
            return name
    raise InputError(
        "unknown_sheet",
        "“{name}” has no sheet “{sheet}”. It has: {known}.",
        name=file_name,
        sheet=wanted,
        known=listing(names),
    )


def _check_unpacked(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            "file_too_large",
            "“{name}” unpacks to more than the limit of {limit} MB.",
            name=name,
            limit=MAX_BYTES / 1e6,
        )


def _unpacked(content: bytes, name: str) -> bytes:
    with _damage_explained(name), gzip.open(io.BytesIO(content)) as file:
        unpacked = file.read(MAX_BYTES + 1)
    _check_unpacked(len(unpacked), name)
    return unpacked


def _read_archive(
    archive: zipfile.ZipFile, content: bytes, name: str, sheet: str | None, progress: Progress
) -> Opened:
    _check_unpacked(sum(member.file_size for member in archive.infolist()), name)

    def unpack(member: str) -> bytes:
        with _damage_explained(name), archive.open(member) as file:
            return file.read(archive.getinfo(member).file_size)

    members = archive.namelist()
    if "content.xml" in members:
        with _damage_explained(name), archive.open("content.xml") as xml:
            return _read_workbook(lambda: open_ods(xml, name, progress), name, sheet, progress)
    if any(member.startswith("xl/") for member in members):
        return _read_workbook(lambda: open_xlsx(archive, content), name, sheet, progress)
    paths = {member: PurePosixPath(member) for member in members}
    tables = [m for m, p in paths.items() if p.suffix.lower() in SUFFIXES[:-2] and p.name[0] != "."]
    if not tables:
        raise InputError("empty_zip", "“{name}” holds no data file.", name=name)
    if len(tables) == 1:
        return _read_member(unpack(tables[0]), paths[tables[0]].name, sheet, progress)
    largest = max(tables, key=lambda member: archive.getinfo(member).file_size)
    chosen = _named(sheet, tables, name) if sheet else largest
    opened = _read_member(unpack(chosen), paths[chosen].name, None, progress)
    return replace(opened, sheets=tuple(tables), sheet=chosen)


def _read_member(content: bytes, name: str, sheet: str | None, progress: Progress) -> Opened:
    is_zip = content.startswith(b"PK") and not re.search(rb"xl/workbook|content\.xml", content)
    if is_zip or content.startswith(_GZIP):
        raise InputError(
            "nested_zip", "“{name}” is a zip inside a zip. Unpack it first.", name=name
        )
    return read_file(content, name, sheet, progress)


def _read_workbook(
    opening: Callable[[], Workbook], name: str, sheet: str | None, progress: Progress
) -> Opened:
    with _damage_explained(name):
        book = opening()
        wanted = _named(sheet, book.names, name) if sheet else None
        grid, chosen = read_workbook(book, name, wanted, progress)
    return Opened(grid, book.names, chosen)


def _read_statistical(content: bytes, name: str, is_spss: bool) -> Opened:
    from epigui.core.data.statistical import read_spss, read_stata  # Its library is slow to load.

    with _damage_explained(name):
        grid, code_page = (read_spss if is_spss else read_stata)(content, name)
    return Opened(grid, encoding=code_page)


def _read_text(content: bytes, name: str, progress: Progress) -> Opened:
    found = decode(content, name)
    grid = replace(read_delimited(found.text, name, progress), notes=found.notes)
    return Opened(grid, encoding=found.code_page)
