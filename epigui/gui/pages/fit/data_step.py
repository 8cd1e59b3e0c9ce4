"""The data, with a preview."""

from epigui.core.base.direction import isolated
from epigui.core.base.messages import message, tr
from epigui.core.data.statement import statement
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import STRETCH, column, label, row
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.candidates import Candidates
from epigui.gui.widgets.outbreak_controls import OutbreakChoice
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.source_form import COLUMN_QUESTIONS, SourceForm, is_question
from epigui.gui.widgets.table_view import TableView
from epigui.report.results.data import data_figure, spacing_and_population


class DataStep(WizardStep):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.form = SourceForm(services, state.session)
        self.outbreak = OutbreakChoice(state.session)
        self.table = TableView()
        self.banner = Banner()
        self.statement = Banner(longest=600)
        self.candidates = Candidates(services, state.session)
        self.plot = Plot(services)
        self.about = label(role="muted", wrap=True)
        heading = label(tr("Which data?"), "heading")
        left = panel(column(heading, self.outbreak, self.form, (self.table, 1), margin=14))
        right = column(
            self.statement, self.banner, self.candidates, (self.plot, 100), STRETCH, self.about
        )
        self.setLayout(row(Beside(left, right, 400)))

    def enter(self) -> None:
        session = self.state.session
        data, problem = session.data, session.problem
        self.outbreak.setVisible(len(session.outbreaks.items) > 1)
        whole = session.source.originals[0] if session.source else None
        self.table.show_table(session.survey.rows or whole)
        self.statement.show_messages([statement(data)] if data else [])
        self.candidates.show_candidates(session.survey.candidates)
        self.plot.show_figure(data_figure(data) if data else None)
        self.plot.canvas.show_all()
        self.plot.setVisible(data is not None or not session.survey.candidates)
        about = [*spacing_and_population(data), isolated(tr(data.source))] if data else []
        self.about.setText(" ".join(about))
        if problem:
            self.banner.show_messages([problem], "note" if is_question(session) else "error")
        elif data and data.findings:
            hint = message("see_data_page", "The Data page shows each finding, with remedies.")
            self.banner.show_messages([data.findings[0].message, hint], "warning")
        elif data:
            notes = (note for note in data.notes if note.code != "column_read")
            self.banner.show_messages((*data.steps, *notes)[:4])
        else:
            hint = message("no_data", "Open a file of counts over time, or choose an example.")
            self.banner.show_messages([hint])

    def is_complete(self) -> bool:
        session = self.state.session
        problem = session.survey.problem
        is_about_columns = problem is not None and (
            problem.code in COLUMN_QUESTIONS or session.request.columns is not None
        )
        is_about_columns |= (
            problem is not None and problem.code == "which_reported" and self.state.draft.is_guided
        )
        return session.data is not None or (is_about_columns and bool(session.survey.columns))
