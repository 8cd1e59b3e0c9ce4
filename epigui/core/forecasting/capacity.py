"""The series that a capacity is for, where none is named."""

from epigui.core.base.messages import InputError, listing
from epigui.core.data.dataset import Dataset

_NOT_PLACES = ("S", "E", "I", "R", "D", "V")


def usual_capacity_role(data: Dataset) -> str:
    """The one count of people in care; without any, the cases."""
    present = [s.role for s in data.series if not s.is_flow and s.role not in _NOT_PLACES]
    if len(present) > 1:
        raise InputError(
            "capacity_series",
            "Say which series the capacity is for: {known}.",
            known=listing(present),
        )
    return present[0] if present else "cases" if "cases" in data.roles else data.roles[0]
