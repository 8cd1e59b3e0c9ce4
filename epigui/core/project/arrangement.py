"""What a user chose for one result's tables and figures in reports, by their keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

MAX_CAPTION = 1000


@dataclass(frozen=True)
class Arrangement:
    order: tuple[str, ...] = ()  # Any others follow, in their own order.
    included: dict[str, bool] = field(default_factory=dict)  # Any others are as by default.
    captions: dict[str, str] = field(default_factory=dict)

    def including(self, key: str, is_included: bool) -> "Arrangement":
        return replace(self, included={**self.included, key: is_included})

    def captioning(self, key: str, caption: str) -> "Arrangement":
        """A blank caption brings the automatic one back."""
        captions = {**self.captions, key: " ".join(caption.split())[:MAX_CAPTION]}
        return replace(self, captions={key: text for key, text in captions.items() if text})

    def leading_with(self, keys: Sequence[str]) -> "Arrangement":
        return replace(self, order=tuple(dict.fromkeys((*keys, *self.order))))
