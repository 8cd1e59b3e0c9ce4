"""The analysis of the current settings, and sweeps over them."""

from dataclasses import replace

from epigui.core.base.messages import tr
from epigui.core.laboratory.spec import Analysis, AnalysisSpec, Sweep, SweepAxis, SweepSpec
from epigui.gui.pages.simulate.model_panel import slider_span
from epigui.gui.pages.simulate.view import View
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import Lab
from epigui.gui.widgets.basic import STRETCH, Choice, label, row, scrolled
from epigui.gui.widgets.document_view import DocumentView, FigureTabs
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.report.blocks import Document
from epigui.report.results.analysis import analysis_blocks
from epigui.report.results.sweep import sweep_figures


class AnalysisView(View):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__(services, lab)
        self.efficacy = NumberBox(optional=True, width=70)
        self.efficacy.setAccessibleName(tr("Vaccine efficacy"))
        self.efficacy.edited.connect(self.refresh)
        self.view = DocumentView(services)
        self.view.splitter.setSizes([4300, 5700])
        tools = row(label(tr("Vaccine efficacy")), self.efficacy, STRETCH)
        self.setLayout(scrolled(tools, self.banner, (self.view, 1)))

    def spec(self) -> AnalysisSpec:
        return AnalysisSpec(self.lab.spec, self.efficacy.value)

    def draw(self, result: Analysis | None) -> None:
        self.efficacy.setPlaceholderText(f"{result.efficacy:g}" if result else "")
        self.view.show_document(Document("", analysis_blocks(result)) if result else None)


class SweepView(View):
    def __init__(self, services: Services, lab: Lab) -> None:
        super().__init__(services, lab)
        self.names = (Choice(), Choice())
        self.ends = [(NumberBox(width=64), NumberBox(width=64)) for _ in self.names]
        self.figures = FigureTabs(services)
        axes = []
        for i, title in enumerate((tr("Vary"), tr("and"))):
            self.names[i].setAccessibleName(title)
            self.names[i].chosen.connect(lambda _, i=i: self._choose(i))
            low, high = self.ends[i]
            axes.append((row(label(title), (self.names[i], 1), low, label("–"), high), 1))
            for box in self.ends[i]:
                box.edited.connect(self.refresh)
        self.setLayout(scrolled(Flow(*axes), self.banner, (self.figures, 1)))
        lab.replaced.connect(self._list)
        self._list()

    def _list(self) -> None:
        model = self.lab.spec.model
        titles = {p.name: f"{model.label(p.name)}  {tr(p.meaning)}" for p in model.parameters}
        self.names[0].set_options(titles)
        self.names[1].set_options({"": tr("nothing else"), **titles})
        for i, choice in enumerate(self.names):
            choice.setCurrentIndex(0)
            self._show_span(i)
        self._suggested = self._axes()

    def _show_span(self, i: int) -> None:
        chosen = [p for p in self.lab.spec.model.parameters if p.name == self.names[i].key]
        low, high = (
            slider_span(self.lab.spec.model, chosen[0], self.lab.value(chosen[0].name))
            if chosen
            else (0.0, 0.0)
        )
        for box, end in zip(self.ends[i], (low + (high - low) / 40, high), strict=True):
            box.show_value(end if chosen else None)
            box.setEnabled(bool(chosen))

    def _choose(self, i: int) -> None:
        self._show_span(i)
        self.refresh()

    def _axes(self) -> tuple[SweepAxis, ...]:
        count = 27 if self.names[1].key else 79
        return tuple(
            SweepAxis(choice.key, low.value or 0.0, high.value or 0.0, count)
            for choice, (low, high) in zip(self.names, self.ends, strict=True)
            if choice.key
        )

    def chosen_axes(self) -> tuple[SweepAxis, ...]:
        """None while they are the ones suggested."""
        return () if self._axes() == self._suggested else self._axes()

    def show_axes(self, axes: tuple[SweepAxis, ...]) -> None:
        for i, axis in enumerate(axes[:2]):
            self.names[i].show_key(axis.name)
            self._show_span(i)
            for box, end in zip(self.ends[i], (axis.low, axis.high), strict=True):
                box.show_value(end)

    def spec(self) -> SweepSpec:
        return SweepSpec(replace(self.lab.spec, factors={}), self._axes())

    def draw(self, result: Sweep | None) -> None:
        self.figures.show_figures(sweep_figures(result) if result else [])
        self.figures.plot.canvas.show_all()
        self.banner.show_messages(result.notes if result else (), "warning")
