"""A zip of one JSON file and NumPy arrays, with limits on its size."""

import hashlib
import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from epigui.core.base.files import read_bytes
from epigui.core.base.messages import InputError

MAX_FILE = 500_000_000
MAX_UNPACKED = 1_000_000_000
MAX_JSON = 100_000_000
_INDEX = "project.json"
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


class Writer:
    def __init__(self) -> None:
        self._members: dict[str, bytes] = {}
        self._seen: dict[int, tuple[object, str]] = {}

    def add(self, array: Any) -> str:
        """The member's name. Equal arrays, such as the data of many fits, share one."""
        if id(array) not in self._seen:
            buffer = io.BytesIO()
            np.save(buffer, np.asarray(array, order="C"), allow_pickle=False)
            name = f"arrays/{hashlib.sha256(buffer.getbuffer()).hexdigest()[:32]}.npy"
            self._members[name], self._seen[id(array)] = buffer.getvalue(), (array, name)
        return self._seen[id(array)][1]

    def packed(self, content: object, name: str) -> bytes:
        text = json.dumps(content, ensure_ascii=False, allow_nan=False).encode(errors="replace")
        members, buffer = {_INDEX: text, **self._members}, io.BytesIO()
        unpacked = sum(map(len, members.values()))
        _check_size(name, unpacked, len(text))
        with zipfile.ZipFile(buffer, "w") as archive:
            for member, held in members.items():  # Undated, so that equal projects are equal files.
                archive.writestr(zipfile.ZipInfo(member), held, zipfile.ZIP_DEFLATED, 1)
        _check_size(name, unpacked, len(text), buffer.tell())
        return buffer.getvalue()


class Reader:
    def __init__(self, path: Path) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(read_bytes(path, MAX_FILE)))
        self._arrays: dict[str, Any] = {}
        unpacked = sum(member.file_size for member in self._zip.infolist())
        _check_size(path.name, unpacked, self._zip.getinfo(_INDEX).file_size)

    def _member(self, name: str) -> bytes:
        with self._zip.open(name) as member:  # Never more than its size says, whatever it holds.
            return member.read(self._zip.getinfo(name).file_size + 1)

    def content(self) -> Any:
        return json.loads(self._member(_INDEX))

    def array(self, name: str) -> Any:
        if name not in self._arrays:
            held = self._member(name)
            header = io.BytesIO(held)
            npy.read_magic(header)
            shape, by_column, kind = npy.read_array_header_1_0(header)
            if kind.str not in _TYPES or by_column:
                raise ValueError(f"{name} holds {kind}")
            self._arrays[name] = np.frombuffer(held, kind, offset=header.tell()).reshape(shape)
        return self._arrays[name]
