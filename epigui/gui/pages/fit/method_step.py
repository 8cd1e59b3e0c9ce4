"""The estimator, the likelihood and the noise."""

from functools import partial

from epigui.core.base.messages import tr
from epigui.core.estimators.methods import INTERVALS, METHODS
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.solvers.methods import DETERMINISTIC
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    card,
    column,
    form,
    label,
    row,
    scrolling,
    show_rows,
)
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.options import Options
from epigui.gui.widgets.text_box import TextBox


class MethodStep(WizardStep):
    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.methods = Options(
            tr("Method"), {key: (tr(m.title), tr(m.summary)) for key, m in METHODS.items()}
        )
        self.likelihoods = Options(
            tr("Likelihood"),
            {key: (tr(k.title), tr(k.summary)) for key, k in LIKELIHOODS.items()},
        )
        self.noises = Options(
            tr("Noise in the counts"),
            {key: (tr(f.title), tr(f.summary)) for key, f in FAMILIES.items()},
        )
        ways = {
            "constant": tr("No, the rates are constant"),
            "auto": tr("At times chosen by BIC"),
            "given": tr("At times that I give"),
            "drift": tr("It drifts"),
        }
        self.changing = Options(
            tr("Does a rate change?"), {key: (title, "") for key, title in ways.items()}
        )
        self.intervals = Options(
            tr("Intervals"), {key: (tr(title), "") for key, title in INTERVALS.items()}
        )
        self.solver = Choice({key: tr(solver.title) for key, solver in DETERMINISTIC.items()})
        self.changing_name, self.change_times = (
            Choice(),
            TextBox(placeholderText=tr("Times, with commas between")),
        )
        self.change_times.editingFinished.connect(
            lambda: self.change(change_times=self.change_times.text())
        )
        for name, widget in (
            ("method", self.methods),
            ("likelihood", self.likelihoods),
            ("noise", self.noises),
            ("changing", self.changing),
            ("intervals", self.intervals),
            ("solver", self.solver),
            ("changing_name", self.changing_name),
        ):
            widget.chosen.connect(partial(self._set, name))
        self.step = NumberBox()
        self.step.edited.connect(partial(self._set, "step"))
        self.counts = {name: NumberBox() for name in ("starts", "seed", "chains")}
        self.counts |= {name: NumberBox(optional=True) for name in ("draws", "particles")}
        for name, box in self.counts.items():
            box.setPlaceholderText(tr("automatic"))
            box.edited.connect(
                lambda value, name=name: self._set(name, None if value is None else int(value))
            )
        self._details = form(
            (tr("Solver"), self.solver),
            (tr("Time step"), self.step),
            (tr("Searches"), self.counts["starts"]),
            (tr("Chains"), self.counts["chains"]),
            (tr("Draws each"), self.counts["draws"]),
            (tr("Particles"), self.counts["particles"]),
            (tr("Seed"), self.counts["seed"]),
        )
        changing = column(self.changing, row(self.changing_name, (self.change_times, 1)))
        details = column(label(tr("Details"), "heading"), self._details, STRETCH)
        first = row(
            *(
                (card(row(options), 12), 1)
                for options in (self.methods, self.likelihoods, self.noises)
            )
        )
        second = row(
            *((card(layout, 12), 1) for layout in (changing, row(self.intervals), details))
        )
        self.setLayout(row(scrolling(column(first, second, STRETCH))))

    def _set(self, name: str, value: object) -> None:
        self.change(**{name: value})

    def enter(self) -> None:
        draft, data = self.state.draft, self.state.session.data
        if data is None:
            return
        kind, (how, name) = draft.likelihood_for(data), draft.changing_for(data)
        self.methods.show_key(draft.method, {})
        self.likelihoods.show_key(kind, draft.likelihood_objections(data))
        self.noises.show_key(draft.noise_for(data), draft.noise_objections(data))
        refused = draft.intervals_objections(data)
        if not METHODS[draft.method].maximises:
            refused = dict.fromkeys(INTERVALS, "") | {"wald": refused["profile"]}
        self.intervals.show_key(draft.intervals_for(data), refused)
        self.changing.show_key(how, draft.changing_objections(data))
        self.changing_name.set_options(
            {p.name: draft.model.label(p.name) for p in draft.model.parameters}
        )
        self.changing_name.show_key(name)
        self.changing_name.setEnabled(how != "constant")
        self.change_times.setText(draft.change_times)
        self.change_times.setEnabled(how == "given")
        self.solver.show_key(draft.solver)
        self.step.show_value(
            DETERMINISTIC["euler"].default_step if draft.step is None else draft.step
        )
        for name, box in self.counts.items():
            box.show_value(getattr(draft, name))
        rows = (
            (self.solver, not LIKELIHOODS[kind].has_process_noise),
            (self.step, draft.solver == "euler" and not LIKELIHOODS[kind].has_process_noise),
            (self.counts["starts"], draft.method != "mcmc"),
            (self.counts["chains"], draft.method == "mcmc"),
            (self.counts["draws"], draft.method == "mcmc"),
            (self.counts["particles"], kind == "particle"),
        )
        show_rows(self._details, rows)
