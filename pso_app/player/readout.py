"""The largest words on the page: where the answer is, what the swarm believes, and the verdict."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pso_app.player.film import Film, Reading
from pso_core.arrays import Floats
from pso_core.motion.stopping import STOPS
from pso_core.problems.dips import in_wrong_dip
from pso_core.problems.noise import NoisyView
from pso_core.runs.blur import blur
from pso_core.runs.history import History
from pso_core.runs.stagnation import SLIGHT_GAIN

SETTLED = 0.02
"""A stall is no failure where its height is under this share of the noise."""
_PLATEAU = 0.12
"""The share of a run without a slight gain that needs explaining."""
_WRITTEN: "WeakKeyDictionary[History, list[Caption]]" = WeakKeyDictionary()


class Caption(NamedTuple):
    """A verdict in words, which holds from `row` until the next caption's."""

    row: int
    verdict: str
    tone: str
    word: str
    detail: str


def readings(film: Film) -> list[Reading]:
    history, minimum = film.history, film.history.problem.minimum
    what, digits = ("value", 4) if minimum is None else ("height", 2)
    believed = Reading(
        f"Believed {what}",
        history.believed_value - (minimum or 0),
        digits=digits,
        errors=believed_errors(history),
        if_negative="" if minimum is None else "(impossible)",
    )
    true = Reading(f"True {what}", history.regret, digits=digits)
    return [true, believed] if "believed" in film.parts else [true]


def deviations(history: History, true: Floats, points: Floats) -> Floats:
    """The noise on one sample, for true values (steps, …) at points (steps, …, d)."""
    view, found = NoisyView(history.settings.noise, history.problem), np.zeros(true.shape)
    with np.errstate(all="ignore"):
        for after, now in history.settings.phases:
            found[after:] = view.deviation(now.sigma, true[after:], points[after:])
    return found


def believed_errors(history: History) -> Floats:
    """Two standard errors of the pooled method's answer; NaN while a particle holds the answer."""
    slots, counts, _ = history.answers.T
    if not (pooling := slots >= 2 * history.settings.swarm_size).any():
        return np.full(history.steps, np.nan)
    noise = deviations(history, history.true_value, history.best_position)
    return np.where(pooling, 2 * noise / np.sqrt(np.maximum(counts, 1)), np.nan)


def captions(history: History) -> list[Caption]:
    if history not in _WRITTEN:
        verdicts = history.verdicts
        edges = [0, *(1 + np.flatnonzero(verdicts[1:] != verdicts[:-1])).tolist(), history.steps]
        _WRITTEN[history] = [
            caption for rows in pairwise(edges) for caption in _captions(history, range(*rows))
        ]
        if history.stopped:
            last, rule = history.steps - 1, STOPS[history.settings.stop].label.lower()
            stop = Caption(last, str(verdicts[last]), "poor", "Stopped", f"by the rule “{rule}”")
            _WRITTEN[history] = [*(each for each in _WRITTEN[history] if each.row < last), stop]
    return _WRITTEN[history]


def stalls(history: History) -> dict[int, str]:
    """The row at which each stall begins, and a word to mark it with."""
    stalled = (c for c in captions(history) if c.verdict == "stagnated" and c.word != "Stopped")
    return {each.row: "settles" if each.word == "Settled" else "stalls" for each in stalled}


def _captions(history: History, rows: range) -> Iterator[Caption]:
    """For a stretch of steps with one verdict."""
    verdict, first, minimum = str(history.verdicts[rows[0]]), rows[0], history.problem.minimum
    if verdict == "improving":
        for row, detail in _gains(history, rows):
            yield Caption(row, verdict, "busy", "Improving", detail)
    elif verdict == "converged":
        detail = "on the lowest value that it met" if minimum is None else "to rounding level"
        yield Caption(first, verdict, "good", "Converged", detail)
    elif verdict == "diverged":
        yield Caption(first, verdict, "bad", "Diverged", "higher than at the start")
    else:
        yield Caption(first, verdict, *_stall_in_words(history, rows))


def _stall_in_words(history: History, rows: range) -> tuple[str, str, str]:
    """Tone, word and detail. The answer may hop between dips, so only its last one is named."""
    minimum, since = history.problem.minimum, f"since step {rows[0] + 1}"
    if rows.stop == history.steps and in_wrong_dip(history.problem, history.best_position[-1]):
        return "bad", "Stagnated", f"{since}; ends in a wrong dip"
    noise = blur(history.settings.at(rows.stop), minimum)
    if minimum is not None and np.median(history.regret[rows]) < SETTLED * noise:
        return "good", "Settled", f"{since}, far below the noise"
    return "poor", "Stagnated", since


def _gains(history: History, rows: range) -> Iterator[tuple[int, str]]:
    """Hindsight calls a long flat stretch improving if a gain follows it. So say when."""
    spent, heights = history.evaluations, history.regret[rows].clip(-1e300, 1e300)
    floor = heights.min() if history.problem.minimum is None else 0
    heights = heights - floor
    gains, record = [rows[0]], heights[0]
    for row, height in zip(rows, heights.tolist(), strict=True):
        if height < record / SLIGHT_GAIN:
            gains.append(row)
            record = height
    said, next_heights = None, history.regret[rows.stop : rows.stop + 1]
    # The gain that ends a pause may be the last, and so the first step of the next verdict.
    ends_in_a_gain = (next_heights - floor < record / SLIGHT_GAIN).any()
    for row, following in pairwise([*gains, rows.stop]):
        detail = ""
        if spent[following - 1] - spent[row] > _PLATEAU * spent[-1]:
            detail = f"after a pause: next gain at step {following + 1}"
            if following == rows.stop and not ends_in_a_gain:
                detail = f"until step {row + 1}; too late to call it a stall"
                since = heights[row - rows.start :]
                if since.max() > SLIGHT_GAIN * since[0]:  # That low was luck, and no plateau.
                    detail = f"unevenly: never clearly lower than at step {row + 1}"
        if detail != said:
            yield row, (said := detail)
