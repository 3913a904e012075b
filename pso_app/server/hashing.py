"""Streamlit hashes a film twice, to tell whether a browser has it already. Let it do so quickly."""

from functools import cache
from typing import Any

from streamlit import util
from streamlit.components.v2.bidi_component import main as components
from xxhash import xxh3_128_hexdigest

_LARGE_BYTES = 2**14
_usual = util.calc_hash


@cache
def hash_films_quickly() -> None:
    users: list[Any] = [util, components]
    for module in users:
        module.calc_hash = _hash


def _hash(content: bytes | str) -> str:
    """Names of pages and widgets are hashed too, and must stay as they are."""
    if isinstance(content, bytes) and len(content) > _LARGE_BYTES:
        return xxh3_128_hexdigest(content)
    return _usual(content)
