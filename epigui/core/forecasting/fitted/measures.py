"""Measures: their dates, their checks, and what they do in each step."""

import math
import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, message, require_one_of, tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.ages import CITATION, age_groups, countries_with_contacts
from epigui.core.data.countries import country_named
from epigui.core.data.dataset import NATIONAL_POPULATION, Dataset
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.forecasting.fitted.courses import Effects
from epigui.core.forecasting.spec import CLOSURE, CUT, VACCINATION, Measure
from epigui.core.groups.groups import EVERYWHERE, SETTINGS, Groups
from epigui.core.models.mixing import contact_parameter

CAMPAIGN_DAYS = 30
_SAME_POPULATION = 0.3  # As a log ratio. Further apart, the name is of some other place.


def shortest_span(data: Dataset) -> float:
    """What a measure's first "day" covers: a day, or without dates a unit of time or a row."""
    return 1 / TIME_UNITS[data.time_unit].days if data.calendar else min(1.0, data.interval)


def dated(measure: Measure, data: Dataset, origin: float) -> Measure:
    day = shortest_span(data)
    start, end = origin + day if measure.start is None else measure.start, measure.end
    if end is None and measure.kind == VACCINATION:
        end = start + max(CAMPAIGN_DAYS / TIME_UNITS[data.time_unit].days - day, 0.0)
    if end is not None and end < start - 1e-9:
        raise InputError(
            "bad_measure",
            "A measure cannot end on {end}, before it starts on {start}.",
            end=data.time_text(end),
            start=data.time_text(start),
        )
    return replace(measure, start=start, end=end)


def span_of(measure: Measure, data: Dataset, origin: float) -> tuple[float, float]:
    """Of one that is `dated`. A time names the end of its day, as a row's does."""
    assert measure.start is not None
    first = measure.start - shortest_span(data)
    if measure.start > origin + 1e-9:
        first = max(first, origin)
    return first, math.inf if measure.end is None else measure.end


@lru_cache(maxsize=16)
def _contacts_of(name: str) -> Groups | None:
    country = country_named(name)
    known = {country_named(one): one for one in countries_with_contacts()}
    return age_groups(known[country]) if country and country in known else None


def _national_contacts(data: Dataset) -> Groups | None:
    """Of the country that the reader found, or that the data are named after and as large as."""
    places = [str(note.values["place"]) for note in data.notes if note.code == NATIONAL_POPULATION]
    for name in (*places, data.name, *re.split(r"[,:;()،]| in ", data.name)):
        country = country_named(name)
        ratio = data.population / country.population if country and data.population else math.inf
        if country and abs(math.log(ratio)) < _SAME_POPULATION:
            return _contacts_of(country.name)
    return None


def _contacts(spec: FitSpec) -> Groups | None:
    return spec.model.groups or _national_contacts(spec.data)


def closure_settings(fit: FitResult) -> tuple[str, ...]:
    """The settings that can be closed; none if the fit's contacts are not known by setting."""
    groups = _contacts(fit.spec)
    return tuple(name for name in groups.settings if name != EVERYWHERE) if groups else ()


def _closable(spec: FitSpec, setting: str) -> Groups:
    groups = _contacts(spec)
    if groups is None or groups.settings == (EVERYWHERE,):
        raise InputError(
            "no_settings",
            "A closure needs contacts by setting: fit age groups, or the counts of a whole country "
            "that has contact matrices. Otherwise give it as a cut in transmission.",
        )
    require_one_of(tr("contact setting"), setting, groups.settings)
    return groups


@lru_cache(maxsize=256)
def _transmission_left(groups: Groups, factors: tuple[float, ...]) -> float:
    """R is in proportion to the leading eigenvalue of the contacts."""
    if min(factors) == 1:
        return 1.0
    contacts = np.tensordot(factors, groups.matrices, 1)
    return float(np.abs(np.linalg.eigvals(contacts)).max()) / groups.leading_eigenvalue


def closure_note(measure: Measure, spec: FitSpec) -> Message | None:
    groups = _closable(spec, measure.setting)
    if spec.model.groups:
        return None
    factors = tuple(1 - measure.share * (name == measure.setting) for name in groups.settings)
    return message(
        "closure_as_cut",
        "{setting}: {share} fewer are taken as a cut in transmission of {cut}, by the contact "
        "matrices of {country} ({source}). That holds if contacts are as before the COVID-19 "
        "pandemic, and all ages spread it alike.",
        setting=Message("", SETTINGS[measure.setting]),
        share=f"{measure.share:.0%}",
        cut=f"{1 - _transmission_left(groups, factors):.1%}",
        country=groups.source,
        source=CITATION,
    )


def effects_of(
    measures: tuple[Measure, ...], spec: FitSpec, origin: float, edges: Floats
) -> Effects:
    """Cuts multiply. One that covers a part of a step acts by as much."""
    transmission, protected = np.ones(len(edges) - 1), np.zeros(len(edges))
    contacts: dict[str, Floats] = {}
    groups = None
    for one in measures:
        first, last = span_of(one, spec.data, origin)
        covered = np.diff(np.clip(edges, first, last)) / np.diff(edges)
        left = 1 - one.share * np.round(covered, 6)
        if one.kind == CUT:
            transmission *= left
        elif one.kind == CLOSURE:
            groups = _closable(spec, one.setting)
            contacts[one.setting] = contacts.get(one.setting, 1.0) * left
        else:
            done = np.clip((edges - first) / (last - first), 0.0, 1.0)
            protected += one.share * one.efficacy * done
    if groups and not spec.model.groups:
        table = np.array([contacts.pop(s, np.ones(len(transmission))) for s in groups.settings])
        transmission *= [_transmission_left(groups, tuple(step)) for step in table.T.tolist()]
    protection = np.diff(protected) / np.maximum(1 - protected[:-1], 1e-12)
    factors = {contact_parameter(setting): left for setting, left in contacts.items()}
    return Effects(transmission, np.clip(protection, 0.0, 1.0), factors)
