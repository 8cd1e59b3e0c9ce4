"""The model editor: errors are marked as one types, and the model is drawn and solved live."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QWidget

from epigui.core.base.messages import EpiGUIError, number, tr
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import role_title
from epigui.core.models import validation
from epigui.core.models.library import built_in_models, save_model
from epigui.core.models.model import Model
from epigui.core.models.series import STANDARD_FLOWS
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.gui.shell.errors import confirm
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_save_path, write_in_background
from epigui.gui.shell.services import Services
from epigui.gui.state.lab import DEFAULT_LENGTH
from epigui.gui.state.model_draft import ModelDraft
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    card,
    column,
    form,
    label,
    row,
    scrolling,
    set_tip,
)
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.dialogs import LARGE, arrange_dialog
from epigui.gui.widgets.model_entries import Entries, EntryField
from epigui.gui.widgets.model_view import Diagram, equations_label
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.sizing import scaled
from epigui.gui.widgets.text_box import TextBox
from epigui.report.equations import equations_html
from epigui.report.glossary import legend_of
from epigui.report.results.simulation import trajectory_figure

_JOB = "model preview"


def _sketch(model: Model, _: Progress) -> SimulationResult:
    from epigui.core.solvers.simulation import sketch  # Loads the engine.

    return sketch(SimulationSpec(model, DEFAULT_LENGTH))


def _r0_title(result: SimulationResult) -> str:
    """The preview knows neither the sizes of a model's groups nor which season is meant."""
    model, r0 = result.model, number(result.summary.r0, 3)
    if len(model.with_role("susceptible")) > 1:
        return tr("R₀ depends on the groups' sizes; here all are in {name}").format(
            name=model.susceptible
        )
    if model.varies_in_time:
        return tr("R₀ = {value} at time 0").format(value=r0)
    return f"R₀ = {r0}"


def _own_series(model: Model) -> Iterator[str]:
    """What each was understood to count."""
    parts = [*model.compartment_names, *(transition.name for transition in model.transitions)]
    for one in (one for one in model.observables.values() if one.is_own):
        if one.is_flow:
            text = tr("“{name}” counts people as they move: {parts}.")
        else:
            text = tr("“{name}” counts those present at the time in: {parts}.")
        yield text.format(name=one.name, parts=" + ".join(parts[i] for i in one.columns))


def _sections(draft: ModelDraft) -> dict[str, Entries]:
    def ends() -> dict[str, str]:
        return {"": tr("outside")} | {
            c["name"].strip(): c["name"] for c in draft.compartments if c["name"].strip()
        }

    def flows() -> dict[str, str]:
        own = (t["reported_as"].strip() for t in draft.transitions)
        standard = {"": tr("Not reported")} | {flow: role_title(flow) for flow in STANDARD_FLOWS}
        return standard | {flow: flow for flow in own if flow not in standard}

    roles = {"susceptible": tr("Susceptible"), "infected": tr("Infected"), "removed": tr("Neither")}
    units = {
        "rate": tr("rate"),
        "fraction": tr("fraction"),
        "time": tr("time"),
        "number": tr("number"),
    }
    name, meaning = EntryField("name", tr("Name"), 3), EntryField("meaning", tr("Meaning"), 7)
    fields = {
        "compartments": (
            name,
            meaning,
            EntryField("role", tr("Role"), 4, lambda: roles),
            EntryField("stages", tr("Stages"), 2),
        ),
        "parameters": (
            name,
            EntryField("symbol", tr("Symbol"), 2),
            meaning,
            EntryField("unit", tr("Unit"), 3, lambda: units),
            EntryField("default", tr("Value"), 2),
            EntryField("range", tr("Slider from, to"), 3),
        ),
        "transitions": (
            name,
            EntryField("source", tr("From"), 2, ends),
            EntryField("target", tr("To"), 2, ends),
            EntryField("rate", tr("Rate (people per unit of time)"), 7),
            EntryField("reported_as", tr("Reported as"), 4, flows, tr("choose or type")),
        ),
        "series": (name, meaning, EntryField("parts", tr("Adds up, such as H + C"), 7)),
    }
    extras = {
        "compartments": (
            {"role": "removed", "stages": "1"},
            tr("Add a compartment"),
            validation.MAX_COMPARTMENTS,
        ),
        "parameters": (
            {"unit": "rate", "default": "0.1"},
            tr("Add a parameter"),
            validation.MAX_PARAMETERS,
        ),
        "transitions": ({}, tr("Add a transition"), validation.MAX_TRANSITIONS),
        "series": ({}, tr("Add a series"), validation.MAX_SERIES),
    }
    return {
        key: Entries(
            fields[key], getattr(draft, key), {f.key: "" for f in fields[key]} | blank, title, limit
        )
        for key, (blank, title, limit) in extras.items()
    }


