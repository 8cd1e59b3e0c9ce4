"""The forks at which a file can be read in more than one way, and the doubt of each way.

Doubt is in units of log odds, and adds up over the forks of a whole reading.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from epigui.core.base.messages import InputError, Message

T = TypeVar("T")

CLOSE = 2.0  # With a rival nearer than this, no reading is taken: the user is asked.
CLEAR = 4.0  # With a rival nearer than this, the best reading comes with a warning.


@dataclass(frozen=True)
class Option(Generic[T]):
    value: T
    doubt: float
    words: Message
    # The fields of a request by which a user says so. `columns`, `where` and `steps` are added to.
    answer: Mapping[str, Any]


@dataclass(frozen=True)
class Fork:
    question: Message
    options: tuple[Option[Any], ...]
    taken: int
    role: str | None  # If it concerns one series only.

    @property
    def option(self) -> Option[Any]:
        return self.options[self.taken]


@dataclass
class Ledger:
    """The forks of one reading. It takes the least doubtful way, except where it is `forced`."""

    forced: Mapping[str, int] = field(default_factory=dict)
    forks: dict[str, Fork] = field(default_factory=dict)

    def choose(
        self, subject: str, question: Message, options: Sequence[Option[T]], role: str | None = None
    ) -> T:
        best = min(range(len(options)), key=lambda i: options[i].doubt)
        taken = self.forced.get(subject, best)
        taken = taken if taken < len(options) else best
        self.forks[subject] = Fork(question, tuple(options), taken, role)
        return options[taken].value

    @property
    def doubt(self) -> float:
        return sum(fork.option.doubt for fork in self.forks.values())


def doubts_of(odds: float) -> tuple[float, float]:
    """Of a statement with these log odds, and of its opposite."""
    return max(-odds, 0.0), max(odds, 0.0)


class OpenChoice(InputError):
    """A question that no evidence can answer, such as which place is wanted."""

    options: tuple[Option[None], ...] = ()

    def offering(self, answers: Sequence[tuple[Message, Mapping[str, Any]]]) -> "OpenChoice":
        self.options = tuple(Option(None, 0.0, words, answer) for words, answer in answers)
        return self
