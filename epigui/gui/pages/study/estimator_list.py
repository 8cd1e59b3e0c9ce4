"""The estimators that a study compares."""

from functools import partial
from itertools import count

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import InputError, tr
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.priors import Prior
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.study.designs import prior_texts
from epigui.core.study.spec import Estimator
from epigui.gui.pages.study.draft import Draft, Section
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    as_formula,
    button,
    card,
    column,
    row,
    set_tip,
    tool,
)
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick


class EstimatorCard(QWidget):
    edited = Signal()
    removed = Signal()

    def __init__(self, estimator: Estimator) -> None:
        super().__init__()
        self.name = TextBox(estimator.name)
        self.name.setAccessibleName(tr("Name of the estimator"))
        self.method = Choice({key: tr(method.title) for key, method in METHODS.items()})
        kinds = {key: tr(kind.title) for key, kind in LIKELIHOODS.items()}
        self.likelihood = Choice({None: tr("Likelihood to suit"), **kinds})
        laws = {key: tr(family.title) for key, family in FAMILIES.items()}
        self.noise = Choice({None: tr("The true distribution"), **laws})
        for choice, key, name in (
            (self.method, estimator.method, tr("Method")),
            (self.likelihood, estimator.likelihood, tr("Likelihood")),
            (self.noise, estimator.noise, tr("Noise")),
        ):
            choice.show_key(key)
            choice.setAccessibleName(name)
            choice.chosen.connect(self._edit)
        self.knows_spread = Tick(tr("Dispersion known"))
        set_tip(
            self.knows_spread, tr("It is given the true distribution's k, shape, σ or half-width.")
        )
        self.knows_spread.setChecked(estimator.knows_spread)
        texts = prior_texts(estimator.priors).items()
        self.priors = TextBox("; ".join(f"{name}={text}" for name, text in texts))
        as_formula(self.priors)
        self.priors.setCursorPosition(0)
        self.priors.setAccessibleName(tr("Priors"))
        self.priors.setPlaceholderText(tr("Priors, such as beta=gamma(2, 4); 1/k=exponential(5)"))
        self.draws = NumberBox(estimator.draws, optional=True, width=64)
        self.draws.setPlaceholderText(tr("Draws"))
        for signal in (self.name.editingFinished, self.priors.editingFinished, self.draws.edited):
            signal.connect(self._edit)
        self.knows_spread.toggled.connect(self._edit)
        self.remove_button = tool("×", tr("Remove this estimator"), self.removed.emit)
        lines = column(
            row((self.name, 1), (self.method, 2), self.remove_button, spacing=6),
            Flow((self.likelihood, 1), (self.noise, 1), self.knows_spread, spacing=6),
            row((self.priors, 1), self.draws, spacing=6),
            spacing=4,
        )
        self.setLayout(row(card(lines, margin=8)))
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        method = METHODS.get(self.method.key, METHODS["mle"])
        self.priors.setHidden(not method.uses_priors)
        self.draws.setHidden(self.method.key != "mcmc")
        self.noise.setEnabled(method.noise is None)
        self.knows_spread.setEnabled(method.noise is None)

    def _edit(self) -> None:
        self._show_what_applies()
        self.edited.emit()

    def estimator(self) -> Estimator:
        entries = [] if self.priors.isHidden() else self.priors.text().split(";")
        pairs = (entry.partition("=") for entry in entries if entry.strip())
        return Estimator(
            self.name.text().strip() or self.method.key,
            self.method.key or "",
            self.likelihood.key,
            self.noise.key if self.noise.isEnabled() else None,
            self.knows_spread.isChecked(),
            dict(Prior.parse(name.strip(), text or name) for name, _, text in pairs),
            None if self.draws.isHidden() or self.draws.value is None else int(self.draws.value),
        )


class EstimatorList(Section):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft, tr("Estimators"))

    def build(self) -> None:
        self.cards: list[EstimatorCard] = []
        self.add_button = button(tr("Add an estimator"), self._add)
        self.body.addLayout(row(self.add_button, STRETCH))
        for estimator in self.draft.spec.estimators:
            self._add_card(estimator)

    def _add_card(self, estimator: Estimator) -> None:
        one = EstimatorCard(estimator)
        one.edited.connect(self._read)
        one.removed.connect(partial(self._remove, one))
        self.body.insertWidget(len(self.cards), one)
        self.cards.append(one)

    def _read(self) -> None:
        try:
            estimators = tuple(one.estimator() for one in self.cards)
            self.draft.errors.pop("priors", None)
        except InputError as error:
            estimators, self.draft.errors["priors"] = self.draft.spec.estimators, error
        self.draft.change(estimators=estimators)

    def _add(self) -> None:
        taken = {one.name.text() for one in self.cards}
        self._add_card(Estimator(next(f"mle-{i}" for i in count(2) if f"mle-{i}" not in taken)))
        self._read()

    def _remove(self, one: EstimatorCard) -> None:
        self.cards.remove(one)
        one.hide()
        one.deleteLater()
        self._read()
