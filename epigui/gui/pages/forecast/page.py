"""The Forecast page: fan charts from any origin, measures to try on them, and the backtest."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget

from epigui.core.base.messages import EpiGUIError, message, titled, tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.quality import is_daily
from epigui.core.drafts import each_place
from epigui.core.drafts.pages import Forecasting
from epigui.core.estimators.spec import FitResult
from epigui.core.forecasting.elsewhere import has_other_places
from epigui.core.forecasting.fitted.measures import closure_settings
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.spec import FIT, Backtest, Capacity, Forecast, Losses, Measure
from epigui.core.project.kinds import has_other_data
from epigui.gui.pages.forecast.answer import Answer
from epigui.gui.pages.forecast.fits import Fits
from epigui.gui.pages.forecast.settings_form import SettingsForm
from epigui.gui.pages.forecast.what_if_panel import WhatIfPanel
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import STRETCH, Choice, column, form, label, set_tip
from epigui.gui.widgets.data_analysis_page import DataAnalysisPage
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.handles import Handles
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.places_dialog import Analysis
from epigui.gui.widgets.ticks import Tick
from epigui.gui.widgets.time_box import TimeBox
from epigui.report.blocks import Document, Paragraph
from epigui.report.documents import name_of
from epigui.report.results.backtest import describe_backtest
from epigui.report.results.forecast_titles import forecaster_title

_JOB = "forecast"
_LEARNING = ("mlp", "hybrid", "lstm")


class ForecastPage(DataAnalysisPage):
    fit_wanted = Signal()

    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__(services, session)
        self.result: Forecast | None = None
        self.backtest: Backtest | None = None
        self._fit: FitResult | None = None
        self._origin: float | None = None
        self._capacity: Capacity | None = None
        self._knowledge = session.knowledge
        self._fits = Fits(services.project, session.data)
        self._is_framed = False
        self.forecaster, self.summary = Choice(), label(role="muted", wrap=True)
        self.horizon, self.weekly = NumberBox(28, width=64), Tick(tr("Sum days to weeks"))
        self.origin, self.capacity = TimeBox(), NumberBox(optional=True)
        set_tip(self.origin, tr("Drag the line on the plot to see what would have been said then."))
        set_tip(
            self.capacity,
            tr("For the series in view: the beds that there are, or the cases in one observation."),
        )
        self.other_places = Tick(tr("Use the file's other places"))
        self.other_places.setChecked(True)
        self.what_if, self.details = WhatIfPanel(), SettingsForm(self.population)
        self.answer, self.scores = Answer(services), DocumentView(services)
        self.scores.splitter.setSizes([5700, 4300])
        self.tabs = QTabWidget()
        for title, view in ((tr("Forecast"), self.answer), (tr("Backtest"), self.scores)):
            view.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(view, title)
        self.figures = self.answer.view.figures
        self.handles = Handles(self.figures.plot.canvas, services.theme)
        settings = column(
            form((tr("Forecaster"), self.forecaster)),
            self.summary,
            form(
                (tr("Days ahead"), self.horizon),
                (tr("Forecast origin"), self.origin),
                (tr("Capacity"), self.capacity),
            ),
            self.weekly,
            self.other_places,
            self.what_if,
            self.details,
            STRETCH,
            margin=12,
            spacing=8,
        )
        self.lay_out(tr("Forecast"), settings, self.tabs)
        self._connect()
        self._offer_forecasters("ensemble")
        services.project.register("forecasting", Forecasting(), self._choices, self._restore)
        services.project.shown.append(lambda: [self.result, self.backtest])

    def _connect(self) -> None:
        for signal in (
            self.horizon.edited,
            self.other_places.clicked,
            self.details.edited,
        ):
            signal.connect(self._change)
        self.weekly.clicked.connect(self._change_rows)
        self.forecaster.chosen.connect(self._change_forecaster)
        self.capacity.edited.connect(self._set_capacity)
        self.what_if.edited.connect(self._change_measures)
        self.what_if.fit_wanted.connect(self.fit_wanted)
        self.tabs.currentChanged.connect(self._refresh)
        self.figures.tabs.currentChanged.connect(self._frame)
        self.origin.edited.connect(self._type_origin)
        self.handles.dragged.connect(lambda _, time: self._move_origin(time, is_dragged=True))
        self.handles.dropped.connect(lambda _, time: self._move_origin(time))
        self._session.changed.connect(self._follow_disease)

    def _choices(self) -> Forecasting:
        return Forecasting(
            self.forecaster.key,
            self.horizon.value or 0.0,
            self.details.threshold.value or 0.0,
            self.details.settings(self.weekly.isChecked()),
            self._origin,
            self._fit,
            self.what_if.measures,
            self._capacity,
            not self.other_places.isChecked(),
        )

    def _restore(self, saved: Forecasting) -> None:
        self._fit, self._origin, self._capacity = saved.fit, saved.origin, saved.capacity
        self._fits.start_again(self._data)
        self._offer_forecasters(saved.forecaster)
        self.horizon.show_value(saved.days)
        self.weekly.setChecked(saved.settings.weekly)
        self.other_places.setChecked(not saved.is_alone)
        self.details.show_settings(saved.settings, saved.threshold)
        self.what_if.show_measures(saved.measures)
        self.result = self.backtest = None
        self.restart()

    def analyses(self) -> list[Analysis]:
        chosen = self._choices()
        title = titled(tr("Forecast"), forecaster_title(chosen.forecaster))
        both = [
            Analysis(title, partial(each_place.forecast_spec, chosen)),
            Analysis(tr("Backtest"), partial(each_place.backtest_spec, chosen)),
        ]
        return both if self.tabs.currentWidget() is self.answer else both[::-1]

    def exported(self) -> Forecast | Backtest | None:
        return self.result if self.tabs.currentWidget() is self.answer else self.backtest

    def _offer_forecasters(self, chosen: str) -> None:
        names = [*FORECASTERS, FIT] if self._fit else list(FORECASTERS)
        self.forecaster.set_options({name: forecaster_title(name) for name in names})
        self.forecaster.show_key(chosen if chosen in names else "ensemble")

    def forget(self, are_other_counts: bool) -> None:
        self._services.jobs.cancel(_JOB)
        self.result = self.backtest = None
        if are_other_counts:
            chosen = self._fits.exchanged(self._choices(), self._data)
            self._fit, self._origin, self._capacity = chosen.fit, chosen.origin, chosen.capacity
            self.what_if.show_measures(chosen.measures)
            self._offer_forecasters(chosen.forecaster)

    def _follow_disease(self) -> None:
        if self._session.knowledge != self._knowledge:
            self._knowledge, self.result, self.backtest = self._session.knowledge, None, None
            self.restart()

    def showEvent(self, event: QShowEvent) -> None:
        if fit := self._fits.newly_made(self._data):
            self._fit = fit
            self.restart()
        super().showEvent(event)

    def start_over(self) -> None:
        self._fit = self._fit or self._fits.latest(self._data)
        self._offer_forecasters(self.forecaster.key)
        self.answer.show_result(None)
        self.handles.show_at([])
        self._change()

    def show_fit(self, fit: FitResult, tries_measures: bool = False) -> None:
        self._fits.newly_made(self._data)  # This one is chosen over any later one.
        self._fit, self._origin = fit, None
        self._offer_forecasters(FIT)
        if tries_measures and not self.what_if.measures:
            self.what_if.show_measures((Measure(),))
        self.settings.setEnabled(True)
        self.tabs.setEnabled(True)
        self.tabs.setCurrentWidget(self.answer)
        self._change()

    def _change(self) -> None:
        self.result, self.backtest, self._is_framed = None, None, False
        self.answer.show_record(None)
        self._refresh()

    def _change_forecaster(self) -> None:
        self.result = None
        self._refresh()

    def _change_measures(self) -> None:
        self.result = None
        self._offer_forecasters(FIT)
        self._refresh(is_followed=True)

    def _change_rows(self) -> None:
        """A flow's capacity is for one row, so it follows the sums."""
        fan, capacity = self.answer.fan_of(self._capacity), self._capacity
        if capacity and fan and fan.is_flow and self._counts and is_daily(self._counts):
            factor = 7 if self.weekly.isChecked() else 1 / 7
            self._capacity = replace(capacity, level=float(f"{capacity.level * factor:.10g}"))
        self._change()

    def _set_capacity(self, level: float | None) -> None:
        if fan := self.answer.fan:
            self._capacity = None if level is None else Capacity(fan.role, level)
            self.result = None
        self._refresh()

    @property
    def _counts(self) -> Dataset | None:
        return self._fit.spec.data if self._fit and self.forecaster.key == FIT else self._data

    def _type_origin(self, time: float | None) -> None:
        self._is_framed = False
        self._move_origin(np.inf if time is None else time)

    def _move_origin(self, time: float, is_dragged: bool = False) -> None:
        if is_dragged:  # An axis that moved would pull the line from under the pointer.
            self.figures.plot.canvas.keep_zoom()
        if data := self._counts:
            times = data.times
            self._origin = float(times[np.abs(times - time).argmin()]) if time < times[-1] else None
            self.result = None
            self._refresh(is_followed=is_dragged, is_checked=not is_dragged)

    def _show_settings(self) -> None:
        name, data, fit = self.forecaster.key, self._counts, self._fit
        is_fit, is_backtest = name == FIT, self.tabs.currentWidget() is self.scores
        self.summary.setText(name_of(fit) if fit and is_fit else tr(FORECASTERS[name].summary))
        self.details.show_those_of(is_fit and not is_backtest, is_backtest or name in _LEARNING)
        has_others = data is not None and has_other_places(data)
        self.other_places.setVisible(has_others and (is_backtest or not is_fit))
        self.what_if.setVisible(not is_backtest)
        for box in (self.origin, self.capacity):
            box.setEnabled(not is_backtest)
        if data:
            self.origin.follow(self._origin, data.calendar, data.time_text(data.last_counted))
        origin = self.result.origin if self.result else self._origin
        if origin is None:
            origin = data.last_counted if data else 0.0
        closable = closure_settings(fit) if fit else ()
        self.what_if.follow(fit.spec.data if fit else None, origin, closable, is_fit)
        fan, capacity = self.answer.fan, self._capacity
        is_own = capacity and fan and capacity.role == fan.role
        self.capacity.follow(capacity.level if capacity and is_own else None)
        self.offer_exports()

    def _refresh(self, *_: object, is_followed: bool = False, is_checked: bool = True) -> None:
        """A followed job lets the one before it finish, so that a drag keeps drawing."""
        self._show_settings()
        data, jobs = self._counts, self._services.jobs
        if data is None or self.exported() is not None:
            jobs.cancel(_JOB)
            if data:
                self._show_caution()
            return
        chosen, work_on = self._choices(), self._services.project.deferred_work
        if self.tabs.currentWidget() is self.scores:
            scoring = work_on(partial(chosen.backtest_spec, data, self._waves, self._knowledge))
            title = tr("Backtesting every forecaster")
            waiting = tr("Every forecaster is being tried on the past. This may take a minute.")
            self.scores.show_document(Document("", (Paragraph(waiting),)))
            jobs.submit(_JOB, Job(title, scoring, self._show_scores, self._refuse_scores))
            return
        work = work_on(partial(chosen.spec, data, self._knowledge, is_checked))
        job = Job(tr("Forecasting"), work, self._show, self._refuse)
        if is_followed:
            jobs.follow(_JOB, job, patience=1.0)
        else:
            self.answer.dim()
            jobs.submit(
                _JOB, replace(job, previewed=None if self._is_framed else self._show_losses)
            )

    def _show_losses(self, losses: Losses) -> None:
        self.handles.show_at([])
        self.answer.show_losses(losses)

    def _show_caution(self) -> None:
        is_outdated = self.forecaster.key == FIT and has_other_data(self._fit, self._data)
        outdated = message(
            "outdated_fit",
            "This fit was made from other counts, or for another population, than the outbreak "
            "now has. Fit again to use those.",
        )
        self.banner.show_messages([outdated] if is_outdated else [], "warning")

    def _show(self, result: Forecast) -> None:
        self.result, is_new = result, not self._is_framed
        self._show_caution()
        self.answer.show_result(result)
        if is_new and self._capacity:
            self.answer.show_role(self._capacity.role)
        self._frame(keeps_view=not is_new)

    def _frame(self, *_: object, keeps_view: bool = False) -> None:
        result = self.result
        if not keeps_view:
            self.figures.plot.canvas.show_all()
        if result and self.answer.fan:
            self.handles.show_at([result.origin], (result.past_times[0], result.past_times[-1]))
        else:
            self.handles.show_at([])
        self._is_framed = result is not None
        self._show_settings()

    def _show_scores(self, backtest: Backtest) -> None:
        self.backtest = backtest
        self.banner.show_messages()
        self.offer_exports()
        self.scores.show_document(describe_backtest(backtest))
        self.answer.show_record(backtest)

    def _refuse_scores(self, error: EpiGUIError) -> None:
        self.banner.show_error(error)
        self.scores.show_document(None)

    def _refuse(self, error: EpiGUIError) -> None:
        if error.code == "unknown_choice" and self._capacity:
            self._capacity = None  # This forecaster lacks its series.
            self._refresh()
            return
        self.banner.show_error(error)
        self.answer.withdraw_numbers()
        if self._origin is None:  # Otherwise the line stays, to be dragged back.
            self.answer.show_result(None)
            self.handles.show_at([])
