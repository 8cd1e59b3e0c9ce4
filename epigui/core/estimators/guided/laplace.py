"""The nested Laplace approximation (Rue, Martino and Chopin 2009, JRSS B 71:319).

Transmission and the other latent unknowns are integrated out at their mode, found by Fisher
scoring. The outer unknowns (periods, delays, shares, dispersions) climb what is left. Their joint
mode with transmission would not do: it favours whatever lets transmission change less, such as
short periods, by several standard deviations. The result is a mixture of normal distributions, one
for each size of the walk and of the noise.
"""

import math
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy.linalg import solve_triangular

from epigui.core.base.arrays import Floats
from epigui.core.base.progress import Progress
from epigui.core.estimators.guided.cholesky import log_determinant, no_curvature, root_of, solved
from epigui.core.estimators.guided.density import Density, Linearised
from epigui.core.estimators.guided.walk import Gaussian, Sizes, Walk

_MOST_ROUNDS, _MOST_STEPS = 60, 60
_SETTLED = 0.02  # A squared Newton step, in standard deviations.
_NEGLIGIBLE = 6.0  # In log weight, below the best component.
_NUDGE = 1e-4
_ADAPTING = range(2, 6)  # The rounds after which the volatility is renewed.


@dataclass(frozen=True, eq=False)
class Component:
    sizes: Sizes
    prior: Gaussian
    mean: Floats
    information: Floats
    log_weight: float

    @cached_property
    def root(self) -> Floats:
        """Most components are only weighed, and never need it."""
        return root_of(self.information)

    def points(self, normals: Floats) -> Floats:
        """For each column of standard normal draws."""
        moves = solve_triangular(self.root, normals, lower=True, trans="T", check_finite=False)
        return np.asarray(self.mean[:, None] + moves)


@dataclass(frozen=True, eq=False)
class Approximation:
    linearised: Linearised
    walk: Walk
    components: tuple[Component, ...]  # The heaviest first.
    converged: bool
    lacks_walk: bool  # Transmission was not let change freely, but the data clearly ask for that.
    tilt: Callable[[], Floats]  # Only the sampler needs it; see `_Search.tilt`.
    component_at: Callable[[Sizes], Component]  # For any place on the grid.

    @property
    def weights(self) -> Floats:
        weights = np.exp([c.log_weight - self.components[0].log_weight for c in self.components])
        return np.asarray(weights / weights.sum())


def _marginal(root: Floats, some: list[int]) -> tuple[Floats, Floats]:
    """The information about some of the coordinates, and their columns of the covariance."""
    units = np.zeros((len(root), len(some)))
    units[some, range(len(some))] = 1.0
    columns = solved(root, units)
    return np.asarray(np.linalg.inv(columns[some]), dtype=np.float64), columns


