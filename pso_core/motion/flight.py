"""The velocity and position update, and what happens at a wall."""

from dataclasses import dataclass

import numpy as np
from numpy import uint64

from pso_core.arrays import Floats, Ints
from pso_core.compiled import compiled
from pso_core.registry import BARTZ_BEIELSTEIN, CHEN, OURS, Entry

OPEN, CLIP, REFLECT, STICKY = range(4)

# Stands in for "no limit", so that an unstable swarm flies far away without overflowing.
TOP_SPEED = 1e100


@dataclass(frozen=True, kw_only=True)
class Boundary(Entry):
    rule: int


BOUNDARIES = {
    "clip": Boundary(
        label="Clip",
        description="A particle stops at the wall and loses its speed across it.",
        formula=r"x\leftarrow\text{wall},\quad v\leftarrow0",
        source=OURS,
        rule=CLIP,
    ),
    "sticky": Boundary(
        label="Sticky",
        description="A particle is put back on the wall but keeps its velocity, so it goes on "
        "pressing against the wall. A whole swarm can get stuck there.",
        formula=r"x\leftarrow\text{wall},\quad v\text{ is kept}",
        source=f"Our reading of {CHEN}",
        rule=STICKY,
    ),
    "reflect": Boundary(
        label="Reflect",
        description="A particle bounces back into the box.",
        formula=r"x\leftarrow2\,\text{wall}-x,\quad v\leftarrow-v",
        source=OURS,
        rule=REFLECT,
    ),
    "none": Boundary(
        label="No walls",
        description="The box only says where to start; particles may leave it.",
        source=BARTZ_BEIELSTEIN,
        rule=OPEN,
    ),
}


@compiled
def meet_wall(x: float, v: float, low: float, high: float, rule: int) -> tuple[float, float]:
    """Position and velocity of a coordinate that has left [low, high]."""
    if rule == CLIP or low == high:
        return min(max(x, low), high), 0.0
    if rule == STICKY:
        return min(max(x, low), high), v
    folded = (x - low) % (2 * (high - low))
    if folded > high - low:  # an odd number of bounces
        folded, v = 2 * (high - low) - folded, -v
    return min(low + folded, high), v


@compiled
def fly(
    points: Floats, velocities: Floats, leaders: Ints,
    chi: float, w: Floats, c: Floats, r: Floats,
    v_max: float, walls: Floats, wall_rule: int,
    aim_error: Floats | None, pulls: Floats | None,
) -> None:  # fmt: skip
    """Move every particle: Bartz-Beielstein et al., eq. 1.1; Parsopoulos and Vrahatis, eqs. 2, 3.

    `points`, (runs, slots, d), are the n positions and then the n personal bests. `c` holds c1 and
    c2, (runs, n, 2), where an axis of length 1 stands for all. `r` has a row for each run: r1 and
    r2 for each coordinate. `walls` are the lower and the upper one of each coordinate, (2, n·d).
    `pulls` receives the three terms, (runs, 3, n, d).
    """
    # A swarm is one long row of coordinates here, so that the processor can move several at once.
    runs, n, dimensions = velocities.shape
    x, v, size = points.reshape(runs, -1), velocities.reshape(runs, -1), n * dimensions
    spread = np.empty((3, n, dimensions))
    g, c1, c2 = spread[0].ravel(), spread[1].ravel(), spread[2].ravel()
    if pulls is not None:
        terms = pulls.reshape(runs, 3, size)
    for run in range(runs):
        # Above the plane, it pays to fetch once a leader that all follow, and then to double it.
        followers = 0
        for i in range(n if dimensions > 2 else 0):
            followers += leaders[run, i] == leaders[run, 0]
        fetched = 1 if followers == n else n
        for d in range(dimensions):
            for i in range(fetched):
                g[uint64(i * dimensions + d)] = points[run, uint64(n + leaders[run, i]), d]
        filled = fetched * dimensions
        while filled < size:
            for k in range(min(filled, size - filled)):
                g[uint64(filled + k)] = g[k]
            filled *= 2
        if aim_error is not None:
            g += aim_error[run].ravel()
        for d in range(dimensions if run < len(c) else 0):
            for i in range(n):
                own = min(i, c.shape[1] - 1)
                spread[1, i, d], spread[2, i, d] = chi * c[run, own, 0], chi * c[run, own, 1]

        inertia, outside = chi * w[run], 0
        for k in range(size):
            # Unsigned indices spare the loop a check for negative ones.
            p, r1, r2 = x[run, uint64(size + k)], r[run, uint64(2 * k)], r[run, uint64(2 * k + 1)]
            momentum = inertia * v[run, k]
            personal = c1[k] * r1 * (p - x[run, k])
            social = c2[k] * r2 * (g[k] - x[run, k])
            speed = min(max(momentum + personal + social, -v_max), v_max)
            place = x[run, k] + speed
            x[run, k], v[run, k] = place, speed
            outside += not ((walls[0, k] <= place) & (place <= walls[1, k]))
            if pulls is not None:
                terms[run, 0, k], terms[run, 1, k], terms[run, 2, k] = momentum, personal, social

        # Walls come last, since a branch in the loop above would double its time.
        for k in range(size if outside and wall_rule != OPEN else 0):
            low, high = walls[0, k], walls[1, k]
            if not low <= x[run, k] <= high:
                x[run, k], v[run, k] = meet_wall(x[run, k], v[run, k], low, high, wall_rule)
