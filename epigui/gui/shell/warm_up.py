"""Compile the built-in models in the background, so that the first real job is quick."""

from epigui.core.base.progress import Progress
from epigui.core.models.library import built_in_models
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec


def warm_up(progress: Progress) -> None:
    models = list(built_in_models().values())[:3]
    for done, model in enumerate(models):
        progress.update(done / len(models))
        run(SimulationSpec(model, 1.0))
