"""A result as a Python script that computes it again."""

import itertools
from pprint import pformat
from textwrap import indent
from typing import Any

from epigui.core.base.messages import InputError
from epigui.core.data.dataset import Dataset
from epigui.core.project.formats import FORMAT, spec_as_json
from epigui.core.project.kinds import kind_of
from epigui.version import __version__

_SCRIPT = """\
# Written by EpiGUI {version}. It holds its own data, and needs only the package epigui.
# Change a setting in `spec` to see what difference it makes.

import sys

import epigui

{parts}spec = {spec}

result = epigui.run_spec({kind!r}, spec, format={format})

if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")
    print(epigui.as_text(result))
    for warning in getattr(result, "warnings", ()):
        print("Warning:", warning.text)
"""


class _Name(str):
    def __repr__(self) -> str:
        return str(self)


def _named(content: Any, parts: dict[str, Any]) -> Any:
    """With data and models moved out under names, so that the settings can be read at a glance."""
    if isinstance(content, list):
        return [_named(item, parts) for item in content]
    if not isinstance(content, dict):
        return content
    named = {}
    for key, value in content.items():
        if key in ("data", "model", "fit") and isinstance(value, dict):
            names = (f"{key}_{i}" if i > 1 else key for i in itertools.count(1))
            named[key] = _Name(next(n for n in names if parts.setdefault(n, value) == value))
        else:
            named[key] = _named(value, parts)
    return named


def script_text(result: Any) -> str:
    """Users' text enters only through `repr`."""
    if isinstance(result, Dataset):
        raise InputError(
            "no_script", "Data are not computed, so they have no script. Save them as CSV."
        )
    parts: dict[str, Any] = {}
    spec = _named(spec_as_json(result), parts)

    def literal(value: object) -> str:
        return pformat(value, width=100, compact=True, sort_dicts=False)

    return _SCRIPT.format(
        version=__version__,
        parts="".join(f"{name} = {literal(value)}\n\n" for name, value in parts.items()),
        spec="{\n"
        + "".join(indent(f"{key!r}: {literal(value)},\n", "    ") for key, value in spec.items())
        + "}",
        kind=kind_of(result),
        format=FORMAT,
    )
