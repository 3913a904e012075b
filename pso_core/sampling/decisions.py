"""The two decisions that noise can spoil: keep a position or not, and whom to follow.

Wrong decisions are named as by Rada-Vilela, Johnston and Zhang. True values serve only to name
them, unless an oracle is switched on.
"""

import numpy as np

from pso_core.arrays import Bools, Floats, Ints
from pso_core.compiled import compiled
from pso_core.registry import BARTZ_BEIELSTEIN, Entry

ACCEPTED, BLIND, DISORIENTED, DECEIVED = range(4)
"""The rows of `outcomes`, (runs, 4, particles)."""

ORACLES = {
    "none": Entry(label="None", description="Every decision rests on noisy samples."),
    "personal": Entry(
        label="Personal bests",
        description="Each particle is told whether its new position is truly better than its best.",
        formula=r"p\leftarrow x\ \text{ if } f(x)<f(p)",
        source=f"{BARTZ_BEIELSTEIN} (PSO_pc)",
    ),
    "global": Entry(
        label="Global best",
        description="The swarm is told which of its personal bests is truly the best.",
        formula=r"g=\arg\min_{p_i} f(p_i)",
        source=f"{BARTZ_BEIELSTEIN} (PSO_gc)",
    ),
}


@compiled
def update_personal_bests(
    points: Floats,
    count: Ints,
    mean: Floats,
    m2: Floats,
    true: Floats,
    use_truth: bool,
    running: Bools,
    vetoed: Bools,
    outcomes: Bools,
) -> None:
    """A position that seems better becomes the personal best, and takes its samples along.

    `vetoed`, (runs, n), marks positions that may not, however good they seem.
    """
    runs, _, n = outcomes.shape
    judged = true if use_truth else mean
    for run in range(runs):
        for new in range(n):
            old = np.uint64(n + new)
            contest = running[run] and count[run, new] > 0 and count[run, old] > 0
            if contest:
                accepted = judged[run, new] < judged[run, old] and not vetoed[run, new]
            else:
                accepted = running[run] and count[run, old] == 0
            better, worse = true[run, new] < true[run, old], true[run, new] > true[run, old]
            outcomes[run, ACCEPTED, new] = accepted
            outcomes[run, BLIND, new] = contest and better and not accepted
            outcomes[run, DISORIENTED, new] = contest and worse and accepted
            if accepted:
                for d in range(points.shape[2]):
                    points[run, old, d] = points[run, new, d]
                count[run, old], mean[run, old] = count[run, new], mean[run, new]
                m2[run, old], true[run, old] = m2[run, new], true[run, new]


@compiled
def choose_leaders(
    count: Ints,
    mean: Floats,
    true: Floats,
    use_truth: bool,
    neighbours: Ints,
    leaders: Ints,
    best: Ints,
    outcomes: Bools,
) -> None:
    """Fill in each particle's leader, and the slot of each run's best. Ties go to the first."""
    runs, n = leaders.shape
    judged = true if use_truth else mean
    for run in range(runs):
        best[run], lowest_of_all = n, np.inf
        for group in range(len(neighbours)):
            leader, lowest, truly_lowest = neighbours[group, 0], np.inf, np.inf
            for k in range(neighbours.shape[1]):
                slot = np.uint64(n + neighbours[group, k])
                if count[run, slot] > 0:
                    truly_lowest = min(truly_lowest, true[run, slot])
                    if judged[run, slot] < lowest:
                        leader, lowest = neighbours[group, k], judged[run, slot]
            is_deceived = true[run, n + leader] > truly_lowest
            for i in range(group, group + 1 if len(neighbours) > 1 else n):
                leaders[run, np.uint64(i)] = leader
                outcomes[run, DECEIVED, np.uint64(i)] = is_deceived
            if lowest < lowest_of_all:
                best[run], lowest_of_all = n + leader, lowest


@compiled
def make_decisions(
    points: Floats, count: Ints, mean: Floats, m2: Floats, true: Floats,
    oracles: tuple[bool, bool], neighbours: Ints, running: Bools, vetoed: Bools,
    leaders: Ints, best: Ints, outcomes: Bools,
) -> None:  # fmt: skip
    """Both, in one call. `oracles` says for each whether it may use the truth."""
    update_personal_bests(points, count, mean, m2, true, oracles[0], running, vetoed, outcomes)
    choose_leaders(count, mean, true, oracles[1], neighbours, leaders, best, outcomes)
