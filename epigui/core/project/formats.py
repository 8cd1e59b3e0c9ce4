"""The formats that can be read, and specs and chains outside a project."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epigui.core.base.files import read_bytes
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.outputs import write_output
from epigui.core.estimators.spec import Posterior
from epigui.core.project import format_1
from epigui.core.project.archive import MAX_FILE
from epigui.core.project.codecs import Context, Store
from epigui.core.project.kinds import kind_of
from epigui.core.project.schema.fits import POSTERIOR
from epigui.core.project.schema.results import SPECS

FORMAT = 2
_CHAINS_FORMAT = 1  # Their record is the same in both.
# What reading raises for a value of the wrong type or shape.
FAULTS = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def context_for(number: object, name: str, store: Store) -> Context:
    if type(number) is not int or number < 1:
        raise ValueError(f"format is {number!r}")
    if number > FORMAT:
        raise InputError("newer_file", "“{name}” needs a newer version of EpiGUI.", name=name)
    return Context(store, format_1.UPGRADES if number == 1 else None)


def spec_as_json(result: Any) -> dict[str, Any]:
    return SPECS[kind_of(result)].write(result.spec, Context())


def spec_from_json(kind: str, saved: Mapping[str, Any], format: int) -> Any:
    require_one_of(tr("kind of result"), kind, SPECS)
    try:
        context = context_for(format, kind, Store())
        # Format 1 wrote these into a study's spec, always empty.
        unused = ("workers", "scheduler") if (kind, format) == ("study", 1) else ()
        for key in saved:
            if not (key in unused and saved[key] is None):
                require_one_of(tr("setting"), key, SPECS[kind].fields)
        return SPECS[kind].read(dict(saved), context)
    except FAULTS as error:
        raise InputError("bad_spec", "The spec cannot be read: {why}.", why=error) from None


def save_chains(posterior: Posterior, path: Path) -> None:
    content = {"format": _CHAINS_FORMAT, "posterior": POSTERIOR.write(posterior, Context())}
    write_output(path, json.dumps(content).encode())


def open_chains(path: Path) -> Posterior:
    try:
        content = json.loads(read_bytes(path, MAX_FILE, is_input=False))
        context = context_for(content["format"], path.name, Store())
        posterior: Posterior = POSTERIOR.read(content["posterior"], context)
    except FAULTS as error:
        raise InputError("bad_json", "The saved text cannot be read: {why}.", why=error) from None
    return posterior
