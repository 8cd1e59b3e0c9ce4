"""The public functions. They build the same specs as the window and the commands."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset
from epigui.core.data.examples import examples
from epigui.core.data.reader import read
from epigui.core.data.request import ColumnChoice, DataRequest, Step
from epigui.core.data.source import open_example, open_files
from epigui.core.data.times import parse_time
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.messages import EpiGUIError, InputError, NumericalError, require_one_of, tr
from epigui.core.models.library import load_model
from epigui.core.models.model import Model
from epigui.core.run import Result, run
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.report import export

__all__ = [
    "Dataset",
    "Description",
    "EpiGUIError",
    "FitResult",
    "InputError",
    "Model",
    "NumericalError",
    "SimulationResult",
    "describe",
    "fit",
    "load_example",
    "load_model",
    "read_data",
    "save_csv",
    "save_figure",
    "save_report",
    "simulate",
]


def _model(model: str | Path | Model) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _several(items: Iterable[str]) -> tuple[str, ...]:
    return (items,) if isinstance(items, str) else tuple(items)


def simulate(
    model: str | Path | Model,
    until: float,
    *,
    values: Mapping[str, float] | None = None,
    every: float = 1.0,
    method: str = "ode",
    step: float | None = None,
    time_unit: str = "day",
) -> SimulationResult:
    """Solve a model from time 0. `values` sets parameters, `N` and initial values by name."""
    spec = SimulationSpec(_model(model), until, dict(values or {}), every, method, step, time_unit)
    return run(spec)


def read_data(
    *paths: str | Path,
    time: str | None = None,
    where: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    first: object = None,
    last: object = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    clean: Iterable[str] = (),
) -> Dataset:
    """Read counts over time. `columns` maps a role to "column" or "column:new|total|current"."""
    chosen = tuple(ColumnChoice.parse(*pair) for pair in (columns or {}).items())
    request = DataRequest(
        time=time,
        where=dict(where or {}),
        columns=chosen or None,
        first=_text(first),
        last=_text(last),
        time_unit=time_unit,
        date_order=date_order,
        decimal=decimal,
        steps=tuple(map(Step.parse, _several(clean))),
    )
    return read(open_files(paths, sheet), request)


def load_example(name: str) -> Dataset:
    """The data of "iraq", "boarding-school" or "eyam", with their population."""
    require_one_of(tr("example"), name, examples())
    return read(open_example(examples()[name]), examples()[name].request)


def describe(
    data: Dataset, *, waves: Iterable[object] | None = None, series: str | None = None
) -> Description:
    """Summaries by wave, tests and fitted laws. `waves` lists their starts; None finds them."""
    starts = None if waves is None else tuple(parse_time(str(t), data.calendar) for t in waves)
    return run(DescriptionSpec(with_active(data), starts, series))


def fit(
    data: Dataset,
    model: str | Path | Model = "sir",
    *,
    method: str = "mle",
    noise: str | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Iterable[str] = (),
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    guesses: Mapping[str, float] | None = None,
    start: object = None,
    solver: str = "ode",
    step: float | None = None,
    starts: int = FitSpec.starts,
    seed: int = FitSpec.seed,
) -> FitResult:
    """Estimate the rates and noise parameters that are not `fixed`, and whatever is `free`."""
    spec = FitSpec(
        _model(model),
        data,
        method=method,
        noise=noise,
        fixed=dict(fixed or {}),
        free=_several(free),
        bounds=dict(bounds or {}),
        guesses=dict(guesses or {}),
        start=None if start is None else parse_time(str(start), data.calendar),
        solver=solver,
        step=step,
        starts=starts,
        seed=seed,
    )
    return run(spec)


def save_report(result: Result | Dataset, path: str | Path) -> None:
    """Write a self-contained HTML report."""
    export.write_report(export.document_of(result), Path(path))


def save_csv(result: Result | Dataset, folder: str | Path) -> list[Path]:
    """Write the result's tables into a folder, and return the files' paths."""
    return export.write_sheets(export.document_of(result), Path(folder))


def save_figure(result: Result | Dataset, path: str | Path, number: int = 1) -> None:
    """Write a figure, numbered as in the report, as PNG, SVG or PDF."""
    export.write_figure(export.numbered_figure(export.document_of(result), number), Path(path))
