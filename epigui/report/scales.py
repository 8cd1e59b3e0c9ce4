"""Axis choices shared by the screen and the files."""

import numpy as np

from epigui.report.blocks import Figure


def log_floor(figure: Figure) -> float:
    """The bottom of a log axis: curves that decay for ever must not squash the rest."""
    values = np.concatenate([layer.y.ravel() for layer in figure.layers] or [np.ones(1)])
    positive = values[values > 0]
    if not len(positive):
        return 0.1
    return float(max(positive.min(), min(0.1, positive.max() * 1e-4)))
