"""Train the general forecaster's networks. resources/weights/README.md says how to run it."""

import argparse
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from examples import SHARES, Examples, draw_examples
from sources import held_out, training_panels
from torch.nn import functional
from validation import held_out_scores, validation_sets

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.general.network import WEEKS_AHEAD, WEIGHTS
from epigui.core.forecasting.spec import LEVELS

REFERENCE = Path(__file__).parents[2] / "tests" / "core" / "forecasting" / "general_reference.npz"
# How often each optional block of features is hidden.
HIDDEN = {"earlier years": 0.3, "leading": 0.2, "elsewhere": 0.35, "season": 0.25, "disease": 0.3}
# The first four weeks matter most, and later errors are larger.
WEEK_WEIGHTS = (1.5, 1.2, 1.0, 0.9, 0.3, 0.25, 0.2, 0.2)
Layers = list[tuple[torch.Tensor, torch.Tensor]]
# The outputs are the median, three steps down from it and three up.
_IS_MEDIAN = torch.arange(len(LEVELS)) == 0
_STEPS_TO_LEVELS = torch.tensor(
    [
        [1.0, 1, 1, 1, 1, 1, 1],
        [-1, -1, -1, 0, 0, 0, 0],
        [-1, -1, 0, 0, 0, 0, 0],
        [-1, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 1, 1, 1],
        [0, 0, 0, 0, 0, 1, 1],
        [0, 0, 0, 0, 0, 0, 1],
    ]
)


@dataclass(frozen=True)
class Settings:
    members: int = 10
    examples: int = 2_000_000
    units: tuple[int, ...] = (192, 128)
    steps: int = 7000
    batch: int = 512
    learning_rate: float = 3e-3
    weight_decay: float = 0.2
    power: float = 0.15  # Of the Box-Cox scale of the loss; 0 would be logs, and 1 counts.


def log_growth(layers: Layers, features: torch.Tensor) -> torch.Tensor:
    units = features
    for weights, biases in layers[:-1]:
        units = functional.silu(torch.addmm(biases, units, weights))
    weights, biases = layers[-1]
    with torch.autocast("cpu", enabled=False):
        outputs = torch.addmm(biases, units.float(), weights).reshape(-1, len(LEVELS))
        median_and_steps = torch.where(_IS_MEDIAN, outputs, functional.softplus(outputs))
        return (median_and_steps @ _STEPS_TO_LEVELS).reshape(-1, WEEKS_AHEAD, len(LEVELS))


def pinball_loss(quantiles: torch.Tensor, growth: torch.Tensor, power: float) -> torch.Tensor:
    """Any increasing scale has the same best quantiles. This one makes rises weigh more."""

    def box_cox(logs: torch.Tensor) -> torch.Tensor:
        # Linear in the logs past a twentyfold rise, so that one dump cannot swamp a batch.
        capped = logs.clamp(max=3)
        return torch.exp(power * capped) * (1 / power + logs - capped)

    misses = box_cox(growth.nan_to_num())[..., None] - box_cox(quantiles)
    slopes = torch.tensor(LEVELS) - (misses < 0).float()
    weights = growth.isfinite() * torch.tensor(WEEK_WEIGHTS)
    return (misses * (slopes * weights[..., None])).mean()


def train_member(examples: Examples, settings: Settings, seed: int) -> Layers:
    torch.manual_seed(seed)
    sizes = (examples.features.shape[1], *settings.units, WEEKS_AHEAD * len(LEVELS))
    layers = [(torch.randn(a, b) / a**0.5, torch.zeros(1, b)) for a, b in pairwise(sizes)]
    layers[-1][0].mul_(0.1)
    layers[-1][1].view(WEEKS_AHEAD, -1)[:, 1:] = -1
    groups = [
        {"params": [w.requires_grad_() for w, _ in layers], "weight_decay": settings.weight_decay},
        {"params": [b.requires_grad_() for _, b in layers], "weight_decay": 0},
    ]
    optimiser = torch.optim.AdamW(groups, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, settings.learning_rate, settings.steps, pct_start=0.1
    )
    features, growth = torch.from_numpy(examples.features), torch.from_numpy(examples.growth)
    hidden = torch.tensor([HIDDEN.get(name, 0.0) for name in examples.widths])
    block_of = torch.repeat_interleave(torch.tensor(list(examples.widths.values())))
    batches = np.random.default_rng(seed).choice(
        len(features), (settings.steps, settings.batch), p=_chances(examples)
    )
    for rows in torch.from_numpy(batches):
        is_shown = torch.rand(len(rows), len(hidden)) >= hidden
        inputs = features[rows].float()
        with torch.autocast("cpu", torch.bfloat16):  # For speed.
            quantiles = log_growth(layers, inputs * is_shown[:, block_of])
        optimiser.zero_grad()
        pinball_loss(quantiles, growth[rows], settings.power).backward()
        optimiser.step()
        schedule.step()
    # Rounded as they are shipped.
    return [(w.detach().half().float(), b.detach().half().float()) for w, b in layers]


def _chances(examples: Examples) -> Floats:
    """Sources keep their shares, and within each an example is drawn by its importance."""
    totals = np.bincount(examples.sources, examples.importance)[examples.sources]
    chances = examples.importance / totals * np.array(list(SHARES.values()))[examples.sources]
    return np.asarray(chances / chances.sum())


def mean_growth(members: list[Layers], features: Floats) -> Floats:
    inputs = torch.from_numpy(features).float()
    each = [log_growth(layers, inputs).numpy() for layers in members]
    return np.asarray(np.mean(each, axis=0), float)


def save(members: list[Layers], examples: Examples) -> None:
    """Also keeps a few inputs with PyTorch's outputs, against which NumPy's are tested."""
    arrays = {}
    for depth, layer in enumerate(zip(*members, strict=True)):
        arrays[f"weights_{depth}"] = np.stack([weights.half().numpy() for weights, _ in layer])
        arrays[f"biases_{depth}"] = np.stack([biases.half().numpy() for _, biases in layer])
    np.savez_compressed(WEIGHTS, allow_pickle=False, **arrays)
    features = examples.features[:: len(examples.features) // 20]
    growth = mean_growth(members, features.astype(float)).astype(np.float32)
    np.savez_compressed(REFERENCE, features=features, growth=growth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds training, jhu and hubs")
    parser.add_argument("--members", type=int, default=Settings.members)
    parser.add_argument("--examples", type=int, default=Settings.examples)
    parser.add_argument(
        "--hold-out", action="store_true", help="score on held-out weeks, and save nothing"
    )
    arguments = parser.parse_args()
    settings = Settings(arguments.members, arguments.examples)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    panels = training_panels(arguments.data)
    shown = [p.without(held_out(p)) for p in panels] if arguments.hold_out else panels
    examples = draw_examples(shown, settings.examples, np.random.default_rng(0))
    members = []
    for seed in range(settings.members):
        print(f"Training member {seed + 1} of {settings.members}", flush=True)
        members.append(train_member(examples, settings, seed))
    if arguments.hold_out:
        sets = validation_sets(panels)
        print(held_out_scores(sets, lambda features: mean_growth(members, features)).round(3))
    else:
        save(members, examples)


if __name__ == "__main__":
    main()
