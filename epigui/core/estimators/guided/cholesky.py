"""Cholesky factors, straight from LAPACK.

A fit takes thousands, of matrices so small that SciPy's checks and copies would double the time.
A root is the lower factor.
"""

import math

import numpy as np
from scipy.linalg import blas, lapack

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import NumericalError


def no_curvature() -> NumericalError:
    return NumericalError(
        "no_curvature",
        "The guided fit broke down: the model cannot follow these counts. Check the "
        "population, the periods, the noise and what each column counts.",
    )


def root_of(symmetric: Floats) -> Floats:
    # Its transpose is the same matrix, in the order in which LAPACK reads.
    root, has_failed = lapack.dpotrf(symmetric.T, lower=True)
    if has_failed or not math.isfinite(root.trace()):  # What is not finite reaches the diagonal.
        raise no_curvature()
    return np.asarray(root)


def solved(root: Floats, vectors: Floats) -> Floats:
    """The inverse of the whole matrix, times a vector or each column."""
    return np.asarray(lapack.dpotrs(root, vectors, lower=True)[0])


def whitened(root: Floats, vectors: Floats) -> Floats:
    """The inverse of the root, times a vector or each column."""
    if vectors.ndim == 1:
        return np.asarray(blas.dtrsv(root, vectors, lower=True))
    return np.asarray(blas.dtrsm(1.0, root, vectors.T, side=1, lower=True, trans_a=True).T)


def log_determinant(root: Floats) -> float:
    """Of the whole matrix."""
    return 2 * float(np.log(root.diagonal()).sum())
