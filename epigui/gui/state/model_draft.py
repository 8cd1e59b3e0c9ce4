"""A model as the text of its fields, and back."""

import math
import re
from dataclasses import asdict, dataclass
from typing import Any

from epigui.core.data.numbers import read_number
from epigui.core.models.model import Compartment, Model, Parameter, Transition
from epigui.core.models.printing import GREEK
from epigui.core.models.series import SeriesDefinition


def _text(value: object) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _number(text: str) -> float:
    """NaN for what is no number, which validation then points out."""
    value = read_number(text.replace(",", "."), ".")
    return math.nan if value is None else value


def _stages(text: str) -> int:
    """0 for what is no whole number, which validation then points out."""
    count = _number(text) if text.strip() else 1.0
    return int(count) if count.is_integer() else 0


@dataclass
class ModelDraft:
    name: str
    description: str
    compartments: list[dict[str, Any]]
    parameters: list[dict[str, Any]]
    transitions: list[dict[str, Any]]
    series: list[dict[str, Any]]

    @staticmethod
    def of(model: Model) -> "ModelDraft":
        sections = model.compartments, model.parameters, model.transitions
        compartments, parameters, transitions = (
            [{key: _text(value) for key, value in asdict(entry).items()} for entry in section]
            for section in sections
        )
        for entry, parameter in zip(parameters, model.parameters, strict=True):
            entry["range"] = " – ".join(map(_text, parameter.range or ()))
        series = [
            {
                "name": s.name,
                "meaning": s.meaning,
                "parts": " + ".join(s.compartments or s.transitions),
                "was_flow": bool(s.transitions),
            }
            for s in model.series
        ]
        return ModelDraft(
            model.name, model.description, compartments, parameters, transitions, series
        )

    def model(self) -> Model:
        return Model(
            self.name.strip(),
            tuple(
                Compartment(c["name"].strip(), c["meaning"], c["role"], _stages(c["stages"]))
                for c in self.compartments
            ),
            tuple(map(_parameter, self.parameters)),
            tuple(
                Transition(
                    t["name"].strip(),
                    t["rate"],
                    t["source"] or None,
                    t["target"] or None,
                    t["reported_as"].strip() or None,
                )
                for t in self.transitions
            ),
            self.description,
            tuple(map(self._series, self.series)),
        )

    def _series(self, entry: dict[str, Any]) -> SeriesDefinition:
        known = {compartment["name"].strip() for compartment in self.compartments}
        moves = {transition["name"].strip() for transition in self.transitions}
        parts = _parts(entry["parts"], moves)
        # A transition may be called as a compartment is. The rest of the sum then decides.
        if set(parts) <= moves and (entry.get("was_flow") or not set(parts) <= known):
            known = set()
        compartments = tuple(part for part in parts if part in known)
        transitions = tuple(part for part in parts if part not in known)
        return SeriesDefinition(entry["name"].strip(), entry["meaning"], compartments, transitions)


def _parts(text: str, names: set[str]) -> list[str]:
    """The terms of a sum. These names are kept whole, even with a comma or a plus in them."""
    whole = [re.escape(name) for name in sorted(names, key=len, reverse=True) if name]
    term = "|".join([*whole, "[^+,،]+?"])
    found = re.findall(rf"\s*({term})\s*(?:[+,،]|$)", text)
    return [part.strip() for part in found if part.strip()]


def _parameter(entry: dict[str, Any]) -> Parameter:
    ends = [_number(end) for end in re.split(r"\s*–\s*|\s+-\s+|\s+", entry["range"].strip()) if end]
    span = None if not ends else (ends[0], ends[1]) if len(ends) == 2 else (0.0, 0.0)
    name, default = entry["name"].strip(), _number(entry["default"])
    symbol = entry["symbol"].strip() or GREEK.get(name, "")
    return Parameter(name, default, symbol, entry["meaning"], entry["unit"], span)
