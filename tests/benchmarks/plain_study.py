"""The paper's three estimators in plain NumPy and SciPy, vectorised over the rows."""

import numpy as np
from scipy import optimize, special

N, STEP = 216_617, 0.01
WARM_UP, DRAWS = (300, 500), 4800  # For the median ESS of 200 that the study must reach.
VARIANCES = {
    "poisson": lambda m: m,
    "negbin": lambda m: m + m * m / 25,
    "gamma": lambda m: m * m / 25,
    "uniform": lambda m: m * m / 48,
}
TERMS = {
    "poisson": (0, lambda y, m: special.xlogy(y, m) - m),
    "negbin": (0, lambda y, m: special.xlogy(y, m) - (y + 25) * np.log(m + 25)),
    "gamma": (1, lambda y, m: -25 * (np.log(m) + y / m)),
    "uniform": (10, lambda y, m: -24 * (y / m - 1) ** 2 - np.log(m)),
}
CHANGES = np.array([[0.0, -1, 0], [-1, 1, 0], [1, 0, -1], [0, 0, 1]])  # By α, β and γ.


def loglik(logs, states, noise):
    (alpha, beta, gamma), (s, e, i, r) = STEP * np.exp(logs), states[:, :-1]
    for _ in range(10):
        new, ill, well = beta / N * s * i, alpha * e, gamma * i
        s, e, i, r = s - new, e + new - ill, i + ill - well, r + well
    means, (least, terms) = np.array([s, e, i, r]), TERMS[noise]
    return terms(states[:, 1:][means > least], means[means > least]).sum()


def kalman(states, noise):
    z, covariance = np.append(states[:, 0], np.zeros(3)), np.diag([0.0] * 4 + [2.25] * 3)
    for y in states.T[1:]:
        rates = np.exp(z[4:])
        for _ in range(10):
            s, e, i = z[:3]
            flows, slopes = rates * [e, s * i / N, i], np.zeros((3, 7))
            slopes[[0, 1, 1, 2], [1, 0, 2, 2]] = rates[[0, 1, 1, 2]] * [1, i / N, s / N, 1]
            slopes[:, 4:] = np.diag(flows)
            transition = np.eye(7)
            transition[:4] += STEP * CHANGES @ slopes
            z[:4] += STEP * CHANGES @ flows
            covariance = transition @ covariance @ transition.T
        covariance[:4, :4] += np.diag(VARIANCES[noise](np.abs(z[:4])) + 1 / 12)
        gain = np.linalg.solve(covariance[:4, :4], covariance[:4]).T
        z, covariance = z + gain @ (y - z[:4]), covariance - gain @ covariance[:4]
    return np.exp(z[4:])


def fit_all(states, noise, rng):
    """Maximum likelihood, the filter's estimate, and the chain."""

    def posterior(logs):
        return loglik(logs, states, noise) - logs @ logs / 4.5

    best = optimize.minimize(lambda x: -loglik(x, states, noise), np.zeros(3), method="Nelder-Mead")
    mode = optimize.minimize(lambda x: -posterior(x), np.maximum(best.x, -2))
    point, height, covariance = mode.x, -mode.fun, mode.hess_inv / 4
    for draws in (*WARM_UP, DRAWS):
        moves, chain = rng.multivariate_normal(np.zeros(3), 1.9 * covariance, draws), []
        for move, chance in zip(moves, np.log(rng.random(draws)), strict=True):
            if (trial := posterior(point + move)) - height > chance:
                point, height = point + move, trial
            chain.append(point)
        covariance = np.cov(chain, rowvar=False) + 0.01 * covariance
    return np.exp(best.x), kalman(states, noise), np.array(chain)
