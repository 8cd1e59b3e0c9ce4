"""What all specs have in common."""

from typing import Generic, TypeVar

Result = TypeVar("Result")


class Spec(Generic[Result]):
    """A frozen request that survives JSON. `core.run.run` turns it into its result."""
