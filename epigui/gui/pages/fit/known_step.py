"""The step of a guided fit that asks what is known: the disease, the population, the counts."""

from dataclasses import replace
from functools import partial

from epigui.core.base.messages import EpiGUIError, Message, mark, message, tr
from epigui.core.base.progress import Progress
from epigui.core.data.request import IMPORTED
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.library import built_in_models
from epigui.core.models.model import Model
from epigui.core.models.series import STANDARD_FLOWS
from epigui.gui.pages.fit.known_values import KnownValues
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    as_formula,
    button,
    column,
    form,
    holder,
    label,
    row,
    set_tip,
    show_rows,
)
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.completeness import CompletenessForm
from epigui.gui.widgets.disease_choice import DiseaseChoice
from epigui.gui.widgets.model_choice import ModelChoice
from epigui.gui.widgets.outbreak_controls import PopulationBox
from epigui.gui.widgets.role_form import RoleForm
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.results.compartments import series_titles

_JOB = "guided plan"


def _foreseen(spec: FitSpec, _: Progress) -> tuple[list[Message], list[Message]]:
    """What the fit will do, and what it will warn of."""
    from epigui.core.estimators.guided.fitting import foresee  # Loads the engine.

    return foresee(spec)


class KnownStep(WizardStep):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        session, self._is_usable = state.session, True
        self.disease = DiseaseChoice(services, session)
        self.save_button = button(tr("Save…"), self.disease.save)
        set_tip(self.save_button, tr("Save these values as a disease file of your own."))
        self.about = label(role="muted", wrap=True)
        self.values = KnownValues(services, session)
        self.population = PopulationBox(services, session)
        self.model = ModelChoice(services)
        self.model.model_chosen.connect(self._choose_model)
        self.edit_button = button(tr("Edit…"), self.model.edit)
        self._model_row = holder(row((self.model, 1), self.edit_button))
        self.roles = RoleForm(session)
        self.completeness = CompletenessForm(services, session)
        self.start, self.survey = TextBox(), TextBox(placeholderText=tr("date=positive/tested"))
        self.start.setPlaceholderText(tr("automatic"))
        set_tip(
            self.survey,
            tr("Of a survey: its date, the positive and the tested, as 2020-05-04=83/775."),
        )
        for name, box in (("start", self.start), ("survey", self.survey)):
            as_formula(box)
            box.editingFinished.connect(
                lambda name=name, box=box: self.choose(**{name: box.text()})
            )
        self.changes = Tick(tr("Transmission may change"))
        self.changes.clicked.connect(lambda is_on: self.choose(is_constant=not is_on))
        self.weekdays = Tick(tr("Counts may follow the days of the week"))
        self.weekdays.clicked.connect(lambda is_on: self.choose(has_weekdays=is_on))
        self.cleans = Tick(tr("Handle batches and revisions"))
        self.cleans.clicked.connect(lambda is_on: self.choose(as_reported=not is_on))
        self.cases_only = Tick(tr("Fit the cases alone"))
        self.cases_only.clicked.connect(lambda is_on: self.choose(series=("cases",) * is_on))
        self.warnings, self.notes = Banner(), Banner()
        disease = column(
            label(tr("Which disease?"), "heading"),
            row((self.disease, 1), self.save_button),
            self.about,
            self.values,
            STRETCH,
            margin=14,
        )
        self._facts = form((tr("Population"), self.population), (tr("Model"), self._model_row))
        outbreak = column(
            label(tr("This outbreak"), "heading"),
            self._facts,
            self.completeness,
            label(tr("What does each column count?"), "heading"),
            self.roles,
            label(tr("Details"), "heading"),
            form((tr("Fit the counts after"), self.start), (tr("Antibodies"), self.survey)),
            column(self.changes, self.weekdays, self.cleans, self.cases_only, spacing=4),
            self.notes,
            STRETCH,
            margin=14,
        )
        body = Beside(panel(disease), panel(outbreak), 640)
        self.setLayout(column(self.warnings, (body, 1)))

    def choose(self, **choices: object) -> None:
        self.change(guided=replace(self.state.draft.guided, **choices))  # type: ignore[arg-type]

    def _choose_model(self, model: Model) -> None:
        if model not in built_in_models().values():  # One's own stays on going on by hand.
            self.state.draft.model = model
        self.choose(model=model)

    def _model(self) -> Model:
        draft = self.state.draft
        return (
            draft.guided.model_for(self.state.session.knowledge) if draft.is_guided else draft.model
        )

    def enter(self) -> None:
        session, draft, model = self.state.session, self.state.draft, self._model()
        known, chosen, data = session.knowledge, draft.guided, session.data
        self.about.setText(
            " ".join(map(tr, filter(None, (known.description, known.caveat)))) if known else ""
        )
        self.about.setVisible(bool(self.about.text()))
        self.save_button.setEnabled(bool(known and known.values))
        self.values.refresh()
        self.model.show_model(model)
        show_rows(self._facts, [(self._model_row, draft.is_guided)])
        titles = {role: tr(STANDARD_FLOWS[role]) for role in ("cases", "deaths")}
        titles[IMPORTED] = tr("Imported cases")
        wanted = set(data.roles if data else model.observables)
        if model not in built_in_models().values():  # It was built for series that are not usual.
            wanted |= set(model.observables) - set(model.with_role("susceptible"))
        offered = series_titles(model)
        for role in sorted(offered, key=lambda role: role in model.compartment_names):
            if role in wanted:
                titles[role] = offered[role]
        self.roles.show_roles(titles, {*model.flows, *STANDARD_FLOWS, IMPORTED})
        session.edit(own_series=session.request.for_model(model).own_series)
        self.start.setText(chosen.start)
        self.survey.setText(chosen.survey)
        self.changes.setChecked(not chosen.is_constant)
        self.changes.setVisible(draft.is_guided)
        self.weekdays.setChecked(chosen.has_weekdays)
        self.cleans.setChecked(not chosen.as_reported)
        self.cases_only.setChecked(bool(chosen.series))
        self.cases_only.setVisible(bool(data and "cases" in data.roles and len(data.roles) > 1))
        self._foresee()

    def _foresee(self) -> None:
        session, self._is_usable = self.state.session, True
        self.services.jobs.cancel(_JOB)
        if session.data is None:
            self._show(([], [session.problem] if session.problem else []))
        elif session.knowledge is None:
            hint = message("no_disease", "Choose the disease, or give its values yourself.")
            self._show(([], []))
            self.warnings.show_messages([hint])
        else:
            try:
                work = partial(_foreseen, self.state.draft.spec(session.data, session.knowledge))
            except EpiGUIError as error:
                self._refuse(error)
            else:
                self.services.jobs.submit(_JOB, Job(tr("Checking"), work, self._show, self._refuse))

    def _show(self, foreseen: tuple[list[Message], list[Message]]) -> None:
        self.notes.show_messages(note for note in foreseen[0] if note.code != "caveat")
        warnings, draft = list(foreseen[1]), self.state.draft
        if draft.is_guided and draft.model.groups:
            text = mark("A guided fit takes the total of the groups. They are fitted only by hand.")
            warnings.insert(0, message("groups_left_out", text))
        self.warnings.show_messages(warnings, "warning")
        self.readiness_changed.emit()

    def _refuse(self, error: EpiGUIError) -> None:
        self._is_usable = False
        self.notes.show_messages()
        self.warnings.show_error(error)
        self.readiness_changed.emit()

    def leave(self) -> None:
        self.services.jobs.cancel(_JOB)

    def is_complete(self) -> bool:
        session = self.state.session
        return self._is_usable and session.data is not None and session.knowledge is not None
