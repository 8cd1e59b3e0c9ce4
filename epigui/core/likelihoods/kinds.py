"""The likelihoods on offer. Each is a module with a class `Likelihood`."""

from dataclasses import dataclass

from epigui.core.messages import mark


@dataclass(frozen=True)
class Kind:
    title: str
    summary: str
    module: str  # Imported when it is used, so that listing them costs nothing.
    has_process_noise: bool = False


KINDS = {
    "trajectory": Kind(
        mark("Trajectory"),
        mark("The outbreak follows the equations; only the counting is noisy."),
        "trajectory",
    ),
    "one-step": Kind(
        mark("One step"),
        mark("Each row given the one before. Needs every compartment counted."),
        "one_step",
    ),
    "kalman": Kind(
        mark("Kalman"),
        mark("Chance also shapes the outbreak. Quick, and good for large counts."),
        "kalman",
        True,
    ),
    "particle": Kind(
        mark("Particle"),
        mark("Chance in whole people, by simulation. Slow, and right for small counts."),
        "particle",
        True,
    ),
}
