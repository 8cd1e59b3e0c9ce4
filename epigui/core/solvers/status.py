"""How a compiled solve ended, and what to tell the user."""

from epigui.core.base.messages import NumericalError

OK, STIFF, NEGATIVE, FAILED, BAD_RATE, TOO_FAST, TOO_LONG, STOPPED = range(8)


def raise_for(status: int, method: str) -> None:
    if status == NEGATIVE and method not in ("ode", "gillespie"):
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
    if status == BAD_RATE:
        raise NumericalError(
            "bad_rate",
            "A transition's rate became negative, infinite or undefined, so it cannot be a rate of "
            "events. Check its expression, also for empty compartments.",
        )
    if status == TOO_FAST:
        raise NumericalError(
            "rates_too_fast", "The rates change too fast within a time step. Use a smaller step."
        )
    if status == TOO_LONG:
        raise NumericalError(
            "too_many_events", "A run passed four billion events. Use tau-leaping instead."
        )
    if status != OK:
        raise NumericalError(
            "solver_failed",
            "The equations cannot be solved with these values: a rate becomes infinite or "
            "undefined. Check for extreme parameters or a division by zero.",
        )
