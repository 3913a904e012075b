"""Pack a film into the bytes that web/run.js reads."""

import json
import struct
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from pso_app.player.film import Film, Wishes
from pso_app.player.lane import describe_lane, digest
from pso_app.player.panels import PROGRESS, SAMPLES, Panel
from pso_app.player.plane import Plane, View
from pso_app.player.progress import progress_panels
from pso_app.player.tiles import following_views, row_at, tile


def pack(
    film: Film,
    wishes: Wishes,
    buttons: Mapping[str, object] | None = None,
    *,
    complete: bool = False,
) -> bytes:
    """The film with what the viewer wishes for; if `complete`, with all that could be wished."""
    lanes = film.lanes
    planes = [Plane(lane.history, lane.axes) for lane in lanes]
    ticks = _ticks(lanes)
    views, view_of_tick = (
        following_views(planes, ticks) if complete or wishes.follow else ([], None)
    )
    tiles = [_tiles(film, planes[0], wishes, views, complete)]
    if film.rival is not None:
        alike = _ground(film, planes[0]) == _ground(film.rival, planes[1])
        tiles.append({} if alike else _tiles(film.rival, planes[1], wishes, views, complete))

    panels = progress_panels(film.history, film.parts) if film.panels is None else film.panels
    tabs = list(dict.fromkeys(panel.tab for panel in panels))
    if "samples" in film.parts and any(lane.history.settings.algorithm == "pso" for lane in lanes):
        tabs.insert(tabs.index(PROGRESS) + 1 if PROGRESS in tabs else len(tabs), SAMPLES)
    wants_samples = complete or SAMPLES in (wishes.tab, *tabs[:1])
    start = film.start_step and film.history.evaluations[: film.start_step][-1]
    return _as_bytes(
        {
            "id": digest(
                *((lane.history.settings.model_dump_json(), lane.identity) for lane in lanes)
            ),
            "ticks": ticks.astype(float),
            "start": start and int(np.searchsorted(ticks, start)) + 1,
            "runs": [
                describe_lane(lanes[k], plane, _wanted(wishes, k, complete), wants_samples)
                | {"rows": row_at(plane.history, ticks).astype(np.uint16)}
                | tiles[k]
                for k, plane in enumerate(planes)
            ],
            "views": [vars(view) for view in views],
            "view_of_tick": view_of_tick,
            "panels": _panels(panels),
            "tabs": tabs,
            "parts": sorted(film.parts),
            "tall": film.tall,
            "pending": film.pending,
            "wishes": wishes.model_dump(),
            **({"actions": [], "dials": []} if buttons is None else buttons),
        }
    )


def _ticks(lanes: Sequence[Film]) -> np.ndarray:
    """The playhead's stops, in evaluations: the finer run's steps, then any of the other's."""
    fine, *others = sorted(
        (lane.history.evaluations for lane in lanes), key=lambda spent: spent[-1] / len(spent)
    )
    return np.concatenate([fine, *(spent[spent > fine[-1]] for spent in others)])


def _wanted(wishes: Wishes, lane: int, complete: bool) -> Sequence[int] | None:
    """The particles whose numbers are sent; None for all."""
    if complete:
        return None
    return [] if wishes.particle is None or wishes.lane != lane else [wishes.particle]


def _ground(film: Film, plane: Plane) -> tuple[object, ...]:
    """Equal for two runs whose maps are the same, with noise and without."""
    last = film.history.settings.at(film.history.steps)
    return plane.id, film.identity, plane.anchor.tolist(), last.noise, last.sigma


def _tiles(
    film: Film, plane: Plane, wishes: Wishes, views: Sequence[View], complete: bool
) -> dict[str, object]:
    noisy = complete or wishes.noisy
    # Points a side, for a still view and for each that follows. Many dimensions make them dear.
    dimensions = film.history.problem.dimensions
    fine, coarse = (129, 65) if dimensions <= 10 else (65, 41) if dimensions <= 30 else (41, 21)
    return {
        "box": tile(plane, View(), fine, noisy, film.landscape),
        "following": [tile(plane, view, coarse, noisy) for view in views if view != View()],
        "zoom": tile(plane, wishes.view, fine, noisy) if wishes.view else None,
    }


def _panels(panels: Iterable[Panel]) -> list[dict[str, object]]:
    def numbers(values: object) -> np.ndarray:
        array = np.asarray(values, dtype=float)
        return array if array.ndim == 1 else np.clip(array, -1e38, 1e38).astype(np.float32)

    def packed(series: dict[str, object]) -> dict[str, object]:
        return series | {name: numbers(series[name]) for name in ("x", "y", "upper")}

    return [vars(panel) | {"series": [packed(vars(s)) for s in panel.series]} for panel in panels]


def _as_bytes(document: Mapping[str, object]) -> bytes:
    """A length, then JSON in which each array is a pointer, then the arrays, 8-byte aligned."""
    chunks, offsets, size = list[bytes](), dict[object, int](), 0

    def pointer(array: np.ndarray) -> dict[str, object]:
        nonlocal size
        content = array.tobytes()
        # Many curves share their x, so a row of numbers is sent only once.
        name = content if array.ndim == 1 else len(chunks)
        if name not in offsets:
            offsets[name] = size
            chunks.extend((content, padding := bytes(-len(content) % 8)))
            size += len(content) + len(padding)
        kind = array.dtype.type.__name__
        return {"dtype": kind, "offset": offsets[name], "length": array.size}

    header = json.dumps(document, default=pointer, separators=(",", ":"), allow_nan=False).encode()
    header += b" " * (-(4 + len(header)) % 8)
    return b"".join([struct.pack("<I", len(header)), header, *chunks])
