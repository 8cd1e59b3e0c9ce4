"""The ways to read or mend a file, each with the options that ask for it."""

import os
import re
import shlex
from typing import Any

from epigui.core.base.messages import tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.reader import Candidate
from epigui.core.data.request import DataRequest
from epigui.report.results.candidates import candidate_lines

_ANSWERS = {
    "list_ends": "--to DATE",
    "incomplete": "--incomplete DAYS|delay=MEAN,SD|none",
    "time_guess": "--time COLUMN; --time-unit UNIT",
    "encoding": "--encoding NAME",
}


def _quoted(word: str) -> str:
    """So that a header stays text when it is pasted into the shell."""
    if re.fullmatch(r"[\w=:+./-]+", word):
        return word
    return '"' + word.replace('"', '""') + '"' if os.name == "nt" else shlex.quote(word)


def _options(fields: dict[str, Any]) -> str:
    pairs = []
    for name, value in fields.items():
        if name == "where":
            pairs += [("--where", f"{column}={place}") for column, place in value.items()]
        elif name == "columns":
            pairs += [("--column", f"{choice.role}={choice.text}") for choice in value]
        elif name == "steps":
            pairs.append(("--clean", value[-1].text))
        elif name == "decimal":
            pairs.append(("--decimal", "point" if value == "." else "comma"))
        else:
            pairs.append(("--" + name.replace("_", "-"), value))
    # A value that starts with a dash would be taken for an option.
    return " ".join(
        f"{flag}{'=' if text.startswith('-') else ' '}{_quoted(text)}" for flag, text in pairs
    )


def offer(candidates: tuple[Candidate, ...], asked: DataRequest) -> str:
    heading = tr("To choose a reading, run the command again with its options added:")
    return "\n".join([heading, *candidate_lines(candidates, asked, _options)])


def remedies(data: Dataset) -> str:
    """The options that the notes and warnings speak of."""
    options = [f"--clean {f.code}={'|'.join(f.remedies)}" for f in data.findings if f.remedies]
    codes = [finding.code for finding in data.findings] + [note.code for note in data.notes]
    options += [_ANSWERS[code] for code in codes if code in _ANSWERS]
    text = tr("Options that apply: {options}").format(options="; ".join(dict.fromkeys(options)))
    return text if options else ""
