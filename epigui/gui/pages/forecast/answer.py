"""A forecast on screen: its leading numbers, how far to trust them, the fan and the tables."""

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import number, tr
from epigui.core.forecasting.spec import FIT, Backtest, Capacity, Fan, Forecast, Losses
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import column, label
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.key_figures import KeyFigures
from epigui.report.results.forecast import forecast_blocks, forecast_figures, trust_sentence
from epigui.report.results.forecast_figures import loss_figure
from epigui.report.results.forecast_numbers import LeadingNumber, key_figures, subject_sentence

# These change what the numbers mean, so they stand beside them. The others follow the table.
_BLANK = [LeadingNumber(" ", "–", " ")] * 3
_UNUSABLE = "unusable_fit"
_GRAVE = (
    _UNUSABLE,
    "what_would_have_happened",
    "doubtful_fit",
    "no_delays",
    "incomplete",
    "no_draws",
    "near_population",
)


class Answer(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._result: Forecast | None = None
        self._backtest: Backtest | None = None
        self.numbers, self.banner = KeyFigures(4), Banner(200)
        self.trust = label(role="muted", wrap=True)
        self.view = DocumentView(services)
        self.view.splitter.insertWidget(0, self.view.figures)
        self.view.splitter.setSizes([5700, 4300])
        self.view.figures.tabs.currentChanged.connect(self._show_numbers)
        self.setLayout(column(self.numbers, self.trust, self.banner, (self.view, 1), spacing=6))
        self.show_result(None)

    @property
    def fan(self) -> Fan | None:
        """The one in view."""
        index, fans = self.view.figures.tabs.currentIndex(), self._result and self._result.fans
        return fans[index] if fans and 0 <= index < len(fans) else None

    def fan_of(self, capacity: Capacity | None) -> Fan | None:
        fans = self._result.fans if self._result and capacity else ()
        return next((fan for fan in fans if capacity and fan.role == capacity.role), None)

    def show_result(self, result: Forecast | None) -> None:
        self._result = result
        self.view.figures.show_figures(forecast_figures(result) if result else [])
        self._show_numbers()

    def show_role(self, role: str | None) -> None:
        roles = [fan.role for fan in self._result.fans] if self._result else []
        if role in roles:
            self.view.figures.tabs.setCurrentIndex(roles.index(role))

    def show_losses(self, losses: Losses) -> None:
        self.withdraw_numbers()
        self.view.figures.plot.show_figure(loss_figure([losses]))

    def withdraw_numbers(self) -> None:
        """The plot stays, for its origin to be dragged."""
        self._result = None
        self._show_numbers()

    def dim(self) -> None:
        """While other numbers are being worked out."""
        self.numbers.setEnabled(False)
        self.view.text.setEnabled(False)

    def show_record(self, backtest: Backtest | None) -> None:
        self._backtest = backtest
        self._show_numbers()

    def _record(self, fan: Fan) -> str:
        """A fit has no check of its own, so the backtest speaks for it once there is one."""
        if self._backtest and self._result and self._result.spec.forecaster == FIT:
            for score in self._backtest.scores:
                if (score.forecaster, score.role, score.ahead) == (FIT, fan.role, 0):
                    text = tr("In the backtest its error was {ratio} times the naive forecast's.")
                    return text.format(ratio=number(score.relative_wis, 2))
        return ""

    def _show_numbers(self) -> None:
        result = self._result
        self.numbers.setEnabled(True)
        self.view.text.setEnabled(True)
        if result is None:
            self.numbers.show_figures(_BLANK)
            self.trust.setText(" ")
            self.banner.show_messages()
            self.view.text.show_blocks(())
            return
        fan = self.fan or result.fans[0]
        if any(warning.code == _UNUSABLE for warning in result.warnings):
            self.numbers.show_figures(_BLANK)
        else:
            self.numbers.show_figures(key_figures(result, fan))
        grave = [one for code in _GRAVE for one in result.warnings if one.code == code][:2]
        self.banner.show_messages(grave, "warning")
        sentences = [subject_sentence(result, fan), self._record(fan) or trust_sentence(result)]
        if others := len(result.warnings) - len(grave):
            sentences.append(tr("Warnings below the table: {count}.").format(count=others))
        self.trust.setText(" ".join(sentences))
        self.view.text.show_blocks(forecast_blocks(result, [fan]))
