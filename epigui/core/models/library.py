"""Model files. The built-in ones are read exactly like a user's own."""

import dataclasses
from functools import cache
from pathlib import Path
from typing import Any

import tomli_w

from epigui.core.base.encoding import reading_as
from epigui.core.base.handwritten.lines import Place
from epigui.core.base.handwritten.records import Rules, TomlFile, read_toml
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError, joined, listing, phrase
from epigui.core.base.outputs import write_output
from epigui.core.models.model import Model
from epigui.core.models.splitting import without_groups
from epigui.core.models.validation import ModelFault, problems, validate

FORMAT = 2  # Format 1 has no stages, and no series of the model's own.
MAX_FILE_SIZE = 100_000
_FIRST = ("sir", "sird", "seir")
_SECTIONS = ("compartments", "parameters", "transitions", "series")
_RULES = Rules(
    "bad_model_file",
    "unknown_key",
    unknown_choice_code="bad_model_file",
    left_out=frozenset({(Model, "groups")}),
)


@cache
def built_in_models() -> dict[str, Model]:
    """By name: the classics, then the rest from the simplest."""
    models = {path.stem: _read(path) for path in sorted((RESOURCES / "models").glob("*.toml"))}
    rest = sorted(set(models) - set(_FIRST), key=lambda name: (len(models[name].transitions), name))
    return {name: models[name] for name in (*_FIRST, *rest)}


def load_model(name: str | Path, encoding: str | None = None) -> Model:
    """Load a model.

    Parameters
    ----------
    name : str or Path
        A built-in model, such as "sir", "sird" or "seir"; or a model file.
    encoding : str, optional
        Of a file that is not Unicode, such as "windows-1256". By default it is guessed.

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
    with reading_as(encoding):
        return _read(Path(name))


def model_content(model: Model) -> dict[str, Any]:
    """As in a file."""
    validate(model)
    content = dataclasses.asdict(without_groups(model))
    del content["groups"]
    for section in _SECTIONS:
        content[section] = [
            {k: v for k, v in e.items() if v not in (None, "", ())} for e in content[section]
        ]
    for compartment in content["compartments"]:
        if compartment["stages"] == 1:
            del compartment["stages"]
    if not model.series:
        del content["series"]
    return content


def format_needed(model: Model) -> int:
    """A model that uses nothing new can still be shared with users of the first release."""
    has_own_flows = any(observable.is_own for observable in model.observables.values())
    has_stages = any(compartment.stages > 1 for compartment in model.compartments)
    return FORMAT if model.series or has_own_flows or has_stages else 1


def model_from(file: TomlFile, table: Any, place: Place = ()) -> Model:
    """A model file's content, or a table like it in another kind of file."""
    rules = dataclasses.replace(_RULES, code=file.rules.code, unknown_choice_code=file.rules.code)
    model = dataclasses.replace(file, rules=rules).record(Model, table, place)
    if fault := next(problems(model), None):
        raise _located(fault, model, file, place)
    return model


def _located(fault: ModelFault, model: Model, file: TomlFile, place: Place) -> InputError:
    key, problem = fault.field, fault.error.message
    if fault.error.code == "unknown_compartment":
        names = model.compartment_names
        key = "target" if model.transitions[fault.index].source in (None, *names) else "source"
        problem = joined([problem, phrase("Choose from: {known}.", known=listing(names, 30))], " ")
    inside = (fault.section, fault.index, key) if fault.section else ()
    return file.fault((*place, *inside), problem, fault.error.code)


def save_model(model: Model, path: Path) -> None:
    content = model_content(model)
    text = tomli_w.dumps({"format": format_needed(model), **content})
    write_output(path, text.encode(errors="replace"))


def _read(path: Path) -> Model:
    file = read_toml(path, MAX_FILE_SIZE, FORMAT, _RULES)
    return model_from(file, file.content)
