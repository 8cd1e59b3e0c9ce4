"""Model files. The built-in ones are read exactly like a user's own."""

import dataclasses
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from epigui.core.encoding import decode
from epigui.core.files import read_bytes
from epigui.core.locations import RESOURCES
from epigui.core.messages import InputError, listing
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.validation import validate

FORMAT = 1
MAX_FILE_SIZE = 100_000
_SECTIONS = {"compartments": Compartment, "parameters": Parameter, "transitions": Transition}


@cache
def built_in_models() -> dict[str, Model]:
    """By name, simplest first."""
    models = {path.stem: _read(path) for path in sorted((RESOURCES / "models").glob("*.toml"))}
    return dict(sorted(models.items(), key=lambda m: (len(m[1].transitions), m[1].infected[::-1])))


def load_model(name: str | Path) -> Model:
    """A built-in model by name ("sir", "sird", "seir"), or the model in a file."""
    if model := built_in_models().get(str(name).lower()):
        return model
    if not Path(name).suffix and not Path(name).exists():
        raise InputError(
            "unknown_model",
            "There is no model “{name}”. Choose from {known}, or give a model file.",
            name=name,
            known=listing(built_in_models()),
        )
    return _read(Path(name))


def _read(path: Path) -> Model:
    text = decode(read_bytes(path, MAX_FILE_SIZE), path.name)
    try:
        content = tomllib.loads(text)
        if content.pop("format", FORMAT) != FORMAT:
            raise InputError(
                "newer_model", "“{name}” needs a newer version of EpiGUI.", name=path.name
            )
        model = msgspec.convert(content, Model)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(
            "bad_model_file", "“{name}” is not a model file: {why}.", name=path.name, why=error
        ) from None
    _refuse_unknown_keys(content, Model)
    validate(model)
    return model


def _refuse_unknown_keys(entry: dict[str, Any], kind: type) -> None:
    """A misspelt `target` would otherwise quietly send people out of the population."""
    known = [field.name for field in dataclasses.fields(kind)]
    for key, value in entry.items():
        if key not in known:
            raise InputError(
                "unknown_key",
                "The model file has the key “{key}” where only these are known: {known}.",
                key=key,
                known=listing(known),
            )
        for item in value if key in _SECTIONS else ():
            _refuse_unknown_keys(item, _SECTIONS[key])
