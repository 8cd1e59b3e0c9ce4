"""Simulated outbreaks, and series derived from real ones, for what the sources lack."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter
from sources import Panel

from epigui.core.base.arrays import Floats


def textbook(rng: Generator) -> Panel:
    """Single SEIR waves. In a large population they start with long exponential growth."""
    places, weeks, steps = 24, 70, 14
    population = log_uniform(rng, 1e3, 1e9, places)
    r0 = 1 + log_uniform(rng, 0.15, 3, places)
    onset = 7 / steps / rng.uniform(0.6, 8, places)
    recovery = 7 / steps / rng.uniform(2, 12, places)
    is_cut = rng.random(places) < 0.3
    cut_week, cut_r = rng.uniform(5, 25, places), rng.uniform(0.5, 1.1, places)
    susceptible, exposed = population.copy(), np.zeros(places)
    infectious = log_uniform(rng, 1, 30, places)
    cases, present = np.zeros((2, places, weeks))
    for step in range(weeks * steps):
        r = np.where(is_cut & (step > cut_week * steps), cut_r, r0)
        infected = -susceptible * np.expm1(-r * recovery * infectious / population)
        ill = onset * exposed
        susceptible -= infected
        exposed += infected - ill
        infectious += ill - recovery * infectious
        cases[:, step // steps] += ill
        present[:, step // steps] += infectious / steps
    is_stock = rng.random() < 0.15
    means = (present if is_stock else cases) * log_uniform(rng, 0.05, 1, (places, 1))
    noise = 0 if rng.random() < 0.5 else log_uniform(rng, 0.02, 0.3)
    values = [means, np.rint(means), counted(means, noise, rng)][rng.choice(3, p=[0.15, 0.25, 0.6])]
    return replace(_unnamed("textbook", values, rng), is_stock=is_stock)


def waves(rng: Generator) -> Panel:
    """SIRS in linked places, with seasons, drifting contacts and variants that escape immunity."""
    places, weeks, steps = 16, 330, 2
    shape = (places, weeks)
    shared = rng.uniform(0.2, 0.95)
    memory = rng.uniform(0.8, 0.97)
    drift = shared * wander(rng, weeks, memory) + (1 - shared**2) ** 0.5 * wander(
        rng, shape, memory
    )
    forcing = rng.uniform(0, 0.3)
    panel = _unnamed("waves", np.zeros(shape), rng)
    winter = np.cos(2 * np.pi * (year_fraction(panel) - rng.normal(0, 0.1)))
    r0 = rng.uniform(1.2, 2.5) * np.exp(forcing * winter + rng.uniform(0.03, 0.18) * drift)
    escape = (rng.random(weeks) < 1 / 50) * rng.uniform(0.1, 0.6, weeks)
    arrival = rng.integers(0, 5, places)
    waning, imported = 1 / log_uniform(rng, 30, 200), log_uniform(rng, 1e-6, 1e-4)
    speed = rng.uniform(0.4, 1)  # Generations in a step.
    susceptible, new = np.full(places, rng.uniform(0.6, 1)), np.full(places, imported)
    means = np.zeros(shape)
    for week in range(weeks):
        susceptible += (1 - susceptible) * (waning + escape[week - arrival] / 2)
        for _ in range(steps):
            force = (0.99 * new + 0.01 * new.mean() + imported) * r0[:, week]
            new = speed * -susceptible * np.expm1(-force) + (1 - speed) * new
            susceptible = np.maximum(susceptible - new, 0.01)
            means[:, week] += new
    return replace(panel, values=_reported(means, log_uniform(rng, 10, 3e4), rng))


def endemic(rng: Generator) -> Panel:
    """A yearly cycle with slow and fast anomalies, and occasional point-source outbreaks."""
    shape = (8, 400)
    panel = _unnamed("simulated endemic", np.zeros(shape), rng)
    angle = 2 * np.pi * (year_fraction(panel) - rng.random())
    cycle = np.cos(angle) + rng.uniform(0, 0.4) * np.cos(2 * angle + rng.uniform(0, 7))
    logs = rng.uniform(0, 1.1) * cycle + rng.uniform(0.05, 0.5) * wander(rng, shape, 0.995)
    logs += log_uniform(rng, 0.03, 0.35) * wander(rng, shape, rng.uniform(0.4, 0.92))
    logs += rng.uniform(0, 0.1) * wander(rng, shape[1], 0.8)
    outbreaks = (rng.random(shape) < 0.008) * rng.exponential(0.8, shape)
    means = np.exp(logs) * (1 + lfilter([0.6, 1], [1, -0.4], outbreaks))
    return replace(panel, values=_reported(means, log_uniform(rng, 2, 1000), rng))


def confirmed_influenza(percent: Panel, visits: Panel, rng: Generator) -> Panel:
    """Influenza-like illness above its summer floor, which rises and falls like admissions."""
    mix = rng.random()
    illness = percent.values**mix * visits.values ** (1 - mix)
    illness = np.where(illness > 0, illness, np.nan)
    floor = pd.DataFrame(illness.T).rolling(79, 20, center=True).quantile(0.15).to_numpy().T
    logs = np.log(illness / floor)
    national = pd.DataFrame(logs).mean().to_numpy()
    # Places whose floor is very low would otherwise have far steeper seasons.
    logs *= np.nanstd(national) / pd.DataFrame(logs.T).std().to_numpy()[:, None]
    own_share = rng.uniform(0.5, 0.9)
    ratio = np.exp(own_share * logs + (1 - own_share) * national)
    excess = (np.logaddexp(0, 2 * (np.nan_to_num(ratio) - rng.uniform(1.2, 2.2))) / 2) ** (
        rng.uniform(1, 1.4)
    )
    excess = delayed(excess, rng.uniform(0.1, 0.5))
    means = np.where(np.isfinite(ratio), excess + rng.uniform(0, 0.15), np.nan)
    # Seasons come earlier, later, faster and slower than the few on record.
    weeks = np.arange(means.shape[1])
    knots = weeks[::30]
    shifts = np.interp(weeks, knots, rng.normal(0, rng.choice([0, 3]), len(knots)))
    sizes = np.exp(np.interp(weeks, knots, rng.normal(0, 0.3, len(knots))))
    means = sizes * np.array([np.interp(weeks + shifts, weeks, row) for row in means])
    values = _reported(means, log_uniform(rng, 15, 600), rng, most_noise=0.15)
    return replace(percent, source="confirmed influenza", values=values)


def outcomes(cases: Panel, rng: Generator) -> Panel:
    """Deaths, admissions or beds that follow the cases, in a ratio that drifts."""
    kind = rng.choice(["deaths", "admissions", "beds"])
    is_known = cases.values >= 0
    filled = pd.DataFrame(np.where(is_known, cases.values, np.nan).T).ffill().fillna(0)
    delay = rng.uniform(1, 3) if kind == "deaths" else rng.uniform(0.2, 1.2)
    means = delayed(filled.to_numpy().T, delay) * log_uniform(rng, 0.005, 0.2)
    is_exact = cases.source == "textbook"
    if not is_exact:
        means *= np.exp(rng.uniform(0.2, 0.6) * wander(rng, means.shape, 0.98))
    values = counted(means, 0 if is_exact else log_uniform(rng, 0.02, 0.15), rng)
    if kind == "beds":
        values = np.rint(7 * delayed(values, rng.uniform(0.7, 2.5))) / rng.choice([1, 7])
    return replace(
        cases,
        values=np.where(is_known, values, np.nan),
        leading=cases.values,
        is_deaths=kind == "deaths",
        is_stock=kind == "beds",
    )


def year_fraction(panel: Panel) -> Floats:
    days = panel.week_ends - panel.week_ends.astype("datetime64[Y]")
    return np.asarray(days.astype(float) / 365.25)


def log_uniform(
    rng: Generator, least: float, most: float, shape: int | tuple[int, ...] = ()
) -> Floats:
    return np.exp(rng.uniform(np.log(least), np.log(most), shape))


def wander(rng: Generator, shape: int | tuple[int, ...], memory: float) -> Floats:
    """A stationary AR(1) process of unit variance along the last axis."""
    shocks = rng.normal(size=shape)
    shocks[..., 1:] *= (1 - memory**2) ** 0.5
    return np.asarray(lfilter([1], [1, -memory], shocks))


def delayed(values: Floats, mean_weeks: float) -> Floats:
    """By two geometric stages."""
    stay = mean_weeks / (2 + mean_weeks)
    return np.asarray(lfilter([(1 - stay) ** 2], [1, -2 * stay, stay**2], values))


def counted(means: Floats, noise: float | Floats, rng: Generator) -> Floats:
    """Poisson counts around means with log-normal noise."""
    noisy = np.maximum(np.nan_to_num(means), 0) * np.exp(noise * rng.normal(size=means.shape))
    return np.where(np.isnan(means), np.nan, rng.poisson(noisy))


def _reported(means: Floats, typical: Floats, rng: Generator, most_noise: float = 0.25) -> Floats:
    sizes = typical * rng.lognormal(0, 1, (len(means), 1)) / np.nanmean(means)
    return counted(means * sizes, log_uniform(rng, 0.02, most_noise, (len(means), 1)), rng)


def _unnamed(source: str, values: Floats, rng: Generator) -> Panel:
    places, weeks = values.shape
    ends = np.datetime64("2000-01-01") + rng.integers(365) + 7 * np.arange(weeks)
    return Panel(source, "", [""] * places, ends, values, np.full(places, 45.0))
