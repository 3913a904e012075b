"""After a move, the new film goes ahead of the rerun's other messages.

The browser renders the whole page for each few messages that it gets, and would do so three times
before it came to the film. The others mostly confirm what the page already shows.
"""

from typing import NamedTuple

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

HEAD_START_SECONDS = 0.04
_WENT_WELL = ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY


class _Player(NamedTuple):
    place: list[int]
    drawn_by: str


class FilmFirst:
    """Sees every bundle of one visitor; what has not left yet, it sees again with the next."""

    def __init__(self) -> None:
        self._player: _Player | None = None
        """One that the page surely has. A film that came before its place would break the page."""

    def split(self, bundle: list[ForwardMsg]) -> tuple[list[ForwardMsg], list[ForwardMsg]]:
        """The messages to send now, and those to send after the head start."""
        starts = [each for each in bundle if each.HasField("new_session")]
        ends = [each for each in bundle if each.HasField("script_finished")]
        film = next(filter(_is_film, bundle), None)
        old, self._player = self._player, None
        if film is None or len(starts) > 1 or len(ends) != 1:
            return bundle, []
        if ends[0].script_finished not in _WENT_WELL:
            return bundle, []
        run = ends[0].metadata.run
        new = self._player = _Player(list(film.metadata.delta_path), run.script_run_id)
        replaces = old is not None and old.place == new.place and old.drawn_by != new.drawn_by
        if not (replaces and run.fragment_ids and starts):
            return bundle, []
        # The browser sends its address with every request, so that must not lag behind.
        ahead = [*starts, film, *(each for each in bundle if each.HasField("page_info_changed"))]
        rest = (each for each in bundle if not any(each is sent for sent in ahead))
        # By now, "running" and "no longer running" would cancel.
        return ahead, [each for each in rest if not each.HasField("session_status_changed")]


def _is_film(message: ForwardMsg) -> bool:
    return message.delta.new_element.bidi_component.component_name == "swarm_player"
