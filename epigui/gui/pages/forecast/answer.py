"""A forecast on screen: its leading numbers, how far to trust them, the fan and the tables."""

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.core.forecasting.spec import Fan, Forecast, Losses
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import column, label
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.key_figures import KeyFigures
from epigui.report.results.forecast import forecast_blocks, forecast_figures, trust_sentence
from epigui.report.results.forecast_figures import loss_figure
from epigui.report.results.forecast_numbers import key_figures

# These change what the numbers mean, so they stand beside them. The others follow the table.
_UNUSABLE, _GRAVE = "unusable_fit", ("unusable_fit", "what_would_have_happened", "incomplete")


class Answer(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._result: Forecast | None = None
        self.numbers, self.banner = KeyFigures(4), Banner(200)
        self.trust = label(role="muted", wrap=True)
        self.view = DocumentView(services)
        self.view.splitter.insertWidget(0, self.view.figures_side)
        self.view.splitter.setSizes([5700, 4300])
        self.view.figures.tabs.currentChanged.connect(self._show_numbers)
        self.setLayout(column(self.numbers, self.trust, self.banner, (self.view, 1), spacing=6))
        self.show_result(None)

    @property
    def fan(self) -> Fan | None:
        """The one in view."""
        index, fans = self.view.figures.tabs.currentIndex(), self._result and self._result.fans
        return fans[index] if fans and 0 <= index < len(fans) else None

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

    def _show_numbers(self) -> None:
        result = self._result
        if result is None:
            self.numbers.show_nothing()
            self.trust.setText(" ")
            self.banner.show_messages()
            self.view.text.show_blocks(())
            return
        fan = self.fan or result.fans[0]
        if any(warning.code == _UNUSABLE for warning in result.warnings):
            self.numbers.show_nothing()
        else:
            self.numbers.show_figures(key_figures(result, fan))
        grave = [warning for warning in result.warnings if warning.code in _GRAVE][:1]
        self.banner.show_messages(grave, "warning")
        sentences = [trust_sentence(result)]
        if others := len(result.warnings) - len(grave):
            sentences.append(tr("Warnings below the table: {count}.").format(count=others))
        self.trust.setText(" ".join(sentences))
        self.view.text.show_blocks(forecast_blocks(result, [fan]))
