"""Choose a built-in model, open a model file, or edit the model that is chosen."""

from PySide6.QtCore import Signal

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.models.library import built_in_models, load_model
from epigui.core.models.model import Model
from epigui.core.models.splitting import with_groups, without_groups
from epigui.gui.shell.errors import show_refusal
from epigui.gui.shell.saving import ask_open_path
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import Choice

_OPEN = "open"


class ModelChoice(Choice):
    model_chosen = Signal(object)

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._models = services.models
        self.setAccessibleName(tr("Model"))
        self.show_model(self._models[0])
        self.chosen.connect(self._choose)

    def show_model(self, model: Model) -> None:
        """Any groups that it has stay for the next model that is chosen."""
        self._groups, model = model.groups, without_groups(model)
        self._list(model)

    def _list(self, model: Model) -> None:
        self.current = model
        if model not in self._models:  # An edited model takes the place of its earlier self.
            kept = len(built_in_models())
            self._models[kept:] = [*(m for m in self._models[kept:] if m.name != model.name), model]
        names: dict[object, str] = {i: known.title for i, known in enumerate(self._models)}
        self.set_options({**names, _OPEN: tr("Open a model file…")})
        self.show_key(self._models.index(model))

    def showPopup(self) -> None:
        self._list(self.current)  # Another page may have added a model.
        super().showPopup()

    def _choose(self, key: int | str) -> None:
        self._take(self._models[key] if isinstance(key, int) else self._open())

    def edit(self) -> None:
        from epigui.gui.widgets.model_editor import ModelEditor

        editor = ModelEditor(self.parentWidget() or self, self._services, self.current)
        editor.model_made.connect(self._take)
        editor.open()

    def _take(self, model: Model | None) -> None:
        if model is None or model == self.current:
            self._list(self.current)
            return
        try:
            chosen = with_groups(model, self._groups)
        except EpiGUIError as error:  # It is still chosen, since an edited one would be lost.
            show_refusal(self, error)
            chosen = model
        self.show_model(chosen)
        self.model_chosen.emit(chosen)

    def _open(self) -> Model | None:
        kinds = tr("Model files") + " (*.toml)"
        path = ask_open_path(self, self._services, tr("Open a model"), kinds)
        try:
            return load_model(path) if path else None
        except EpiGUIError as error:
            show_refusal(self, error)
            return None
