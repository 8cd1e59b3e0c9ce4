"""The fits that replications rest on."""

from epigui.core.base.messages import Message, mark, message
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.fitting import fit
from epigui.core.estimators.guided.options import usual_model
from epigui.core.estimators.spec import FitResult, FitSpec, Guidance
from epigui.core.models.library import load_model


def guided_fit(data: Dataset, knowledge: Knowledge, seed: int, progress: Progress) -> FitResult:
    model = load_model(usual_model(knowledge))
    return fit(FitSpec(model, data, seed=seed, guidance=Guidance(knowledge)), progress)


def doubts_about(fit: FitResult) -> list[Message]:
    """The reasons for its verdict, each saying which fit it is about."""
    text = (
        mark("The guided fit: {reason}")
        if fit.guided
        else mark("The fit with normal errors: {reason}")
    )
    return [message(one.code, text, reason=one.message) for one in fit.verdict.reasons]
