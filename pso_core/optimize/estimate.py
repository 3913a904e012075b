"""What fresh samples say about the answer's value."""

import numpy as np
from scipy.special import stdtrit

from pso_core.arrays import Floats


def mean_and_error(fresh: Floats) -> tuple[float, float]:
    if not len(fresh):
        return np.nan, np.nan
    offsets = fresh - fresh[0]  # so that equal samples give exactly their value
    unit = np.abs(offsets).max() or 1.0  # or the squares of 1e±200 would leave the floats
    error = unit * (offsets / unit).std(ddof=1) / np.sqrt(len(fresh)) if len(fresh) > 1 else np.nan
    return float(fresh[0] + offsets.mean()), float(error)


def interval_95(fresh: Floats, every_value: Floats) -> tuple[float, float]:
    """Student's interval for the mean; Wilson's if the function has only ever had two outcomes.

    A rare outcome is often missing from the fresh samples, which then show no spread at all.
    """
    outcomes = np.unique(every_value[np.isfinite(every_value)])
    if len(outcomes) == 1 and outcomes[0] in (0, 1):
        outcomes = np.array([0.0, 1.0])
    if len(outcomes) == 2:
        from scipy.stats import binomtest  # slow to import, and seldom needed

        hits = int(np.sum(fresh == outcomes[1]))
        shares = binomtest(hits, len(fresh)).proportion_ci(0.95, method="wilson")
        low, high = np.interp(shares, (0, 1), outcomes)
        return float(low), float(high)
    mean, error = mean_and_error(fresh)
    half = float(stdtrit(len(fresh) - 1, 0.975)) * error
    return mean - half, mean + half
