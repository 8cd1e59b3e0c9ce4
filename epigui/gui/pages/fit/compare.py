"""The current fit beside others, in one click."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMenu, QPushButton

from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.selection import roles_of
from epigui.core.estimators.spec import Comparison, ComparisonSpec
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.models.library import built_in_models
from epigui.core.models.splitting import with_groups
from epigui.core.run import run
from epigui.gui.pages.fit.step import WizardState
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import STRETCH, button, column
from epigui.gui.widgets.dialogs import LARGE, arrange_dialog
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.exporting import ExportButton, keep
from epigui.report.composition import unnamed
from epigui.report.results.comparison import describe_comparison

_CLASSIC = 3  # Of the built-in models.


def _methods(draft: FitDraft, _: Dataset) -> list[FitDraft]:
    return [replace(draft, method=method, intervals="wald") for method in METHODS]


def _noises(draft: FitDraft, data: Dataset) -> list[FitDraft]:
    allowed = [noise for noise in FAMILIES if noise not in draft.noise_objections(data)]
    return [replace(draft, noise=noise, intervals="wald") for noise in allowed]


class CompareButton(QPushButton):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(tr("Compare"))
        self._services, self._state = services, state
        self.setProperty("menu", True)
        menu = QMenu(self)
        menu.addAction(tr("All methods"), partial(self._compare, _methods))
        menu.addAction(tr("Other models"), partial(self._compare, self._models))
        self.noises_action = menu.addAction(
            tr("All noise families"), partial(self._compare, _noises)
        )
        self.setMenu(menu)

    def _models(self, draft: FitDraft, data: Dataset) -> list[FitDraft]:
        known = self._services.models
        others = [*known[:_CLASSIC], *known[len(built_in_models()) :]]
        if groups := draft.model.groups:
            others = [with_groups(model, groups) for model in known[:_CLASSIC]]
        models = dict.fromkeys([draft.model, *others])
        usable = [model for model in models if set(draft.roles(data)) <= set(roles_of(model))]
        return [replace(draft, model=model, intervals="wald") for model in usable]

    def _compare(self, variants: Callable[[FitDraft, Dataset], list[FitDraft]]) -> None:
        if data := self._state.session.data:
            spec = ComparisonSpec(
                tuple(
                    draft.spec(data, self._state.session.knowledge)
                    for draft in variants(self._state.draft, data)
                )
            )
            self._services.jobs.submit(
                "compare", Job(tr("Comparing"), partial(run, spec), self._show)
            )

    def _show(self, found: Comparison) -> None:
        document, dialog = describe_comparison(found), QDialog(self.parentWidget())
        dialog.setWindowTitle(document.title)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        view = DocumentView(self._services)
        view.show_document(document)
        export = ExportButton(self._services, lambda: unnamed(found))
        close = button(tr("Close"), dialog.accept, True)
        arrange_dialog(dialog, LARGE, column(view), STRETCH, export, close)
        dialog.open()
        keep(self._services, found)
