"""The measured laws as a walk short enough to paste into a config.

Each law becomes its own Gauss quadrature rule: a dozen weighted values with the same moments
(or harmonics) as the data, to an order well beyond the fourth.
"""

import numpy as np
import yaml

from prwalk.model.values import Floats
from prwalk.tracks.measuring.geometry import Steps

_NODES = 12
_FINE_BINS = 2**16


def walk_yaml(steps: Steps, verdict: str) -> str:
    if not steps.turns:
        return "# No walk can be fitted: the tracks hold no measurable turn.\n"
    dim = len(steps.vector)
    walk = {"dim": dim, "step": step_law(steps.length), "turn": turn_law(steps.angle, dim)}
    return (
        f"# Fitted to measured tracks (verdict: {verdict}). Paste it under a study's `walks:`.\n"
        "# One step is one frame, or `every` frames. The laws have the measured moments.\n"
        "# The turn law includes the persistence, so p stays 0.\n"
    ) + yaml.safe_dump({"fitted": walk}, default_flow_style=None, sort_keys=False, width=88)


def step_law(lengths: Floats, weights: Floats | None = None) -> dict[str, object]:
    """NaN values are passed over, here and in the turns."""
    unit = np.nanmean(lengths)
    nodes, shares = _rule(*_binned(lengths / unit, weights))
    return _law("lengths", nodes.clip(0).round(10) * unit, shares)


def turn_law(angles: Floats, dim: int, weights: Floats | None = None) -> dict[str, object]:
    if dim == 2:
        angles, shares = _binned(angles, weights)
        nodes, shares = _rule(np.exp(1j * angles), shares)
        return _law("angles", np.angle(nodes).round(10), shares) | {"symmetric": False}
    nodes, shares = _rule(*_binned(np.cos(angles), weights))
    return _law("angles", np.arccos(nodes.clip(-1, 1)).round(10), shares)


def _law(key: str, values: Floats, weights: Floats) -> dict[str, object]:
    order = np.argsort(values)
    rounded = [[float(f"{x:.7g}") + 0 for x in each[order]] for each in (values, weights)]
    return {"law": "discrete", key: rounded[0], "weights": rounded[1]}


def _binned(values: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    """The means and shares of very fine bins, which bound the work on millions of steps."""
    known = np.isfinite(values)
    values = values[known]
    weights = np.ones(len(values)) if weights is None else weights[known]
    bins = ((values - values.min()) * (_FINE_BINS / max(np.ptp(values), 1e-3))).astype(np.int64)
    counts = np.bincount(bins, weights)
    filled = counts > 1e-100
    means = np.bincount(bins, weights * values)[filled] / counts[filled]
    return means, counts[filled] / weights.sum()


def _rule(points: np.ndarray, shares: Floats) -> tuple[np.ndarray, Floats]:
    """Nodes and weights for a law on the real line (Gauss) or on the unit circle (Szegő)."""
    basis = np.sqrt(shares).astype(points.dtype)[None]
    while len(basis) < _NODES:
        new = points * basis[-1]
        for _ in range(2):  # Once leaves rounding errors that grow.
            new = new - (basis.conj() @ new) @ basis
        if (size := np.linalg.norm(new)) < 1e-6:  # The law has no more distinct values.
            break
        basis = np.vstack([basis, new / size])
    multiplication = (basis.conj() * points) @ basis.T
    if np.iscomplexobj(points):
        # The nearest unitary matrix has its eigenvalues on the circle, and the same low harmonics.
        left, _, right = np.linalg.svd(multiplication)
        nodes, vectors = np.linalg.eig(left @ right)
    else:
        nodes, vectors = np.linalg.eigh(multiplication)
    return nodes, np.abs(vectors[0]) ** 2
