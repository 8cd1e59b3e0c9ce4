"""How a compiled solve ended, and what to tell the user."""

from epigui.core.messages import NumericalError

OK, STIFF, NEGATIVE, FAILED = range(4)


def raise_for(status: int, method: str) -> None:
    if status == NEGATIVE and method != "ode":
        raise NumericalError(
            "step_too_large",
            "A compartment became negative: the time step is too large for these rates. "
            "Use a smaller step, or the error-controlled solver.",
        )
    if status == NEGATIVE:
        raise NumericalError(
            "negative_state",
            "A compartment became negative: a transition keeps taking people from it when it "
            "is empty. Check that each rate falls to zero with its source.",
        )
    if status != OK:
        raise NumericalError(
            "solver_failed",
            "The equations cannot be solved with these values: a rate becomes infinite or "
            "undefined. Check for extreme parameters or a division by zero.",
        )
