"""The current settings beside no intervention and any that were kept."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from epigui.core.base.messages import tr
from epigui.core.base.progress import Progress
from epigui.core.laboratory.spec import Scenarios, ScenariosSpec
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec
from epigui.gui.pages.simulate.view import View
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import Choice, button, label, row, scrolled
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.blocks import Document
from epigui.report.results.scenarios import scenario_blocks


def _orders(spec: SimulationSpec, capacity: float | None, progress: Progress) -> Scenarios:
    from epigui.core.laboratory.priorities import vaccination_orders  # Loads the engine.

    return run(vaccination_orders(spec, capacity), progress)


class ScenariosView(View):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__(services, lab)
        self.kept: dict[str, SimulationSpec] = {}
        self.name = TextBox(maxLength=40, placeholderText=tr("Name these interventions"))
        self.name.returnPressed.connect(self._keep)
        self.keep_button = button(tr("Add"), self._keep)
        self.choice = Choice()
        self.choice.setPlaceholderText(tr("Kept scenarios"))
        self.choice.chosen.connect(self._load)
        self.remove_button = button(tr("Remove"), self._remove)
        self.capacity = NumberBox(optional=True, width=80)
        self.capacity.setAccessibleName(tr("Capacity"))
        self.capacity.edited.connect(self.refresh)
        self.view = DocumentView(services, stacked=True)
        tools = Flow(
            (row((self.name, 1), self.keep_button), 1),
            row(self.choice, self.remove_button),
            row(label(tr("Capacity")), self.capacity),
        )
        self.orders = Tick(tr("Compare the orders in which groups could be vaccinated"))
        self.orders.clicked.connect(self.refresh)
        self.setLayout(scrolled(tools, self.orders, self.banner, (self.view, 1)))

    def spec(self) -> ScenariosSpec:
        """A scenario keeps its interventions; the model and its values are the current ones."""
        now = self.lab.spec
        named = {tr("No intervention"): replace(now, changes=(), vaccination=None)}
        for name, kept in self.kept.items():
            named[name] = replace(now, changes=kept.changes, vaccination=kept.vaccination)
        if now not in named.values():
            named[tr("Current settings")] = now
        return ScenariosSpec(named, self.capacity.value)

    def work(self) -> Callable[[Progress], Any]:
        if self.orders.isChecked() and self.lab.spec.model.groups:
            return partial(_orders, self.lab.spec, self.capacity.value)
        return super().work()

    def _keep(self) -> None:
        name = self.name.text().strip() or tr("Scenario {number}").format(number=len(self.kept) + 1)
        if name in (tr("No intervention"), tr("Current settings")):
            name += " 2"
        self.kept[name] = self.lab.spec
        self.name.clear()
        self._list(name)

    def _load(self, name: str) -> None:
        self.lab.edit(changes=self.kept[name].changes, vaccination=self.kept[name].vaccination)

    def _remove(self) -> None:
        self.kept.pop(self.choice.key, None)
        self._list(next(reversed(self.kept), ""))

    def show_kept(self, kept: dict[str, SimulationSpec]) -> None:
        self.kept = dict(kept)
        self.choice.set_options({name: name for name in kept})

    def _list(self, chosen: str) -> None:
        self.show_kept(self.kept)
        self.choice.show_key(chosen)
        self.refresh()

    def draw(self, result: Scenarios | None) -> None:
        self.remove_button.setEnabled(bool(self.kept))
        self.orders.setVisible(self.lab.spec.model.groups is not None)
        self.view.show_document(Document("", scenario_blocks(result)) if result else None)
