"""The model, and what each column is."""

from epigui.core.base.messages import EpiGUIError, Message, message, tr
from epigui.core.data.by_group import age_breaks_of, counts_by_group, group_column
from epigui.core.data.countries import country_named
from epigui.core.estimators.by_group import notes_on_counts
from epigui.core.groups.groups import Groups
from epigui.core.models.splitting import with_groups
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.errors import show_refusal
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, button, card, column, label, row
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.groups_control import GroupsControl
from epigui.gui.widgets.model_choice import ModelChoice
from epigui.gui.widgets.model_view import ModelView
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.role_form import RoleForm
from epigui.report.results.compartments import series_titles
from epigui.report.results.data import data_figure


class ModelStep(WizardStep):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.choice = ModelChoice(services)
        self.choice.model_chosen.connect(lambda model: self.change(model=model))
        self.edit_button = button(tr("Edit…"), self.choice.edit)
        self.groups = GroupsControl(services, self._suggested_ages)
        self.groups.groups_chosen.connect(self._choose_groups)
        self.description = label(role="muted", wrap=True)
        self.view = ModelView(services.theme)
        self.view.diagram.offer_export(services)
        self.roles = RoleForm(state.session)
        self.banner = Banner()
        self.plot = Plot(services)
        hint = tr(
            "New cases, recoveries and deaths count people as they move. "
            "A compartment counts those who are in it at the time."
        )
        questions = column(
            label(tr("Which model?"), "heading"),
            row((self.choice, 1), self.edit_button),
            self.description,
            self.groups,
            label(tr("What does each column count?"), "heading"),
            label(hint, "muted", wrap=True),
            self.roles,
            STRETCH,
            margin=14,
        )
        right = column(self.banner, card(row(self.view), 10), (self.plot, 1))
        self.setLayout(row(Beside(panel(questions), right, 520)))

    def enter(self) -> None:
        model, session = self.state.draft.model, self.state.session
        self.choice.show_model(model)
        self.groups.show_model(model)
        self.description.setText(tr(model.description))
        self.view.show_model(model)
        self.roles.show_roles(series_titles(model), model.flows)
        session.edit(own_series=session.request.for_model(model).own_series)
        self.plot.show_figure(data_figure(session.data) if session.data else None)
        problem = session.survey.problem
        if not problem and not self.is_complete():
            problem = message(
                "no_series", "Choose a column for at least one of the model's series."
            )
        self.banner.show_messages([problem] if problem else self._on_groups(), "warning")

    def _on_groups(self) -> list[Message]:
        """What of the counts the model's groups cannot use."""
        groups, data = self.state.draft.model.groups, self.state.session.data
        if groups is None or data is None:
            return []
        try:
            return notes_on_counts(self.state.draft.model, counts_by_group(data, groups))
        except EpiGUIError as error:
            return [error.message]

    def _suggested_ages(self) -> tuple[str | None, tuple[int, ...] | None]:
        data = self.state.session.data
        country = data and country_named(data.name)
        return country.name if country else None, age_breaks_of(data) if data else None

    def _choose_groups(self, groups: Groups | None) -> None:
        session = self.state.session
        self.change(model=with_groups(self.state.draft.model, groups))
        try:
            if groups and session.source:
                session.edit(by=group_column(session.source, session.request, groups))
        except EpiGUIError as error:
            show_refusal(self, error)

    def is_complete(self) -> bool:
        data = self.state.session.data
        return data is not None and bool(self.state.draft.roles(data))
