"""The prior of every parameter and of each series' way of being counted."""

from dataclasses import dataclass, replace

from epigui.core.base.units import TIME_UNITS
from epigui.core.diseases.knowledge import (
    FATALITY,
    RHO,
    Knowledge,
    Known,
    delay_name,
    spread_name,
)
from epigui.core.estimators.guided.delays import delay_length
from epigui.core.estimators.guided.rows import Rows
from epigui.core.estimators.guided.structure import Structure
from epigui.core.estimators.guided.unknowns import Unknown
from epigui.core.estimators.spec import FitSpec
from epigui.core.likelihoods.families import Family
from epigui.core.models.quantities import Aspect, Quantity, fraction

_PARAMETER_SD = 1.0
_VAGUE_SHARE_SD = 2.0
_USUAL_SPREAD = 0.5  # Of a delay, as a share of its mean.
_WEEKDAY_SD = 0.3
_DRIFT_SD, _DRIFT_DAYS, _MOST_DRIFT_STEPS = 0.2, 14, 30
_FEWEST_DAYS_FOR_WEEKDAYS = 21


@dataclass(frozen=True)
class Counting:
    """The names of the unknowns that turn a model's series into its counts."""

    fraction: str | None
    dispersion: str | None
    weekdays: tuple[str, ...]
    delay: tuple[str, str] | None  # Its mean and its spread.
    delay_days: int = 0
    drift: tuple[str, ...] = ()  # Steps of its share against the first series', spread evenly.


def parameter_key(name: str) -> str:
    """A model may have a parameter of its own that is called `latent` or `fatality`."""
    return f"parameter.{name}"


def in_days(spec: FitSpec, unit: str) -> float:
    """What a value in the data's unit of time is multiplied by."""
    days = TIME_UNITS[spec.data.time_unit].days
    return {"rate": 1 / days, "time": days}.get(unit, 1.0)


class Priors:
    """Collects the unknowns, and what was known of them."""

    def __init__(self, spec: FitSpec, knowledge: Knowledge) -> None:
        self._spec, self._knowledge = spec, knowledge
        self.unknowns: dict[str, Unknown] = {}
        self.used: dict[str, Known] = {}
        self.settable: set[str] = set()  # The names that the user may fix or give a prior.

    def add(self, unknown: Unknown) -> str:
        self.unknowns.setdefault(unknown.name, unknown)
        return unknown.name

    def add_known(self, name: str, is_share: bool = False) -> str:
        self.used[name] = self._knowledge.values[name]
        return self.add(Unknown.known(name, self.used[name], is_share))

    def add_settable(self, name: str, usual: Unknown, scale: float = 1.0) -> str:
        """What the user has said of `name` comes before the usual prior."""
        self.settable.add(name)
        if name in self._spec.fixed:
            return self.add(Unknown.exactly(usual.name, self._spec.fixed[name] * scale))
        if prior := self._spec.priors.get(name):
            return self.add(Unknown.from_prior(usual.name, prior, usual.is_share, scale))
        return self.add(usual)

    def _is_said(self, name: str) -> bool:
        return name in {*self._spec.fixed, *self._spec.free, *self._spec.priors}

    def add_parameters(self, structure: Structure) -> None:
        for name in structure.periods.values():
            self.add_known(name)
        for one in self._spec.model.parameters:
            key = parameter_key(one.name)
            if one.name in structure.held:
                self.add(Unknown.exactly(key, one.default or 1.0))
                continue
            # A default of 0 switches something off, and a plain number sets the model's shape.
            if self._is_said(one.name) or (one.default and one.unit != "number"):
                usual = Unknown.around(
                    key, one.default or 0.1, _PARAMETER_SD, one.unit == "fraction"
                )
            else:
                usual = Unknown.exactly(key, one.default)
            self.add_settable(one.name, usual, in_days(self._spec, one.unit))

    def _fraction(self, rows: Rows, is_first: bool) -> str | None:
        spec, known = self._spec, self._knowledge.values
        said = {*spec.fixed, *spec.free, *spec.priors}
        if rows.is_delayed:
            name = {"cases": RHO, "deaths": FATALITY}.get(rows.role, fraction(rows.role).name)
        elif quantity := spec.model.fraction_of(rows.role, said):
            name = quantity.name
        else:
            return None
        is_counted_in_part = rows.is_delayed or rows.role == "cases"
        # A disease's reported fraction is that of its cases; the user's may be of anything.
        is_known = name in known and (is_counted_in_part or not known[name].source)
        is_share = is_first or name != FATALITY
        if is_known and name not in said:
            self.settable.add(name)
            self.add_known(name, is_share)
        elif is_counted_in_part or name in said:
            usual = 0.5 if name == RHO else 0.03
            self.add_settable(name, Unknown.around(name, usual, _VAGUE_SHARE_SD, is_share))
        else:
            self.add_settable(name, Unknown.exactly(name, 1.0))
        if not is_share:
            self.unknowns[name] = replace(self.unknowns[name], power=-1)
        return name

    def _dispersion(self, rows: Rows, family: Family, is_alone: bool) -> str | None:
        if family.parameter is None:
            return None
        own = Quantity(Aspect.DISPERSION, family.parameter, rows.role).name
        name = family.parameter if is_alone else own
        median = 0.1 * float(rows.values.max()) if family.parameter == "sigma" else 30.0
        self.settable |= {own, family.parameter}
        said = own if self._is_said(own) else family.parameter
        return self.add_settable(said, Unknown.around(name, median, 2.5))

    def _delay(self, role: str) -> tuple[str, str]:
        mean, spread = self.add_known(delay_name(role)), spread_name(role)
        if spread in self._knowledge.values:
            return mean, self.add_known(spread)
        usual = _USUAL_SPREAD * self._knowledge.mean(mean)
        self.used[spread] = Known(usual, 0.25 * usual)
        return mean, self.add(Unknown.known(spread, self.used[spread]))

    def add_series(
        self, series: list[Rows], family: Family, has_weekdays: bool
    ) -> tuple[Counting, ...]:
        found = []
        days = TIME_UNITS[self._spec.data.time_unit].days
        for rows in series:
            is_daily = ((rows.times - rows.starts) * days == 1).sum() >= _FEWEST_DAYS_FOR_WEEKDAYS
            weekdays = [
                self.add(Unknown(f"weekday.{rows.role}.{day}", 0.0, _WEEKDAY_SD).latent())
                for day in range(7 if has_weekdays and is_daily else 0)
            ]
            delay = self._delay(rows.role) if rows.is_delayed else None
            # Testing and treatment change, so deaths do not stay a fixed multiple of the cases.
            span = (rows.times[-1] - rows.starts[0]) * days * (rows is not series[0])
            steps = min(round(span / _DRIFT_DAYS), _MOST_DRIFT_STEPS) if rows.is_delayed else 0
            sd = _DRIFT_SD * (span / max(steps, 1) / _DRIFT_DAYS) ** 0.5
            drift = [
                self.add(Unknown(f"drift.{rows.role}.{step}", 0.0, sd).latent())
                for step in range(steps)
            ]
            found.append(
                Counting(
                    self._fraction(rows, rows is series[0]),
                    self._dispersion(rows, family, len(series) == 1),
                    tuple(weekdays),
                    delay,
                    delay_length(*(self.used[name].mean for name in delay)) if delay else 0,
                    tuple(drift),
                )
            )
        return tuple(found)
