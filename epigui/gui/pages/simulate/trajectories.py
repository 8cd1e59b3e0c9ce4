"""The curves and key figures, and how stochastic runs turned out."""

from functools import partial

from PySide6.QtGui import QResizeEvent

from epigui.core.base.messages import EpiGUIError, message, tr
from epigui.core.solvers.methods import METHODS
from epigui.core.solvers.spec import SimulationResult
from epigui.gui.pages.simulate.view import View
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    card,
    column,
    label,
    row,
    scrolled,
    scrolling,
    set_tip,
)
from epigui.gui.widgets.block_table import BlockTable
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.handles import Handles
from epigui.gui.widgets.key_figures import KeyFigures
from epigui.gui.widgets.model_view import ModelView
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.whole_cells import ROW_HEIGHT
from epigui.report.blocks import Document, Figure, Paragraph
from epigui.report.results import ensemble, group_outcomes
from epigui.report.results.interventions import intervention_times, threshold_sentences
from epigui.report.results.simulation import key_figures, trajectory_figure

_SHORT, _BANNER = 540, 120
_VERY_SHORT, _AFTER_PLOT = 400, 2
TOTAL = "total"


class Trajectories(View):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__(services, lab)
        self.pinned: SimulationResult | None = None
        self.figures = KeyFigures()
        self.plot = Plot(services)
        self.handles = Handles(self.plot.canvas, services.theme)
        self.handles.dragged.connect(self._move_intervention)
        self.model_view = ModelView(services.theme)
        self.model_view.diagram.offer_export(services)
        self._model_card = card(row(self.model_view), 10)
        self.showing = Choice(
            {
                TOTAL: tr("The total"),
                "infectious": tr("Outcomes by group"),
                "panels": tr("A panel for each group"),
            }
        )
        self.showing.setAccessibleName(tr("Show"))
        self.showing.chosen.connect(lambda: self.draw(self._drawn))
        self._drawn: SimulationResult | None = None
        self.table = BlockTable()
        self.table.setSelectionMode(BlockTable.SelectionMode.NoSelection)
        self.chance = label(role="muted", wrap=True)
        self.leap_button = button(
            tr("Use tau-leaping"), partial(lab.edit, method="tau-leap"), primary=True
        )
        self.force_button = button(tr("Run anyway"), partial(lab.edit, force=True))
        self._offer = Flow(self.leap_button, self.force_button)
        self._column = column(
            self.figures,
            row(self.showing, STRETCH),
            (self.plot, 1),
            self.table,
            self.chance,
            self.banner,
            self._offer,
            self._model_card,
        )
        self.setLayout(column(scrolling(self._column)))
        self.draw(None)

    def _make_room(self) -> None:
        """The diagram gives way to bands and to the table of groups, and on a short page."""
        is_stochastic = METHODS[self.lab.spec.method].is_stochastic
        is_tall = self.height() > scaled(_SHORT + (0 if self.banner.isHidden() else _BANNER))
        self._model_card.setVisible(self._is_total and not is_stochastic and is_tall)

    @property
    def _is_total(self) -> bool:
        return self.lab.spec.model.groups is None or self.showing.key == TOTAL

    def _figure(self, result: SimulationResult) -> Figure:
        if self._is_total or result.model.groups is None:
            return trajectory_figure(result, self.pinned)
        if self.showing.key == "panels":
            return group_outcomes.panel_figure(result)
        return group_outcomes.infectious_figure(result)

    def _show_table(self, result: SimulationResult | None) -> None:
        has_groups = result is not None and result.model.groups is not None
        is_shown = has_groups and self.showing.key == "infectious"
        self.table.setVisible(is_shown)
        if result and is_shown:
            table = group_outcomes.outcome_table(result)
            self.table.show_table(table)
            set_tip(self.table, table.note)
            # The plot keeps its height, also above a stochastic run's sentences.
            spare = self.height() - scaled(580 if result.ensemble else 460)
            rows = min(len(table.rows), max(spare // scaled(ROW_HEIGHT), 5))
            self.table.setFixedHeight(scaled(44 + ROW_HEIGHT * rows))

    def resizeEvent(self, event: QResizeEvent) -> None:
        # On a very short page the curves come first, to be seen while a slider moves.
        place = _AFTER_PLOT if self.height() < scaled(_VERY_SHORT) else 0
        if self._column.indexOf(self.figures) != place:
            self._column.removeWidget(self.figures)
            self._column.insertWidget(place, self.figures)
        self._make_room()
        super().resizeEvent(event)

    def _move_intervention(self, index: int, time: float) -> None:
        every = self.lab.spec.every
        self.lab.move_intervention(index, float(f"{round(time / every) * every:.10g}"))

    def draw(self, result: SimulationResult | None) -> None:
        spec, runs = self.lab.spec, result.ensemble if result else None
        self._offer.hide()
        self.model_view.show_model(spec.model)
        self._drawn = result
        self.plot.show_figure(self._figure(result) if result else None)
        self._show_table(result)
        has_handles = result and self.plot.figure and not self.plot.figure.panels
        self.handles.show_at(intervention_times(spec) if has_handles else [], (0.0, None))
        sentences = [threshold_sentences(result)] if result and result.passed else []
        if runs:
            sentences.append(tr("The key figures and thick lines are deterministic."))
            sentences.append(ensemble.extinction_sentence(runs))
        self.chance.setText(" ".join(sentences))
        self.chance.setVisible(bool(sentences))
        if result:
            self.figures.show_figures(
                key_figures(result), key_figures(self.pinned) if self.pinned else ()
            )
            self.banner.show_messages(
                result.warnings or result.notes, "warning" if result.warnings else "note"
            )
        else:
            self.figures.show_nothing()
        self._make_room()

    def refuse(self, error: EpiGUIError) -> None:
        super().refuse(error)
        self._offer.setVisible(error.code in ("slow_exact", "slow_run"))
        self.leap_button.setVisible(error.code == "slow_exact")


class Outcomes(View):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__(services, lab)
        self.view = DocumentView(services, stacked=True)
        self.setLayout(scrolled(self.banner, (self.view, 1)))

    def draw(self, result: SimulationResult | None) -> None:
        runs = result.ensemble if result else None
        if result and runs:
            sentence = Paragraph(ensemble.extinction_sentence(runs))
            table, figures = ensemble.outcome_table(runs), ensemble.distribution_figures(runs)
            self.view.show_document(Document("", (sentence, table, *figures)))
            self.banner.show_messages(result.warnings, "warning")
        else:
            self.view.show_document(None)
            hint = message(
                "not_stochastic", "Choose a stochastic method under Solver to see how runs differ."
            )
            self.banner.show_messages([hint])