class _Search:
    def __init__(self, density: Density, walk: Walk, point: Floats, variance_factor: float) -> None:
        self.density, self.walk, self._variance_factor = density, walk, variance_factor
        self.outer = density.unknowns.outer_size
        self.sizes = walk.first_guess
        # The slope of what integrating out adds to the log posterior, by the outer unknowns.
        self.correction = np.zeros(len(point))
        self.hold(is_steady=False)
        at = density.forward.at(point, True)
        if not math.isfinite(density.log_likelihood(at)):
            raise no_curvature()
        self.here = density.linearised(at)
        self.renew_chance()

    def renew_chance(self) -> None:
        """Few infections scatter about their expectation. Taken from the fit so far."""
        daily = self.here.at.solution.flows[:, 0]
        infections = np.maximum(np.add.reduceat(daily, self.walk.edges[:-1]), 0.0)
        chance = self._variance_factor / (infections + self._variance_factor + 1e-300)
        self.walk = replace(self.walk, chance=chance)
        self.prior = self.walk.gaussian(self.sizes)

    def try_step(self, step: Floats, least: float) -> bool:
        at = self.density.forward.at(self.here.at.point + step, True)
        if not self.density.log_posterior(at, self.prior) > least:
            return False
        self.here = self.density.linearised(at)
        return True

    def climb_latent(self, settled: float) -> bool:
        """Fisher scoring with Levenberg's damping, at fixed outer unknowns."""
        inner, damping = slice(self.outer, None), 0.0
        step = np.zeros(len(self.correction))
        for _ in range(_MOST_STEPS):
            gradient, information = self.here.with_prior(self.prior)
            gradient, information = gradient[inner], information[inner, inner]
            newton = solved(root_of(information), gradient)
            if newton @ gradient < settled:
                return True
            value = self.density.log_posterior(self.here.at, self.prior)
            for _ in range(14):
                step[inner] = newton
                if damping:
                    damped = information + damping * np.eye(len(gradient))
                    step[inner] = solved(root_of(damped), gradient)
                if self.try_step(step, value) or self.try_step(step / 3, value):
                    damping = damping / 10 if damping > 0.1 else 0.0
                    break
                damping = max(10 * damping, 1.0)
            else:
                return bool(newton @ gradient < 0.5)
        return False

    def renew_correction(self, unknowns: Iterable[int]) -> None:
        """Half the log determinant's slope, as the latent unknowns follow each outer one."""
        inner = slice(self.outer, None)
        information = self.here.with_prior(self.prior)[1]
        root = root_of(information[inner, inner])
        following = -solved(root, information[inner, : self.outer])
        for i in unknowns:
            direction = np.concatenate([np.eye(self.outer)[i], following[:, i]])
            at = self.density.forward.at(self.here.at.point + _NUDGE * direction, True)
            nudged = self.density.linearised(at).with_prior(self.prior)[1]
            change = log_determinant(root_of(nudged[inner, inner])) - log_determinant(root)
            self.correction[i] = -0.5 * change / _NUDGE

    def hold(self, is_steady: bool) -> None:
        """What only the roughness of transmission could tell keeps its prior, in a cut posterior.

        A random walk is not so true to life that a period should be learnt from it. Steady
        transmission is constant, and has hardly any noise.
        """
        plan = self.density.forward.plan
        self.held = [plan.unknowns.index[name] for name in plan.unidentified(is_steady)]

    def _to_centres(self) -> Floats:
        return np.asarray((self.density.unknowns.centres - self.here.at.point)[self.held])

    def component(self, sizes: Sizes) -> Component:
        prior = self.prior if sizes == self.sizes else self.walk.gaussian(sizes)
        gradient, information = self.here.with_prior(prior)
        root, gradient = root_of(information), gradient + self.correction
        step, log_volume = solved(root, gradient), -0.5 * log_determinant(root)
        if held := self.held:
            # Their marginal is exchanged for their prior; given them, the rest stay as they were.
            marginal, columns = _marginal(root, held)
            precisions, to_centres = self.density.unknowns.precisions[held], self._to_centres()
            information[np.ix_(held, held)] += np.diag(precisions) - marginal
            gradient[held] += precisions * to_centres - marginal @ step[held]
            step += columns @ (marginal @ (to_centres - step[held]))
            log_volume += 0.5 * (np.linalg.slogdet(marginal)[1] - np.log(precisions).sum())
        log_weight = (
            self.walk.log_priors[sizes]
            + prior.log_density(self.here.at.solution.log_transmission)
            + 0.5 * step @ gradient
            + log_volume
        )
        return Component(sizes, prior, self.here.at.point + step, information, float(log_weight))

    def components(self, reach: float) -> list[Component]:
        """Those next to any that is within `reach` of the heaviest, which comes first."""
        found, spread = {self.sizes: self.component(self.sizes)}, set()
        while True:
            best = max(one.log_weight for one in found.values())
            waiting = [
                s for s, c in found.items() if s not in spread and c.log_weight >= best - reach
            ]
            if not waiting:
                return sorted(found.values(), key=lambda one: -one.log_weight)
            spread.update(waiting)
            for sizes in {near for one in waiting for near in self.walk.neighbours(one)}:
                if sizes not in found:
                    found[sizes] = self.component(sizes)

    def renew_sizes(self) -> bool:
        """Moves only for a clear gain, so that two close rivals do not take turns."""
        found = self.components(0.0)
        own = next(one for one in found if one.sizes == self.sizes)
        if found[0].log_weight < own.log_weight + 0.7:
            return False
        self.sizes, self.prior = found[0].sizes, found[0].prior
        return True

    def renew_volatility(self) -> None:
        """Only once transmission clearly changes, or the walk would shape itself to noise."""
        here, constant = self.component(self.sizes), self.component(Sizes(0, self.sizes.noise))
        if here.log_weight > constant.log_weight + _NEGLIGIBLE:
            slopes = self.here.transmission_slopes
            covariance = slopes @ solved(here.root, slopes.T)
            transmission = self.here.at.solution.log_transmission
            self.walk = self.walk.adapted(self.sizes, transmission, covariance)
            self.prior = self.walk.gaussian(self.sizes)

    def lacks_walk(self, best: Component) -> bool:
        """The residuals cannot show it, since daily noise in transmission takes up the change."""
        if self.walk.is_smooth:
            return False
        smooth = copy(self)
        smooth.walk = replace(self.walk, is_smooth=True)
        smooth.sizes = smooth.walk.first_guess
        smooth.prior = smooth.walk.gaussian(smooth.sizes)
        return smooth.components(0.0)[0].log_weight > best.log_weight + _NEGLIGIBLE

    def tilt(self) -> Floats:
        """The slope that, added to the posterior, centres the held unknowns on their priors."""
        tilt, held = np.zeros(len(self.correction)), self.held
        if held:
            self.renew_correction(range(self.outer))
            gradient, information = self.here.with_prior(self.prior)
            marginal, columns = _marginal(root_of(information), held)
            step = (gradient + self.correction) @ columns
            tilt[held] = marginal @ (self._to_centres() - step)
        return tilt

    def outer_step(self) -> tuple[Floats, float]:
        """With its squared length in the outer unknowns' own standard deviations."""
        here = self.component(self.sizes)
        step = here.mean - self.here.at.point
        covariance = solved(here.root, np.eye(len(step), self.outer))[: self.outer]
        own = step[: self.outer]
        return step, float(own @ np.linalg.solve(covariance, own))


