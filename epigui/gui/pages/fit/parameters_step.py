"""Fix, bound or estimate each quantity, with the starting curve over the data."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton

from epigui.core.base.messages import EpiGUIError, titled, tr
from epigui.core.base.progress import Progress
from epigui.core.drafts.fit import QuantitySetting
from epigui.core.estimators.compatibility import takes_prior
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.spec import FitSpec, Preview
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import USUAL_DAILY_NOISE, Aspect
from epigui.core.models.settings import MAX_POPULATION
from epigui.core.models.splitting import contact_parameters
from epigui.gui.pages.fit.setting_row import ESTIMATED, FIXED, REMAINDER, SettingRow
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    clear,
    column,
    label,
    row,
)
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.glossary import explanation
from epigui.report.results.data import data_figure
from epigui.report.results.fit import meaning_text
from epigui.report.results.fit_figures import preview_figure

_JOB = "starting curve"


def _prepare(spec: FitSpec, progress: Progress) -> tuple[Plan, Preview]:
    from epigui.core.estimators.fitting import starting_curve  # Loads the engine.

    plan = make_plan(spec)
    return plan, starting_curve(plan, progress)


class ParametersStep(WizardStep):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.rows: dict[str, SettingRow] = {}
        self._shown: object = None
        self._prepared: tuple[Plan, Preview] | None = None
        self._is_usable = True
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        self._grid.setSpacing(6)
        self.start = TextBox()
        self.start.setMaximumWidth(scaled(150))
        self.start.setAccessibleName(tr("Time of the initial state"))
        self.start.editingFinished.connect(lambda: self.change(start=self.start.text()))
        self.priors_button = button(tr("Priors…"), self._edit_priors)
        self.per_series = Tick(tr("Give each series its own reported fraction and dispersion"))
        self.per_series.clicked.connect(lambda is_on: self.change(is_per_series=is_on))
        self.by_group_button = QPushButton(tr("Differs by group"))
        self.by_group_button.setProperty("menu", True)
        self.by_group = QMenu(self.by_group_button)
        self.by_group.triggered.connect(self._choose_differing)
        self.by_group_button.setMenu(self.by_group)
        self.banner = Banner()
        self.plot = Plot(services)
        hint = tr("Starting values come from the data. Type your own, or bounds, only if you wish.")
        questions = column(
            label(tr("What is known, and what should be estimated?"), "heading", wrap=True),
            label(hint, "muted", wrap=True),
            self.per_series,
            row(self.by_group_button, STRETCH),
            self._grid,
            Flow(
                row(label(tr("Time of the initial state")), self.start), STRETCH, self.priors_button
            ),
            STRETCH,
            margin=14,
        )
        right = column(self.banner, (self.plot, 1))
        self.setLayout(row(Beside(panel(questions), right, 610)))

    def enter(self) -> None:
        draft, data = self.state.draft, self.state.session.data
        if data is None:
            return
        self._build_rows(draft.quantities(data))
        self.start.setText(draft.start)
        self.per_series.setChecked(draft.is_per_series)
        self.per_series.setVisible(len(draft.roles(data)) > 1)
        self._offer_differing(draft.may_differ(data))
        self.priors_button.setEnabled(False)
        self._is_usable = True
        try:
            work = partial(_prepare, draft.plain_spec(data))
        except EpiGUIError as error:
            self._refuse(error)
        else:
            job = Job(tr("Finding starting values"), work, self._show, self._refuse)
            self.services.jobs.submit(_JOB, job)
        self._show_rows()

    def _offer_differing(self, names: dict[str, str]) -> None:
        draft = self.state.draft
        self.by_group_button.setVisible(bool(names))
        model, titles = draft.model, {}
        for name, meaning in names.items():
            text = meaning_text(meaning, name in model.compartment_names)
            titles[name] = titled(model.label(name), text).replace("&", "&&")
        if {a.data(): a.text() for a in self.by_group.actions()} != titles:
            self.by_group.clear()
            for name, title in titles.items():
                action = self.by_group.addAction(title)
                action.setCheckable(True)
                action.setData(name)
        for action in self.by_group.actions():
            action.setChecked(action.data() in draft.by_group)

    def _choose_differing(self) -> None:
        self.change(by_group=tuple(a.data() for a in self.by_group.actions() if a.isChecked()))

    def leave(self) -> None:
        self.services.jobs.cancel(_JOB)

    def is_complete(self) -> bool:
        return self._is_usable

    def _build_rows(self, quantities: dict[str, str]) -> None:
        model = self.state.draft.model
        if self._shown == (quantities, model, id(self.state.draft)):
            return
        self._shown, self._prepared = (quantities, model, id(self.state.draft)), None
        clear(self._grid)
        for old in self.rows.values():
            old.deleteLater()
        self.rows = {}
        for place, title in enumerate((tr("Value or start"), tr("Lowest"), tr("Highest")), 3):
            self._grid.addWidget(label(title, "muted", wrap=True), 0, place)
        for line, (name, meaning) in enumerate(quantities.items(), 1):
            meaning = meaning_text(meaning, model.is_a(Aspect.INITIAL_VALUE, name))
            shared = name_and_group(name)[0]
            symbol = (
                name.replace(shared, "×", 1)
                if shared in contact_parameters(model)
                else model.label(name)
            )
            self.rows[name] = SettingRow(
                self, self._grid, line, symbol, meaning, explanation(model, name)
            )
            self.rows[name].edited.connect(partial(self._set, name))

    def _edit_priors(self) -> None:
        from epigui.gui.pages.fit.prior_editor import PriorEditor  # Loads the engine.

        if self._prepared:
            editor = PriorEditor(self, self.services, self._prepared[0])
            editor.priors_chosen.connect(lambda priors: self.change(priors=priors))
            editor.open()

    def _set(self, name: str, setting: QuantitySetting | None) -> None:
        others = {n: s for n, s in self.state.draft.settings.items() if n != name}
        size = setting.value if setting else None
        is_known = setting is None or (setting.is_fixed and 0 < (size or 0) <= MAX_POPULATION)
        if name == POPULATION and is_known:  # It is the outbreak's, on every page.
            self.change(settings=others)
            self.state.session.set_population(size)
        else:
            self.change(settings=others | ({name: setting} if setting else {}))
        self._show_rows()

    def _show_rows(self) -> None:
        draft, data = self.state.draft, self.state.session.data
        settings = draft.settings_for(data) if data else {}
        plan, preview = self._prepared or (None, None)
        model = draft.model
        estimated = [name for name, setting in settings.items() if not setting.is_fixed]
        self.priors_button.setVisible(
            METHODS[draft.method].uses_priors
            or any(takes_prior(draft.method, model, name) for name in estimated)
        )
        rest = plan.space.remainder if plan else model.susceptible
        for name, line in self.rows.items():
            if setting := settings.get(name):
                mode = FIXED if setting.is_fixed else ESTIMATED
            elif name == rest:
                mode = REMAINDER
            elif plan:
                mode = ESTIMATED if name in plan.space.free_names else FIXED
            else:
                is_estimated = model.is_a(Aspect.PARAMETER, name) or model.is_a(
                    Aspect.DISPERSION, name
                )
                mode = ESTIMATED if is_estimated else FIXED
            in_use = preview.values.get(name) if preview else None
            if model.is_a(Aspect.DAILY_NOISE, name):  # The starting curve has no noise.
                in_use = USUAL_DAILY_NOISE
            line.show_setting(mode, setting, in_use, name in (rest, model.susceptible))

    def _show(self, prepared: tuple[Plan, Preview]) -> None:
        plan, preview = self._prepared = prepared
        data = plan.spec.data
        self.priors_button.setEnabled(True)
        self._show_rows()
        self.start.setPlaceholderText(data.time_text(plan.start))
        self.plot.show_figure(preview_figure(plan.spec, preview, tr("Starting curve")))
        advice = self.state.draft.suggestion(data)[1]
        self.banner.show_messages([*advice, *plan.notes, *plan.warnings])
        self.readiness_changed.emit()

    def _refuse(self, error: EpiGUIError) -> None:
        self.services.jobs.cancel(_JOB)
        self._is_usable = False
        data = self.state.session.data
        self.plot.show_figure(data_figure(data) if data else None)
        self.banner.show_error(error)
        self.readiness_changed.emit()
