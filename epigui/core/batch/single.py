"""One place's run, here or in a worker. Specs and results cross in the format of projects."""

from dataclasses import replace
from typing import Any

from epigui.core.base.language import speaking
from epigui.core.base.log import log_failure
from epigui.core.base.messages import EpiGUIError, Message, message
from epigui.core.base.pools import check_version
from epigui.core.base.progress import SILENT, Cancelled, Part, Progress
from epigui.core.places.spec import FitAndForecastSpec, SingleResult, SingleSpec
from epigui.core.project.archive import ArchiveReader, ArchiveWriter
from epigui.core.project.codecs import Codec, Context
from epigui.core.project.schema.places import SINGLE_RESULT, SINGLE_SPEC
from epigui.core.run import run


def _result_of(spec: SingleSpec, progress: Progress = SILENT) -> SingleResult:
    if isinstance(spec, FitAndForecastSpec):
        fit = run(spec.fit, Part(progress, 0, 0.8))
        return run(replace(spec.forecast, fit=fit), Part(progress, 0.8, 1))
    result: SingleResult = run(spec, progress)  # type: ignore[misc]
    return result


def outcome_of(spec: SingleSpec, progress: Progress) -> SingleResult | Message:
    """The result, or why there is none. No failure of one place may stop the others."""
    try:
        return _result_of(spec, progress)
    except EpiGUIError as error:
        return error.message
    except (Cancelled, MemoryError):
        raise
    except Exception as error:
        log_failure(error)
        cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")[:200]
        return message("unexpected", "The analysis failed unexpectedly ({cause}).", cause=cause)


def packed(value: object, codec: Codec) -> bytes:
    archive = ArchiveWriter()
    return archive.packed(codec.write(value, Context(archive)), "")


def unpacked(content: bytes, codec: Codec) -> Any:
    archive = ArchiveReader(content, "")
    return codec.read(archive.index(), Context(archive))


def run_elsewhere(version: str, language: str, spec: bytes) -> bytes:
    check_version(version)
    with speaking(language):
        return packed(outcome_of(unpacked(spec, SINGLE_SPEC), SILENT), SINGLE_RESULT)
