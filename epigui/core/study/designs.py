"""Design files. The presets are read exactly like a user's own."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from epigui.core.base.handwritten.lines import Place
from epigui.core.base.handwritten.records import Rules, TomlFile, read_toml
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.base.outputs import write_output
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.laboratory.regrouping import regrouped
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models import library
from epigui.core.models.model import Model
from epigui.core.models.settings import defaults
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.study.spec import PROCESSES, Estimator, StudySpec

# Up to 2, a design's format is that of the model that it may hold, and `ekf` is the plain filter.
FORMAT = 3
MAX_FILE_SIZE = 1_000_000
_NOT_SAVED = ("workers", "scheduler")  # A file from elsewhere must not choose where work is sent.
T = TypeVar("T")


@cache
def presets() -> dict[str, StudySpec]:
    paths = sorted((RESOURCES / "studies").glob("*.toml"), reverse=True)
    return {path.stem: load_design(path) for path in paths}


def preset_or_file(name: str | Path) -> StudySpec:
    if Path(name).suffix or Path(name).exists():
        return load_design(Path(name))
    require_one_of(tr("preset"), str(name), presets())
    return presets()[str(name)]


def _model(file: TomlFile, given: Any, place: Place) -> Model:
    if isinstance(given, dict):
        return library.model_from(file, given, place)
    name = file.value(str, given, place)
    is_file = name.lower() not in library.built_in_models() and Path(name).suffix
    try:
        return library.load_model(file.path.parent / name if is_file else name)
    except InputError as error:
        raise file.fault(place, error.message, error.code) from None


def _priors(file: TomlFile, given: Any, place: Place) -> dict[str, Prior]:
    priors = []
    for name, text in file.value(dict[str, str], given, place).items():
        try:
            priors.append(Prior.parse(name, text))
        except InputError as error:
            raise file.fault((*place, name), error.message, error.code) from None
    return dict(priors)


_RULES = Rules(
    "bad_design_file",
    "unknown_choice",
    choices={
        (StudySpec, "process"): PROCESSES,
        (StudySpec, "noises"): dict.fromkeys([*FAMILIES, *DRAW_DISTRIBUTIONS]),
        (Estimator, "method"): METHODS,
        (Estimator, "likelihood"): LIKELIHOODS,
        (Estimator, "noise"): FAMILIES,
    },
    readers={(StudySpec, "model"): _model, (Estimator, "priors"): _priors},
    left_out=[(StudySpec, key) for key in _NOT_SAVED],
)


def load_design(path: Path) -> StudySpec:
    file = read_toml(path, MAX_FILE_SIZE, FORMAT, _RULES)
    spec = file.record(StudySpec, file.content, name=path.stem)
    if file.version >= 3:
        return spec
    plain = (replace(e, method="ekf-plain") if e.method == "ekf" else e for e in spec.estimators)
    return replace(spec, estimators=tuple(plain))


def prior_texts(priors: dict[str, Prior]) -> dict[str, str]:
    return {
        ("1/" if prior.reciprocal else "")
        + name: f"{prior.distribution}({', '.join(f'{v:.15g}' for v in prior.arguments)})"
        for name, prior in priors.items()
    }


def _set_fields(record: object) -> dict[str, Any]:
    return {k: v for k, v in vars(record).items() if v is not None and k not in _NOT_SAVED}


def save_design(spec: StudySpec, path: Path) -> None:
    names = [name for name, model in library.built_in_models().items() if model == spec.model]
    content = _set_fields(spec) | {
        "model": names[0] if names else library.model_content(spec.model),
        "estimators": [_set_fields(e) | {"priors": prior_texts(e.priors)} for e in spec.estimators],
    }
    has_filter = any(e.method in ("ekf", "ekf-plain") for e in spec.estimators)
    version = max(library.format_needed(spec.model), 3 if has_filter else 1)
    write_output(path, tomli_w.dumps({"format": version, **content}).encode(errors="replace"))


def _chosen(what: str, options: dict[str, T], names: Collection[str]) -> dict[str, T]:
    keys = {key.lower(): key for key in options} | {key: key for key in options}
    for name in names:
        if name.lower() not in keys:
            require_one_of(what, name, options)
    wanted = {keys.get(name) or keys[name.lower()] for name in names}
    return {key: value for key, value in options.items() if key in wanted or not names}


def narrowed(
    spec: StudySpec, scenarios: Collection[str], noises: Collection[str], lengths: Collection[int]
) -> StudySpec:
    """Only these scenarios and noise distributions, at these lengths; none means all."""
    return replace(
        spec,
        scenarios=_chosen(tr("scenario"), spec.scenarios, scenarios),
        noises=_chosen(tr("noise distribution of this design"), spec.noises, noises),
        lengths=tuple(dict.fromkeys(lengths)) or spec.lengths,
    )


def overridden(spec: StudySpec, **given: Any) -> StudySpec:
    """None keeps the design's own."""
    return replace(spec, **{name: value for name, value in given.items() if value is not None})


def design_for(simulation: SimulationSpec) -> StudySpec:
    """A small study to start from: can the rates be found again from counts of this outbreak?"""
    simulation = regrouped(simulation, None)[0]  # A study is of one population.
    model = simulation.model
    values = defaults(model) | simulation.values
    parameters = {p.name: values.pop(p.name) for p in model.parameters}
    values.pop(model.susceptible, None)
    return StudySpec(
        model.name,
        model,
        scenarios={"1": parameters},
        lengths=(20, 40),
        noises={"poisson": 1.0},
        observed=tuple(name for name in model.compartment_names if name != model.susceptible),
        estimated=tuple(
            p.name for p in model.parameters if p.unit == "rate" and parameters[p.name]
        ),
        estimators=tuple(Estimator(method, method) for method in ("ls", "mle", "mcmc")),
        values=values,
        every=float(f"{simulation.until / 80:.1g}"),
        replicates=50,
    )