class ModelEditor(QDialog):
    model_made = Signal(object)

    def __init__(self, parent: QWidget, services: Services, model: Model) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Edit the model"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services = services
        if model in built_in_models().values():
            model = replace(model, name=tr("My {model}").format(model=model.name), description="")
        self._draft = ModelDraft.of(model)
        self._kept = repr(self._draft)
        self.name, self.description = TextBox(model.name), TextBox(model.description)
        self.description.setCursorPosition(0)
        self.sections = _sections(self._draft)
        self.diagram, self.equations = Diagram(), equations_label()
        self.diagram.offer_export(services)
        self.equations.setTextFormat(Qt.TextFormat.RichText)
        self.plot, self.banner, self.counted = Plot(services), Banner(), label(wrap=True)
        self.save_button = button(tr("Save as…"), self._save)
        self.use_button = button(tr("Use this model"), self._use, primary=True)
        hint = tr(
            "A rate may use the names above, N, the time t, pi, + − * / ^ and exp, log, sqrt, sin, "
            "cos, abs, min, max. Seasons: beta * (1 + 0.2 * cos(2 * pi * t / 365)) * S * I / N"
        )
        sums = tr(
            "A series adds up compartments, such as those in hospital, or transitions by "
            "their names, such as admissions."
        )
        reported = tr(
            "“Reported as” says which data count a transition. Choose from the list, or type a "
            "name of your own, such as admissions. Those reported alike are added up."
        )
        hints = {"transitions": (reported, hint), "series": (sums,)}
        titles = (
            tr("Compartments"),
            tr("Parameters"),
            tr("Transitions"),
            tr("Other series that data may count"),
        )
        definition = column(
            form((tr("Name"), self.name), (tr("About"), self.description)), margin=12
        )
        for title, (key, section) in zip(titles, self.sections.items(), strict=True):
            definition.addLayout(column(label(title, "heading"), section, spacing=2))
            for text in hints.get(key, ()):
                definition.addWidget(label(text, "muted", wrap=True))
            section.edited.connect(self._check)
        definition.addWidget(self.counted)
        definition.addStretch()
        # The diagram is below, so that the fields stay where they are as it grows.
        fields = panel(definition)
        fields.setMinimumHeight(scaled(260))
        editing = column((fields, 1), card(row(self.diagram), 6))
        formulas = card(row(scrolling(column(self.equations, STRETCH))), 10)
        formulas.setLayoutDirection(Qt.LayoutDirection.LeftToRight)  # Scrolled from their start.
        formulas.setMinimumHeight(scaled(110))
        preview = column((formulas, 1), (self.plot, 1))
        buttons = (
            self.save_button,
            STRETCH,
            button(tr("Cancel"), self.reject),
            self.use_button,
        )
        body = Beside(scrolling(editing), preview, 1200, share=2)
        arrange_dialog(self, LARGE, column((body, 1), self.banner), *buttons)
        for box in (self.name, self.description):
            box.textEdited.connect(self._check)
        self.finished.connect(lambda: services.jobs.cancel(_JOB))
        self._check()

    def _check(self) -> None:
        self._draft.name, self._draft.description = self.name.text(), self.description.text()
        model = self._draft.model()
        problems = list(validation.problems(model))
        for key, section in self.sections.items():
            section.refresh_options()
            new = {
                i for i, entry in enumerate(getattr(self._draft, key)) if not entry["name"].strip()
            }
            own = (p for p in problems if p.section == key and p.index not in new)
            marks = {(p.index, p.field): str(p.error) for p in own}
            section.mark(marks | {(i, "name"): tr("Give the new row a name.") for i in new})
        self.banner.show_messages([p.error.message for p in problems if not p.section], "error")
        self.counted.setText("" if problems else "\n".join(_own_series(model)))
        for one in (self.save_button, self.use_button):
            one.setEnabled(not problems)
        if problems:
            self._services.jobs.cancel(_JOB)
            self.plot.show_figure(None)
        else:
            theme = self._services.theme
            self.diagram.show_model(model, theme.dark, tallest=self.height() // 4)
            set_tip(self.diagram, legend_of(model))
            self.equations.setText(equations_html(model, theme["text"]))
            job = Job(tr("Simulating"), partial(_sketch, model), self._show, self._refuse)
            self._services.jobs.submit(_JOB, job)

    def _show(self, result: SimulationResult) -> None:
        self.plot.show_figure(replace(trajectory_figure(result), title=_r0_title(result)))

    def _refuse(self, error: EpiGUIError) -> None:
        self.plot.show_figure(None)
        self.banner.show_error(error)

    def _save(self) -> None:
        if path := ask_save_path(self, self._services, "model", {".toml": tr("Model file")}):
            write_in_background(self._services, partial(save_model, self._draft.model()), path)
            self._kept = repr(self._draft)

    def _use(self) -> None:
        self.accept()
        self.model_made.emit(self._draft.model())

    def reject(self) -> None:
        if repr(self._draft) == self._kept or confirm(
            self, tr("Discard the changes to this model?")
        ):
            super().reject()
