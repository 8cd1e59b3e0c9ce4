"""What can be fixed or estimated: what it is, whose it is, and in which period it holds."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from epigui.core.base.messages import mark
from epigui.core.groups.groups import in_group

RHO = "rho"
DAILY_NOISE_MEANING = mark("Daily noise, as a share of the rate")
USUAL_DAILY_NOISE = 0.2  # Where a search for it starts: the median of its default prior.
DISPERSIONS = ("k", "shape", "sigma", "width")  # Each noise family has one of these, or none.


class Aspect(Enum):
    PARAMETER = "parameter"
    POPULATION = "population"
    INITIAL_VALUE = "initial value"
    FRACTION = "reported fraction"
    DISPERSION = "dispersion"
    DRIFT = "size of a parameter's random walk"
    DAILY_NOISE = "size of the white noise on a parameter"


@dataclass(frozen=True)
class Quantity:
    """`Model.quantity` gives the one that a name spells."""

    aspect: Aspect
    subject: str  # The parameter or compartment; otherwise N, rho or the dispersion's name.
    series: str = ""  # That it belongs to; empty where series share it.
    period: int = 1  # One more after each change of a parameter.
    group: str | None = None  # That it belongs to; None where groups share it.

    @cached_property
    def name(self) -> str:
        """The public spelling: beta, beta_2, walk_beta, rho_deaths, sigma_I, gamma[65+]."""
        if self.group is not None:
            return in_group(self.shared.name, self.group)
        if self.aspect is Aspect.DRIFT:
            return f"walk_{self.subject}"
        if self.aspect is Aspect.DAILY_NOISE:
            return f"noise_{self.subject}"
        if self.series:
            return f"{self.subject}_{self.series}"
        return self.subject if self.period == 1 else f"{self.subject}_{self.period}"

    @property
    def shared(self) -> "Quantity":
        """The one that holds for the groups which have none of their own."""
        return replace(self, group=None)

    @property
    def can_differ(self) -> bool:
        """Between groups."""
        return self.aspect is not Aspect.POPULATION and not self.is_process_noise

    @property
    def is_process_noise(self) -> bool:
        """Whether it is the size of some chance in the outbreak, which only a filter follows."""
        return self.aspect in (Aspect.DRIFT, Aspect.DAILY_NOISE)


def fraction(series: str = "") -> Quantity:
    return Quantity(Aspect.FRACTION, RHO, series)


def drift(parameter: str) -> Quantity:
    return Quantity(Aspect.DRIFT, parameter)


def daily_noise(parameter: str) -> Quantity:
    """The coefficient of variation of a parameter's mean over one day."""
    return Quantity(Aspect.DAILY_NOISE, parameter)


def after_changes(parameter: str, count: int) -> Quantity:
    return Quantity(Aspect.PARAMETER, parameter, period=count + 1)
