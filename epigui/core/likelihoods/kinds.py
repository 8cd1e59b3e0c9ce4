"""The likelihoods on offer. `estimators.building` has the class of each."""

from dataclasses import dataclass

from epigui.core.base.messages import mark


@dataclass(frozen=True)
class LikelihoodKind:
    title: str
    summary: str
    has_process_noise: bool = False


LIKELIHOODS = {
    "trajectory": LikelihoodKind(
        mark("Trajectory"),
        mark("The outbreak follows the equations; only the counting is noisy."),
    ),
    "one-step": LikelihoodKind(
        mark("One step"),
        mark("Each observation given the one before. Needs every compartment counted."),
    ),
    "kalman": LikelihoodKind(
        mark("Kalman"),
        mark("The outbreak itself is stochastic. Quick, and good for large counts."),
        has_process_noise=True,
    ),
    "particle": LikelihoodKind(
        mark("Particle"),
        mark(
            "A stochastic outbreak in whole people, by simulation. Slow, and right for small "
            "counts."
        ),
        has_process_noise=True,
    ),
}
