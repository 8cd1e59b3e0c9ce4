"""A zip of JSON files and NumPy arrays, with limits on its size."""

import hashlib
import io
import json
import re
import struct
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib import format as npy

from epigui.core.base.messages import InputError
from epigui.core.project.codecs import Store

MAX_FILE = 500_000_000
MAX_UNPACKED = 1_000_000_000
MAX_JSON = 100_000_000
_INDEX = "project.json"
_MEMBER = re.compile(rb"(?:arrays|parts)/[0-9a-f]{32}\.(?:npy|json)")
_DAMAGED = "damaged/"  # Before the name of a member whose bytes are kept as they were found.
ZIP_FAULTS = (EOFError, OSError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)
_TYPES = ("<f8", "<i8", "<i4")


def _check_size(name: str, unpacked: int, index: int, packed: int = 0) -> None:
    if unpacked > MAX_UNPACKED or index > MAX_JSON or packed > MAX_FILE:
        raise InputError(
            "project_too_large",
            "“{name}” is too large: a project holds {packed} MB at most, or {unpacked} MB "
            "unpacked, of which {index} MB may be text.",
            name=name,
            packed=MAX_FILE / 1e6,
            unpacked=MAX_UNPACKED / 1e6,
            index=MAX_JSON / 1e6,
        )


def _json_bytes(content: object) -> bytes:
    # A file's name may hold half a character, which is then written as JSON's own escape.
    text = json.dumps(content, ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace")


def _names_in(text: bytes) -> set[str]:
    return {name.decode() for name in _MEMBER.findall(text)}


def _text_size(sizes: dict[str, int]) -> int:
    return sum(size for name, size in sizes.items() if name.endswith(".json"))


class ArchiveWriter(Store):
    """Members are named by their content, so equal ones, such as the data of many fits, are one."""

    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}
        self._seen: dict[int, tuple[object, str]] = {}

    def _put(self, value: object, pattern: str, encode: Callable[[], bytes]) -> str:
        if id(value) not in self._seen:
            content = encode()
            name = pattern.format(hashlib.sha256(content).hexdigest()[:32])
            self.members[name], self._seen[id(value)] = content, (value, name)
        return self._seen[id(value)][1]

    def put_array(self, array: Any) -> str:
        def encode() -> bytes:
            buffer = io.BytesIO()
            np.save(buffer, np.asarray(array, order="C"), allow_pickle=False)
            return buffer.getvalue()

        return self._put(array, "arrays/{}.npy", encode)

    def put_part(self, value: Any, write: Callable[[], Any]) -> str:
        return self._put(value, "parts/{}.json", lambda: _json_bytes(write()))

    def packed(self, index: object, name: str) -> bytes:
        members, buffer = {_INDEX: _json_bytes(index), **self.members}, io.BytesIO()
        sizes = {member: len(content) for member, content in members.items()}
        _check_size(name, sum(sizes.values()), _text_size(sizes))
        with zipfile.ZipFile(buffer, "w") as archive:
            for member, held in members.items():  # Undated, so that equal projects are equal files.
                archive.writestr(zipfile.ZipInfo(member), held, zipfile.ZIP_DEFLATED, 1)
        _check_size(name, 0, 0, buffer.tell())
        return buffer.getvalue()


class ArchiveReader(Store):
    def __init__(self, content: bytes, name: str) -> None:
        self._content, self._zip = content, zipfile.ZipFile(io.BytesIO(content))
        self._read: dict[str, Any] = {}
        sizes = {member.filename: member.file_size for member in self._zip.infolist()}
        _check_size(name, sum(sizes.values()), _text_size(sizes))

    def _member(self, name: str) -> bytes:
        with self._zip.open(name) as member:  # Never more than its size says, whatever it holds.
            return member.read(self._zip.getinfo(name).file_size + 1)

    def index(self) -> Any:
        return json.loads(self._member(_INDEX))

    def get_array(self, saved: Any) -> Any:
        if saved not in self._read:
            held = self._member(saved)
            header = io.BytesIO(held)
            npy.read_magic(header)
            shape, by_column, kind = npy.read_array_header_1_0(header)
            if kind.str not in _TYPES or by_column:
                raise ValueError(f"{saved} holds {kind}")
            self._read[saved] = np.frombuffer(held, kind, offset=header.tell()).reshape(shape)
        return self._read[saved]

    def get_part(self, saved: Any, read: Callable[[Any], Any]) -> Any:
        if not isinstance(saved, str):  # Format 1 has everything in its index.
            return read(saved)
        if not saved.endswith(".json"):
            raise ValueError(f"{saved} is no part")
        if saved not in self._read:
            self._read[saved] = read(json.loads(self._member(saved)))
        return self._read[saved]

    def _packed_bytes(self, name: str) -> bytes:
        """A member as it lies in the file, for one that cannot be unpacked."""
        about = self._zip.getinfo(name)
        lengths = self._content[about.header_offset + 26 :][:4].ljust(4, b"\0")
        start = about.header_offset + 30 + sum(struct.unpack("<HH", lengths))
        return self._content[start : start + about.compress_size]

    def _salvaged(self, name: str) -> dict[str, bytes]:
        """The member under its name; or, if it is damaged, its bytes under another."""
        for candidate in (name, _DAMAGED + name):
            if candidate in self._zip.NameToInfo:
                try:
                    return {candidate: self._member(candidate)}
                except ZIP_FAULTS:
                    return {_DAMAGED + name: self._packed_bytes(candidate)}
        return {}

    def members_of(self, saved: object) -> dict[str, bytes]:
        """Every member that this piece of the index leads to. Ask once all else has been read."""
        found: dict[str, bytes] = {}
        waiting, seen = _names_in(_json_bytes(saved)), set[str]()
        while waiting:
            seen.add(name := waiting.pop())
            found |= self._salvaged(name)
            if name.endswith(".json") and name in found:
                waiting |= _names_in(found[name]) - seen
            elif name.endswith(".json"):  # It cannot say which are its own, so all unclaimed are.
                unclaimed = " ".join(self._zip.NameToInfo.keys() - self._read.keys())
                waiting |= _names_in(unclaimed.encode(errors="replace")) - seen - self._read.keys()
        return found
