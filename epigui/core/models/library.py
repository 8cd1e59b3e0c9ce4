"""Model files. The built-in ones are read exactly like a user's own."""

import dataclasses
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from epigui.core.base.files import read_toml
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError, listing
from epigui.core.base.outputs import write_output
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.series import SeriesDefinition
from epigui.core.models.validation import validate

FORMAT = 2  # Format 1 has no series of the model's own.
MAX_FILE_SIZE = 100_000
_FIRST = ("sir", "sird", "seir")
_SECTIONS = {
    "compartments": Compartment,
    "parameters": Parameter,
    "transitions": Transition,
    "series": SeriesDefinition,
}


@cache
def built_in_models() -> dict[str, Model]:
    """By name: the classics, then the rest from the simplest."""
    models = {path.stem: _read(path) for path in sorted((RESOURCES / "models").glob("*.toml"))}
    rest = sorted(set(models) - set(_FIRST), key=lambda name: (len(models[name].transitions), name))
    return {name: models[name] for name in (*_FIRST, *rest)}


def load_model(name: str | Path) -> Model:
    """Load a model.

    Parameters
    ----------
    name : str or Path
        A built-in model, such as "sir", "sird" or "seir"; or a model file.

    Returns
    -------
    Model
        It has been checked, and can be simulated and fitted.

    Examples
    --------
    >>> epigui.load_model("seir").compartment_names
    ('S', 'E', 'I', 'R')
    """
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


def model_content(model: Model) -> dict[str, Any]:
    """As in a file."""
    validate(model)
    content = dataclasses.asdict(model)
    for section in _SECTIONS:
        content[section] = [
            {k: v for k, v in e.items() if v not in (None, "", ())} for e in content[section]
        ]
    if not model.series:
        del content["series"]
    return content


def format_needed(model: Model) -> int:
    """A model that uses nothing new can still be shared with users of the first release."""
    has_own_flows = any(observable.is_own for observable in model.observables.values())
    return FORMAT if model.series or has_own_flows else 1


def model_from(content: dict[str, Any]) -> Model:
    model = msgspec.convert(content, Model)
    _refuse_unknown_keys(content, Model)
    validate(model)
    return model


def save_model(model: Model, path: Path) -> None:
    content = model_content(model)
    text = tomli_w.dumps({"format": format_needed(model), **content})
    write_output(path, text.encode(errors="replace"))


def _read(path: Path) -> Model:
    try:
        return model_from(read_toml(path, MAX_FILE_SIZE, FORMAT))
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(
            "bad_model_file", "“{name}” is not a model file: {why}.", name=path.name, why=error
        ) from None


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
        for item in value if kind is Model and key in _SECTIONS else ():
            _refuse_unknown_keys(item, _SECTIONS[key])
