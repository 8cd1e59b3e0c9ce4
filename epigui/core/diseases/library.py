"""Disease files. The built-in ones are read exactly like a user's own."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import tomli_w

from epigui.core.base.handwritten.lines import Place
from epigui.core.base.handwritten.records import Rules, TomlFile, read_toml
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError, listing
from epigui.core.base.outputs import write_output
from epigui.core.diseases.knowledge import Knowledge, Known, check_known

FORMAT = 1
MAX_FILE_SIZE = 100_000
_FIRST = ("covid-19", "influenza")


@cache
def built_in_diseases() -> dict[str, Knowledge]:
    paths = sorted((RESOURCES / "diseases").glob("*.toml"), key=lambda p: (p.stem not in _FIRST, p))
    return {path.stem: _read(path) for path in paths}


def load_disease(name: str | Path) -> Knowledge:
    if disease := built_in_diseases().get(str(name).lower()):
        return disease
    if not Path(name).suffix and not Path(name).exists():
        raise InputError(
            "unknown_disease",
            "There is no disease “{name}”. Choose from {known}, or give a disease file.",
            name=name,
            known=listing(built_in_diseases()),
        )
    return _read(Path(name))


def knowledge_of(
    disease: str | Path | None, know: Mapping[str, Known], before: Knowledge | None = None
) -> Knowledge | None:
    """What `--disease` and `--know` say, on top of what was known `before`."""
    base = before if disease is None else load_disease(disease)
    return (base or Knowledge()).knowing(know) if know else base


def save_disease(disease: Knowledge, path: Path) -> None:
    content = {key: value for key, value in asdict(disease).items() if value}
    write_output(path, tomli_w.dumps({"format": FORMAT, **content}).encode(errors="replace"))


def _read(path: Path) -> Knowledge:
    rules = Rules("bad_disease_file", "unknown_key", readers={(Knowledge, "values"): _values})
    file = read_toml(path, MAX_FILE_SIZE, FORMAT, rules)
    disease = file.record(Knowledge, file.content, name=path.stem)
    if not disease.values:
        raise InputError(
            "bad_disease_file", "“{name}” gives no values of a disease.", name=path.name
        )
    return disease


def _values(file: TomlFile, given: Any, place: Place) -> dict[str, Known]:
    """[values.delay.cases], without its quotation marks, is taken as meant."""
    entries: dict[str, Any] = {}
    for name, entry in file.value(dict[str, Any], given, place).items():
        kind, dot, series = name.partition(".")
        if kind.lower() in ("delay", "spread") and not dot and isinstance(entry, dict):
            entries |= {f"{kind.lower()}.{series}": own for series, own in entry.items()}
        else:
            entries[kind.lower() + dot + series] = entry
    return {name: _known(file, name, entry, (*place, name)) for name, entry in entries.items()}


def _known(file: TomlFile, name: str, entry: Any, place: Place) -> Known:
    is_table = isinstance(entry, dict)
    value = file.record(Known, entry, place) if is_table else Known(file.value(float, entry, place))
    try:
        check_known(name, value)
    except InputError as error:
        raise file.fault(place, error.message, error.code) from None
    return value
