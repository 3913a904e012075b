"""`noisy-pso [--host H] [--port P]`: the dashboard."""

import argparse
import os
import socket
import threading
from pathlib import Path

from pso_core.errors import InputError

_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
"""The hosts that stand for all of this computer's addresses, each with one that it includes."""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the dashboard's address (default 127.0.0.1: this computer only; 0.0.0.0: a room)",
    )
    parser.add_argument("--port", type=int, help="its port (default: the first free from 8501)")
    parser.set_defaults(handler=handle, port=os.environ.get("STREAMLIT_SERVER_PORT"))


def handle(options: argparse.Namespace) -> None:
    host, port = options.host, _free_port(options.host, options.port)
    from streamlit import net_util
    from streamlit.web import bootstrap
    from streamlit.web.cli import main as streamlit

    from pso_app.server import openings
    from pso_app.server.invitation import ROOM_ADDRESS

    flags = [f"--server.address={host}", f"--server.port={port}"]
    own_url = _url(_EVERYWHERE.get(host, host), port)
    if host in _EVERYWHERE:
        host = net_util.get_internal_ip() or "localhost"
        flags.append(f"--browser.serverAddress={host}")
    if host not in ("127.0.0.1", "::1", "localhost"):
        os.environ.setdefault(ROOM_ADDRESS, _url(host, port))
    # It would read its configuration files five times a second, whatever `fileWatcherType` says.
    bootstrap._install_config_watchers = lambda flag_options: None
    print(f"The dashboard is at {_url(host, port)}", flush=True)
    threading.Thread(target=openings.prepare, args=(own_url,), daemon=True).start()
    streamlit(["run", str(_script()), *flags], prog_name="noisy-pso", standalone_mode=False)


def _url(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def _script() -> Path:
    """A wheel keeps app.py inside the package; a checkout has it at the top."""
    package = Path(__file__).parent.parent
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def _free_port(host: str, port: int | None) -> int:
    if port is not None and not 1 <= port <= 65_535:
        raise InputError(f"--port should be from 1 to 65535, not {port}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in [port] if port else range(8501, 8601):
        try:
            with socket.create_server((host, candidate), family=family):
                return candidate
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).split(" (while")[0]
    place = host if port is None else f"{host}, port {port}"
    raise InputError(f"cannot listen on {place}: {cause}")
