"""The help's text. A page's `lead` is also the line under its title."""

import tomllib
from functools import cache
from typing import Any

from epigui.core.base.locations import RESOURCES


@cache
def topics() -> dict[str, dict[str, Any]]:
    return tomllib.loads((RESOURCES / "help.toml").read_text(encoding="utf-8"))
