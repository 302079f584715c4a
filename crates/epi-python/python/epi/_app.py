"""The app, started from Python."""

from __future__ import annotations

import html
import os
import socket
import subprocess
import sys
import weakref
from pathlib import Path
from tempfile import TemporaryDirectory

from epi import _native
from epi._scenario import Scenario, Source


def _stop(process: subprocess.Popen[str]) -> None:
    process.terminate()
    process.communicate()


class App:
    """The app, served at `url` to this machine alone, until `stop` is called or Python ends."""

    def __init__(self, url: str, process: subprocess.Popen[str]) -> None:
        self.url = url
        # It hangs on the process and not on this object, so that the app outlives a cell that kept no name for it.
        self._stop = weakref.finalize(process, _stop, process)

    def stop(self) -> None:
        """Stop serving."""
        self._stop()

    def __enter__(self) -> App:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"The app is at {self.url}"

    def _repr_html_(self) -> str:
        return f'<a href="{html.escape(self.url)}" target="_blank">Open the app</a>'


def _check_port(port: int) -> None:
    """The server is another process, which would word this error for a terminal."""
    try:
        socket.create_server(("127.0.0.1", int(port))).close()
    except (OSError, OverflowError, ValueError) as error:
        raise _native.InputError(
            f"port: port {port} cannot be used: {error}\n  fix: give another, or leave this out"
        ) from None


def app(scenario: Source | None = None, *, port: int = 0, open: bool = True) -> App:
    """Start the app, on a scenario or a saved plan if one is given. With `open`, it is shown in the browser."""
    _check_port(port)
    command = [sys.executable, "-m", "epi", "app", "--port", str(port)]
    if not open:
        command.append("--no-open")
    with TemporaryDirectory(prefix="epi-") as folder:
        if isinstance(scenario, str | os.PathLike) and Path(scenario).suffix.lower() == ".json":
            # It may be a saved plan, of which a scenario would hold only one policy.
            command.append(str(Path(scenario).absolute()))
        elif scenario is not None:
            files = (scenario if isinstance(scenario, Scenario) else Scenario(scenario))._native.files()
            for name, contents in files:
                Path(folder, name).write_bytes(contents)
            command.append(str(Path(folder, next(name for name, _ in files if name.endswith(".toml")))))
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")
        url = process.stdout.readline().strip() if process.stdout else ""
    if not url:
        message = process.communicate()[1].strip().removeprefix("error: ")
        raise _native.InputError(message) if process.returncode == 2 else RuntimeError(message)
    return App(url, process)
