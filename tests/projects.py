"""Ways to compare and to alter saved projects."""

import dataclasses
import json
import zipfile

import numpy as np

from tests.support import ROOT

SAVED = ROOT / "tests" / "saved"


def leaves(value):
    """Every value, as text that tells any two floats apart."""
    if dataclasses.is_dataclass(value):
        value = {
            f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name != "workers"
        }
    if isinstance(value, np.ndarray):
        return [str(value.shape), *leaves(value.ravel().tolist())]
    if isinstance(value, dict | list | tuple):
        parts = value.items() if isinstance(value, dict) else value
        return [leaf for part in parts for leaf in leaves(part)]
    return [repr(value if value is None or isinstance(value, str) else float(value))]


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def unpacked(path):
    """The index, with every part in its place."""
    held = members(path)

    def filled(value):
        if isinstance(value, dict):
            return {key: filled(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(filled, value))
        is_part = isinstance(value, str) and value.startswith("parts/") and value in held
        return filled(json.loads(held[value])) if is_part else value

    return filled(json.loads(held["project.json"]))


def rewritten(path, edit=lambda index: None, result=lambda first: None, **more):
    """`edit` changes the index, and `result` the first result."""
    held = members(path)
    index = json.loads(held["project.json"])
    first = index["results"][0]["result"]
    if isinstance(first, str):
        result(content := json.loads(held[first]))
        held[first] = json.dumps(content)
    else:
        result(first)
    edit(index)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in (held | {"project.json": json.dumps(index)} | more).items():
            new.writestr(name, data)
    return path.read_bytes()