def approximate(
    density: Density, walk: Walk, point: Floats, variance_factor: float, progress: Progress
) -> Approximation:
    search = _Search(density, walk, point, variance_factor)
    outer, converged = search.outer, False
    reach = np.minimum(1.5 * density.unknowns.precisions[:outer] ** -0.5, 1.0)
    before, scale, moves = np.zeros(outer), 1.0, 0
    for round_ in range(_MOST_ROUNDS):
        progress.update(1 - 0.85**round_)
        # The squared step is a sum over all unknowns, and may be rough while the priors move.
        settled = len(point) / (5000 if round_ > _ADAPTING[-1] else 100)
        is_at_mode = search.climb_latent(settled)
        has_moved = round_ >= 2 and moves < 12 and search.renew_sizes()
        if has_moved:
            moves, scale = moves + 1, 1.0
            is_at_mode = search.climb_latent(settled)
        search.renew_correction(set(range(outer)) - set(search.held))
        step, length = search.outer_step()
        if round_ > _ADAPTING[-1] and length < _SETTLED and not has_moved:
            converged = is_at_mode
            break
        own = step[:outer] / reach
        scale = scale / 2 if own @ before < 0 else min(1.5 * scale, 1.0)
        before = own
        step *= scale / max(float(np.abs(own).max(initial=0.0)), 1.0)
        # The ridge is curved, so the posterior may fall until the latent unknowns have followed.
        least = density.log_posterior(search.here.at, search.prior) - 20 - len(step) / 2
        for _ in range(12):
            if search.try_step(step, least):
                break
            step /= 2
        if round_ in _ADAPTING:
            search.renew_volatility()
        if round_ == _ADAPTING[-1] and not density.forward.plan.is_prolonged:
            search.hold(search.walk.is_steady(search.sizes))
        if round_ < 12:
            search.renew_chance()
    components = search.components(_NEGLIGIBLE)
    kept = tuple(c for c in components if c.log_weight > components[0].log_weight - _NEGLIGIBLE)
    return Approximation(
        search.here,
        search.walk,
        kept,
        converged,
        search.lacks_walk(kept[0]),
        cache(search.tilt),
        cache(search.component),
    )
