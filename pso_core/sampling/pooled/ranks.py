"""Move and reshape a standard normal by the ranks of its samples, as CMA-ES does.

The rates are those of Hansen's tutorial. The shape changes by a symmetric matrix exponential, so
that nothing depends on which eigenvectors a processor's LAPACK happens to choose.
"""

import math

import numpy as np

from pso_core.arrays import Floats
from pso_core.sampling.pooled import constants as c


def ranks_of(values: Floats) -> Floats:
    """From 1; equal values share their mean rank. Much quicker than SciPy's on short arrays."""
    order, ranks = values.argsort(), np.empty(len(values))
    ordered = values[order]
    ranks[order] = (ordered.searchsorted(ordered) + ordered.searchsorted(ordered, "right") + 1) / 2
    return ranks


def quantiles(values: Floats, *percents: int) -> list[float]:
    found: list[float] = np.sort(values)[[each * len(values) // 100 for each in percents]].tolist()
    return found


def pattern(z: Floats, scores: Floats) -> float:
    """χ² of the scores' trend along each axis and outwards, less the d + 1 that chance gives."""
    terms = np.column_stack([z, (z * z).sum(axis=1)])
    terms, scores = terms - terms.mean(axis=0), scores - scores.mean()
    chance = np.maximum((terms * terms).mean(axis=0) * (scores @ scores), 1e-300)
    return float(((scores @ terms) ** 2 / chance).sum() - terms.shape[1])


def _merit(ranks: Floats, share: float) -> Floats:
    """Hansen's weights: positive for so large a share of the ranks, and most for the lowest."""
    merit: Floats = np.log(share * (len(ranks) + 1) / ranks)
    return merit


class RankSteps:
    def __init__(self, d: int, probes: int) -> None:
        self._usual_size = c.GENERATION * math.sqrt(probes)
        self._signal = self._signal_of_lowest = c.CLEAR_SIGNAL
        """The share of the variance that a trend has lately explained."""
        self._size_path, self._shape_path = np.zeros(d), np.zeros(d)

    @property
    def generation_size(self) -> float:
        """Small generations are quick where the ranks are clear, and large ones sure where not."""
        factor = math.cbrt(c.USUAL_SIGNAL / max(self._signal, self._signal_of_lowest, 1e-3))
        return self._usual_size * min(max(factor, c.SMALLEST), c.LARGEST)

    def update(self, z: Floats, values: Floats, overshoots: Floats) -> tuple[Floats, Floats]:
        """The step and the factor on the axes. `overshoots` are past the walls, in widths."""
        (n, d), merit = z.shape, self._weigh(z, values, overshoots)
        better, worse = np.maximum(merit, 0), np.maximum(-merit, 0)
        better, worse = (half / max(half.sum(), 1e-300) for half in (better, worse))
        mu, step = 1 / max(better @ better, 1 / n), better @ z

        c_size, c_path = (mu + 2) / (d + mu + 5), (4 + mu / d) / (d + 4 + 2 * mu / d)
        c_one = 2 / ((d + 1.3) ** 2 + mu)
        c_mu = min(1 - c_one, 2 * (mu - 1.75 + 1 / mu) / ((d + 2) ** 2 + mu))
        damping = 1 + c_size + 2 * max(0, math.sqrt((mu - 1) / (d + 1)) - 1)
        for path, rate in ((self._size_path, c_size), (self._shape_path, c_path)):
            path += math.sqrt(rate * (2 - rate) * mu) * step - rate * path

        # Steps that line up call for a wider window; steps that cancel, for a narrower.
        by_chance = math.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d))
        growth = c_size / damping * (float(np.linalg.norm(self._size_path)) / by_chance - 1)
        shape = c_mu * (z.T * (better - worse)) @ z
        shape += c_one * (np.outer(self._shape_path, self._shape_path) - np.eye(d))
        logs, directions = np.linalg.eigh(shape / 2)
        return step, directions * np.exp(logs.clip(-0.7, 0.7) + min(growth, 0.5)) @ directions.T

    def _weigh(self, z: Floats, values: Floats, overshoots: Floats) -> Floats:
        """Each probe's merit. The lowest values count for as much as they have lately told."""
        (n, d), ranks = z.shape, ranks_of(values)
        lowest = np.maximum(_merit(ranks, c.LOWEST_FEW), 0)
        self._signal += 0.2 * (pattern(z, ranks) / n - self._signal)
        self._signal_of_lowest += 0.2 * (pattern(z, lowest) / n - self._signal_of_lowest)
        ranks = ranks_of(ranks + c.WALL_PENALTY * n * (overshoots**2).sum(axis=1))

        if self._signal > c.CLEAR_SIGNAL and self._signal_of_lowest < c.MERE_LUCK * self._signal:
            merit: Floats = (n + 1) / 2 - ranks  # The lowest are wild, and deserve no bonus.
            return merit
        low, middle, high = quantiles(values, 10, 50, 90)
        has_floor = high - middle > c.HAS_FLOOR * (middle - low) and c.LOWEST_FEW * n >= 4
        if has_floor and (self._signal - self._signal_of_lowest) * n < c.TELLS_MORE * (d + 1):
            merit = _merit(ranks, c.LOWEST_FEW)
            return np.where(merit > 0, merit, -1.0)  # The order of the rest is noise.
        return _merit(ranks, 1 / 2)
