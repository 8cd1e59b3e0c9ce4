"""Everything entered in the wizard, as plain data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from epigui.core.base.messages import Message, listing, mark, message, number
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.dataset import Dataset, Truth
from epigui.core.data.examples import Example
from epigui.core.data.times import parse_time, parse_times
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.drafts.guided import GuidedDraft
from epigui.core.estimators.compatibility import (
    intervals_objection,
    likelihood_objection,
    noise_objection,
    takes_prior,
    vary_objection,
)
from epigui.core.estimators.methods import INTERVALS, METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.selection import default_noise, roles_of
from epigui.core.estimators.spec import FitSpec, Guidance
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.library import load_model
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.quantities import (
    DAILY_NOISE_MEANING,
    Aspect,
    Quantity,
    after_changes,
    daily_noise,
    drift,
    fraction,
)
from epigui.core.models.transmission import transmission_parameters


@dataclass(frozen=True)
class QuantitySetting:
    """A fixed value, or an estimate with an optional starting value and bounds."""

    is_fixed: bool
    value: float | None = None
    lower: float | None = None
    upper: float | None = None


_NO_NOISE = QuantitySetting(True, 0.0)


def _objections(keys: Iterable[str], objection: Callable[[str], str | None]) -> dict[str, str]:
    return {key: text for key in keys if (text := objection(key))}


@dataclass
class FitDraft:
    model: Model = field(default_factory=lambda: load_model("sir"))
    example: Example | None = None
    method: str = "mle"
    noise: str | None = None
    solver: str = "ode"
    step: float | None = None
    start: str = ""
    starts: int = FitSpec.starts
    seed: int = FitSpec.seed
    settings: dict[str, QuantitySetting] = field(default_factory=dict)
    likelihood: str = "trajectory"
    intervals: str = "wald"
    changing: str = "constant"  # Or "auto", "given" or "drift".
    changing_name: str = ""
    change_times: str = ""
    priors: dict[str, Prior] = field(default_factory=dict)
    chains: int = FitSpec.chains
    draws: int | None = None
    particles: int | None = None
    is_per_series: bool = False  # Each series has its own reported fraction and dispersion.
    is_guided: bool = False  # Otherwise the method is chosen by hand,
    uses_knowledge: bool = False  # and this says whether what is known goes into it.
    by_group: tuple[str, ...] = ()  # The quantities of which each group has its own.
    guided: GuidedDraft = field(default_factory=GuidedDraft)

    @staticmethod
    def for_data(example: Example | None, truth: Truth | None) -> "FitDraft":
        if example:
            return FitDraft(load_model(example.model), example, noise=example.noise)
        if truth is None:
            return FitDraft()
        # How the outbreak began is taken as known; the rates are not.
        model = truth.model
        fractions = [name for name in truth.values if model.is_a(Aspect.FRACTION, name)]
        starts = [name for name in model.compartment_names if name != model.susceptible]
        known = {*fractions, *starts, *(n for n in model.in_groups(*starts) if n in truth.values)}
        settings = {name: QuantitySetting(True, truth.values[name]) for name in known}
        settings |= {p.name: QuantitySetting(False) for p in model.parameters if p.unit == "rate"}
        differing = {name_and_group(n)[0] for n in truth.values if name_and_group(n)[1] is not None}
        differing.discard(model.susceptible)
        whose = [q.series for q in map(model.quantity, truth.values) if q and q.subject != "sigma"]
        is_per_series = any(name and not model.observables[name].is_own for name in whose)
        return FitDraft(
            model,
            noise=truth.noise,
            start="0",
            settings=settings,
            is_per_series=is_per_series,
            by_group=tuple(sorted(differing)),
        )

    def roles(self, data: Dataset) -> list[str]:
        known = set(roles_of(self.model))
        return [s.role for s in data.series if s.role in known]

    # A choice that the method rules out is remembered, and something that applies is used.

    def likelihood_objections(self, data: Dataset) -> dict[str, str]:
        return _objections(
            LIKELIHOODS,
            lambda kind: likelihood_objection(self.method, kind, self.model, self.roles(data)),
        )

    def likelihood_for(self, data: Dataset) -> str:
        is_ruled_out = self.likelihood in self.likelihood_objections(data)
        return METHODS[self.method].likelihoods[0] if is_ruled_out else self.likelihood

    def noise_objections(self, data: Dataset) -> dict[str, str]:
        return _objections(
            FAMILIES, partial(noise_objection, self.method, self.likelihood_for(data))
        )

    def noise_for(self, data: Dataset) -> str:
        if self.noise and self.noise not in self.noise_objections(data):
            return self.noise
        series = [data.get(role) for role in self.roles(data)]
        return METHODS[self.method].noise or default_noise(series or list(data.series))

    def intervals_objections(self, data: Dataset) -> dict[str, str]:
        return _objections(
            INTERVALS, partial(intervals_objection, self.method, self.likelihood_for(data))
        )

    def intervals_for(self, data: Dataset) -> str:
        return "wald" if self.intervals in self.intervals_objections(data) else self.intervals

    def changing_objections(self, data: Dataset) -> dict[str, str]:
        return _objections(
            [] if self.uses_knowledge else ["drift"],
            lambda _: vary_objection(self.method, self.likelihood_for(data)),
        )

    def changing_for(self, data: Dataset) -> tuple[str, str]:
        """How which parameter changes."""
        names = [p.name for p in self.model.parameters]
        usual = min(transmission_parameters(self.model), default=names[0])
        how = "constant" if self.changing in self.changing_objections(data) else self.changing
        return how, self.changing_name if self.changing_name in names else usual

    def _shared_quantities(self, data: Dataset) -> dict[str, str]:
        found = {p.name: p.meaning for p in self.model.parameters}
        found[POPULATION] = mark("Population")
        found |= {c.name: c.meaning for c in self.model.compartments}
        family, roles = FAMILIES[self.noise_for(data)], self.roles(data)
        asked = self._own_quantities(data) if self.is_per_series else []
        named = [quantity.name for quantity in asked]
        fractions = [self.model.fraction_of(role, named) for role in roles]
        if not asked:
            fractions.insert(0, fraction())
        found |= {quantity.name: mark("Reported fraction") for quantity in fractions if quantity}
        if not METHODS[self.method].pools_noise:
            dispersions = family.dispersions(self.model, roles, named).values()
            found |= {quantity.name: family.parameter_meaning for quantity in dispersions}
        return found | dict.fromkeys(self._daily_noises(data), DAILY_NOISE_MEANING)

    def may_differ(self, data: Dataset) -> dict[str, str]:
        """The quantities that each group could have of its own, and what each means."""
        model, aspects = self.model, (Aspect.PARAMETER, Aspect.INITIAL_VALUE, Aspect.FRACTION)
        names = self._shared_quantities(data) if model.groups else {}
        return {
            name: meaning
            for name, meaning in names.items()
            if name != model.susceptible and any(model.is_a(aspect, name) for aspect in aspects)
        }

    def quantities(self, data: Dataset) -> dict[str, str]:
        """The names that can be set, and what each means."""
        differing = set(self.by_group) & set(self.may_differ(data))
        return {
            own: meaning
            for name, meaning in self._shared_quantities(data).items()
            for own in (self.model.in_groups(name) if name in differing else [name])
        }

    def _daily_noises(self, data: Dataset) -> list[str]:
        """On transmission, where the likelihood can follow it."""
        if not LIKELIHOODS[self.likelihood_for(data)].has_process_noise:
            return []
        noises = map(daily_noise, sorted(transmission_parameters(self.model)))
        return [noise.name for noise in noises if self.model.quantity(noise.name) == noise]

    def _own_quantities(self, data: Dataset) -> list[Quantity]:
        roles, family = self.roles(data), FAMILIES[self.noise_for(data)]
        if len(roles) < 2:
            return []
        own = [fraction(role) for role in roles]
        if family.parameter and not METHODS[self.method].pools_noise:
            own += [Quantity(Aspect.DISPERSION, family.parameter, role) for role in roles]
        return own

    def suggestion(self, data: Dataset) -> tuple[dict[str, QuantitySetting], list[Message]]:
        """Settings that suit these data where the user has made none, and the reason."""
        estimate = QuantitySetting(False)
        if (example := self.example) and not self.model.groups:
            fixed = {name: QuantitySetting(True, value) for name, value in example.fixed.items()}
            advice = [Message("advice", example.advice)] if example.advice else []
            return fixed | dict.fromkeys(example.free, estimate), advice
        own, roles = self.settings.get(POPULATION), self.roles(data)
        population = own.value if own and own.is_fixed else data.population
        if self.model.groups and not population:
            population = self.model.groups.population
        if not population:
            if (
                own
                or self.model.susceptible in self.settings
                or set(roles) >= set(self.model.compartment_names)
            ):
                return {}, []
            return {POPULATION: estimate}, [
                message(
                    "population_unknown",
                    "The data give no population, so N is estimated. If you know it, fix it.",
                )
            ]
        if data.truth or roles != ["cases"] or np.nansum(data["cases"]) > 0.1 * population:
            return {}, []
        days, spreading = TIME_UNITS[data.time_unit].days, transmission_parameters(self.model)
        rates = {
            p.name: p.default * days
            for p in self.model.parameters
            if p.unit == "rate" and p.name not in spreading
        }
        settings = {name: QuantitySetting(True, value) for name, value in rates.items()}
        assumed = [
            f"{self.model.label(n)} = {number(v)}"
            for n, v in rates.items()
            if n not in self.settings
        ]
        note = message(
            "rates_assumed",
            "New cases alone cannot tell how long people stay infectious, so this is assumed: "
            "{values}. Set it for your disease; R₀ depends on it.",
            values=listing(assumed),
        )
        return settings | dict.fromkeys(("rho", self.model.index_compartment), estimate), (
            [note] if assumed else []
        )

    def settings_for(self, data: Dataset) -> dict[str, QuantitySetting]:
        known = self.quantities(data)
        settings = dict.fromkeys(self._daily_noises(data), _NO_NOISE)
        settings |= self.suggestion(data)[0] | self.settings
        # A series has its own only where the fit is told of it, so each starts as it was shared.
        for own in self._own_quantities(data) if self.is_per_series else ():
            if own.aspect is Aspect.DISPERSION:
                usual = settings.get(own.subject, QuantitySetting(False))
            elif self.model.observable(own.series).shares_rho:
                usual = settings.get(own.subject, QuantitySetting(True, 1.0))
            else:
                usual = QuantitySetting(True, 1.0)
            settings.setdefault(own.name, usual)
        for name in known:  # So does a group's own. One without a value is estimated.
            shared, group = name_and_group(name)
            if group is not None:
                is_rate = shared in self.model.parameter_names
                settings.setdefault(
                    name, (is_rate and settings.get(shared)) or QuantitySetting(False)
                )
        return {name: setting for name, setting in settings.items() if name in known}

    def _times(self, data: Dataset) -> tuple[float, ...] | None:
        return (
            None if self.changing == "auto" else parse_times(self.change_times, data.calendar) or ()
        )

    def later_names(self, data: Dataset) -> list[str]:
        """The quantities that a changing parameter adds."""
        how, name = self.changing_for(data)
        count = len(self._times(data) or ()) if how == "given" else 0
        return (
            [drift(name).name]
            if how == "drift"
            else [after_changes(name, i + 1).name for i in range(count)]
        )

    def spec(self, data: Dataset, knowledge: Knowledge | None = None) -> FitSpec:
        """`knowledge` is the outbreak's."""
        if self.is_guided:
            return self.guided.spec(data, knowledge)
        spec = self.plain_spec(data)
        if not self.uses_knowledge:
            return spec
        spec = replace(spec, fixed={}, free=(), bounds={}, guesses={}, priors={})
        spec = self.guided.added_to(spec, knowledge)
        is_constant = not (spec.changes or spec.vary)
        return replace(spec, guidance=replace(spec.guidance or Guidance(), is_constant=is_constant))

    def plain_spec(self, data: Dataset) -> FitSpec:
        """As chosen by hand, without what is known of the disease."""
        settings = self.settings_for(data)
        free = {name: s for name, s in settings.items() if not s.is_fixed}
        how, name = self.changing_for(data)
        fixed = {n for n, s in settings.items() if s.is_fixed}
        unused = {n for n in self._daily_noises(data) if settings[n] == _NO_NOISE}
        settings = {n: s for n, s in settings.items() if n not in unused}
        priors = {
            n: prior
            for n, prior in self.priors.items()
            if takes_prior(self.method, self.model, n)
            and n not in fixed
            and n in (*self.quantities(data), *self.later_names(data))
        }
        return FitSpec(
            self.model,
            data,
            method=self.method,
            noise=self.noise_for(data),
            fixed={n: s.value for n, s in settings.items() if s.is_fixed and s.value is not None},
            free=tuple(free),
            bounds={
                n: (s.lower, s.upper) for n, s in free.items() if (s.lower, s.upper) != (None, None)
            },
            guesses={n: s.value for n, s in free.items() if s.value is not None},
            start=parse_time(self.start, data.calendar) if self.start.strip() else None,
            solver=self.solver,
            step=self.step if self.solver == "euler" else None,
            starts=self.starts,
            seed=self.seed,
            likelihood=self.likelihood_for(data),
            changes={name: self._times(data)} if how in ("auto", "given") else {},
            vary=((name,) if how == "drift" else ()),
            intervals=self.intervals_for(data),
            priors=priors,
            chains=self.chains,
            draws=self.draws,
            particles=self.particles,
        )
