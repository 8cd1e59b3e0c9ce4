"""The Forecast page: fan charts from an origin that can be dragged, and the backtest."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox, QLineEdit, QTabWidget

from epigui.core.base.messages import EpiGUIError, titled, tr
from epigui.core.drafts import each_place
from epigui.core.drafts.pages import Forecasting
from epigui.core.estimators.spec import FitResult
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.spec import (
    DESIGNS,
    Backtest,
    Forecast,
    ForecastSettings,
    Losses,
)
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    column,
    form,
    holder,
    label,
    row,
    set_tip,
    show_rows,
)
from epigui.gui.widgets.data_analysis_page import DataAnalysisPage
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.handles import Handles
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.places_dialog import Analysis
from epigui.report.blocks import Figure
from epigui.report.documents import name_of
from epigui.report.results.backtest import describe_backtest
from epigui.report.results.forecast import describe_forecast, forecaster_title, loss_figure

_JOB = "forecast"


class ForecastPage(DataAnalysisPage):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__(services, session)
        self.result: Forecast | None = None
        self.backtest: Backtest | None = None
        self._fit: FitResult | None = None
        self._origin: float | None = None
        self._is_framed = False
        self.forecaster, self.summary = Choice(), label(role="muted", wrap=True)
        self.horizon, self.weekly = NumberBox(28, width=64), QCheckBox(tr("Sum days to weeks"))
        self.period, self.threshold = (
            NumberBox(ForecastSettings.period, width=64),
            NumberBox(1, width=64),
        )
        set_tip(self.period, tr("In days. It is assumed where recoveries are not counted."))
        self.design = Choice({key: tr(title) for key, title in DESIGNS.items()})
        self.lags, self.seed = NumberBox(optional=True), NumberBox(1)
        self.lags.setPlaceholderText(tr("automatic"))
        self.layers = QLineEdit("16")
        self.latest_button = button(
            tr("From the last observation"), partial(self._move_origin, np.inf)
        )
        self.fan, self.scores = (
            DocumentView(services, stacked=True),
            DocumentView(services, stacked=True),
        )
        self.fan.splitter.setSizes([6400, 3600])
        self.scores.splitter.setSizes([4800, 5200])
        self.tabs = QTabWidget()
        for title, view in ((tr("Forecast"), self.fan), (tr("Backtest"), self.scores)):
            view.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(view, title)
        self.handles = Handles(self.fan.figures.plot.canvas, services.theme)
        hint = tr("Drag the line on the plot to see what would have been said then.")
        self._origins = holder(
            column(
                label(tr("Forecast origin"), "heading"),
                label(hint, "muted", wrap=True),
                row(self.latest_button, STRETCH),
                spacing=8,
            )
        )
        networks = form(
            (tr("Design"), self.design), (tr("Lags"), self.lags), (tr("Layers"), self.layers)
        )
        self._networks = holder(column(label(tr("Networks"), "heading"), networks, spacing=8))
        self._details = form(
            (tr("Days ahead"), self.horizon),
            (tr("Population"), self.population),
            (tr("Infectious period"), self.period),
            (tr("Ended below"), self.threshold),
            (tr("Seed"), self.seed),
        )
        settings = column(
            form((tr("Forecaster"), self.forecaster)),
            self.summary,
            self._details,
            self.weekly,
            self._origins,
            self._networks,
            STRETCH,
            margin=12,
            spacing=8,
        )
        self.lay_out(tr("Forecast"), settings, self.tabs)
        for box in (
            self.horizon,
            self.period,
            self.threshold,
            self.lags,
            self.seed,
        ):
            box.edited.connect(self._change)
        for signal in (self.weekly.clicked, self.design.chosen, self.layers.editingFinished):
            signal.connect(self._change)
        self.forecaster.chosen.connect(self._change_forecaster)
        self.tabs.currentChanged.connect(self._refresh)
        self.fan.figures.tabs.currentChanged.connect(self._frame)
        self.handles.dragged.connect(lambda _, time: self._move_origin(time, is_dragged=True))
        self.handles.dropped.connect(lambda _, time: self._move_origin(time))
        self._offer_forecasters("ensemble")
        services.project.register("forecasting", Forecasting(), self._choices, self._restore)
        services.project.shown.append(lambda: [self.result, self.backtest])

    def _choices(self) -> Forecasting:
        words = re.split(r"[\s,،]+", self.layers.text().strip())
        settings = ForecastSettings(
            self.weekly.isChecked(),
            None,  # The population is the outbreak's.
            self.period.value or 0.0,
            self.design.key,
            None if self.lags.value is None else int(self.lags.value),
            tuple(int(word) if word.isdecimal() and len(word) < 6 else 0 for word in words),
            int(self.seed.value or 0),
        )
        days, threshold = self.horizon.value or 0.0, self.threshold.value or 0.0
        return Forecasting(self.forecaster.key, days, threshold, settings, self._origin, self._fit)

    def _restore(self, saved: Forecasting) -> None:
        settings, self._fit, self._origin = saved.settings, saved.fit, saved.origin
        self._offer_forecasters(saved.forecaster)
        self.weekly.setChecked(settings.weekly)
        self.design.show_key(settings.design)
        self.layers.setText(", ".join(map(str, settings.layers)))
        for box, value in (
            (self.horizon, saved.days),
            (self.threshold, saved.threshold),
            (self.period, settings.period),
            (self.lags, settings.lags),
            (self.seed, settings.seed),
        ):
            box.show_value(value)
        self.result = self.backtest = None
        self.restart()

    def analyses(self) -> list[Analysis]:
        chosen = self._choices()
        title = titled(tr("Forecast"), forecaster_title(chosen.forecaster))
        both = [
            Analysis(title, partial(each_place.forecast_spec, chosen)),
            Analysis(tr("Backtest"), partial(each_place.backtest_spec, chosen)),
        ]
        return both if self.tabs.currentWidget() is self.fan else both[::-1]

    def exported(self) -> Forecast | Backtest | None:
        return self.result if self.tabs.currentWidget() is self.fan else self.backtest

    def _offer_forecasters(self, chosen: str) -> None:
        names = [*FORECASTERS, "fit"] if self._fit else list(FORECASTERS)
        self.forecaster.set_options({name: forecaster_title(name) for name in names})
        self.forecaster.show_key(chosen if chosen in names else "ensemble")

    def forget(self, are_other_counts: bool) -> None:
        self._services.jobs.cancel(_JOB)
        self.result = self.backtest = None
        if are_other_counts:
            self._fit = self._origin = None
        self._offer_forecasters(self.forecaster.key)

    def start_over(self) -> None:
        self.fan.show_document(None)
        self.handles.show_at([])
        self._change()

    def show_fit(self, fit: FitResult) -> None:
        self._fit, self._origin = fit, None
        self._offer_forecasters("fit")
        self.weekly.setChecked(False)
        self.settings.setEnabled(True)
        self.tabs.setEnabled(True)
        self.tabs.setCurrentWidget(self.fan)
        self._change()

    def _change(self) -> None:
        self.result, self.backtest, self._is_framed = None, None, False
        self.scores.show_document(None)
        self._refresh()

    def _change_forecaster(self) -> None:
        self.result = None
        if self.forecaster.key == "fit":
            self._origin = None
            self.weekly.setChecked(False)
        self._refresh()

    def _move_origin(self, time: float, is_dragged: bool = False) -> None:
        if is_dragged:  # An axis that moved would pull the line from under the pointer.
            self.fan.figures.plot.canvas.keep_zoom()
        if self._data:
            times = self._data.times
            self._origin = float(times[np.abs(times - time).argmin()]) if time < times[-1] else None
            self._is_framed, self.result = self._is_framed and time < np.inf, None
            self._refresh(is_checked=not is_dragged)

    def _refresh(self, *_: object, is_checked: bool = True) -> None:
        name, jobs = self.forecaster.key, self._services.jobs
        data = self._fit.spec.data if self._fit and name == "fit" else self._data
        if name in FORECASTERS:
            self.summary.setText(tr(FORECASTERS[name].summary))
        elif self._fit:
            self.summary.setText(name_of(self._fit))
        is_own = name != "fit" or self.tabs.currentWidget() is self.scores  # A fit brings its own.
        show_rows(self._details, ((self.population, is_own), (self.period, is_own)))
        for part in (self.weekly, self._origins, self._networks):
            part.setVisible(is_own)
        self.latest_button.setEnabled(self._origin is not None)
        self.offer_exports()
        if data is None or self.exported() is not None:
            jobs.cancel(_JOB)
            return
        chosen, work_on = self._choices(), self._services.project.work
        if self.tabs.currentWidget() is self.scores:
            work = work_on(chosen.backtest_spec(data, self._waves))
            jobs.submit(
                _JOB, Job(tr("Backtesting every forecaster"), work, self._show_scores, self._refuse)
            )
            return
        spec = replace(chosen.spec(data), is_checked=is_checked)
        job = Job(tr("Forecasting"), work_on(spec), self._show, self._refuse)
        if is_checked:
            jobs.submit(
                _JOB, replace(job, previewed=None if self._is_framed else self._show_losses)
            )
        else:
            jobs.follow(_JOB, job, patience=1.0)

    def _show_losses(self, losses: Losses) -> None:
        self.handles.show_at([])
        self.fan.text.show_blocks(())
        self.fan.figures.plot.show_figure(loss_figure([losses]))

    def _show(self, result: Forecast) -> None:
        self.result, blocks = result, describe_forecast(result).blocks
        self.banner.show_messages()
        self.offer_exports()
        self.fan.text.show_blocks(blocks)
        self.fan.figures.show_figures([block for block in blocks if isinstance(block, Figure)])
        self._frame(keeps_view=self._is_framed)

    def _frame(self, *_: object, keeps_view: bool = False) -> None:
        result, canvas = self.result, self.fan.figures.plot.canvas
        is_fan = result is not None and self.fan.figures.tabs.currentIndex() < len(result.fans)
        if not keeps_view:
            canvas.show_all()
        if result and is_fan and result.spec.fit is None:
            self.handles.show_at([result.origin], (result.past_times[0], result.past_times[-1]))
        else:
            self.handles.show_at([])
        self._is_framed = result is not None

    def _show_scores(self, backtest: Backtest) -> None:
        self.backtest = backtest
        self.banner.show_messages()
        self.offer_exports()
        self.scores.show_document(describe_backtest(backtest))

    def _refuse(self, error: EpiGUIError) -> None:
        self.banner.show_error(error)
        self.fan.text.show_blocks(())
        if self._origin is None:  # Otherwise the line stays, to be dragged back.
            self.fan.show_document(None)
            self.handles.show_at([])
