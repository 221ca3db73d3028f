"""``safetybook app``: the page's notebook, served by Voilà to this computer alone."""

import asyncio
import errno
import logging
import os
import secrets
import shutil
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, RequestHandler
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration

from safetybook import InputError, _output
from safetybook._app import ASSETS, NOTEBOOK, SERVED_LOCALLY
from safetybook._commands.console import note, show
from safetybook._commands.kernel import own_kernel
from safetybook._scratch import sweep
from safetybook._signals import uninterrupted

_HOST = "127.0.0.1"
_LAST_PORT = 65535
_SECONDS_BETWEEN_CHECKS = 2
_CHECKS_TO_RECONNECT = 3
_SECONDS_TO_CONNECT = 600  # then the kernel of a page that never loaded is stopped
# The browser itself then refuses any other host. Jupyter's scripts need eval, and a widget's own code comes as a blob.
_POLICY = (
    "default-src 'self' blob: data: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'; form-action 'none'; "
    "base-uri 'none'"
)
_EXTENSIONS = ["anywidget", "@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8"]
_UNWANTED_ROUTES = ("/login", "/logout", "/voila/files/", "/voila/templates/")


class _Refusal(RequestHandler):
    def get(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish("This page needs its token. Open the whole address that 'safetybook app' printed.")


class _Doorway(_Refusal):
    """Gives the address away once. Other users can read a browser's command line, so the token is never on it."""

    def initialize(self, addresses: list[str]) -> None:
        self.addresses = addresses

    def get(self) -> None:
        if self.addresses:
            self.redirect(self.addresses.pop())
        else:
            super().get()


class _EncryptedKernels(KernelSpecManager):
    """Declares what ipykernel can encrypt. In plain text, another user of this computer could listen to a kernel."""

    def get_kernel_spec(self, kernel_name: str) -> Any:
        specification = super().get_kernel_spec(kernel_name)
        specification.metadata = get_kernel_dict()["metadata"]
        return specification


class _TabKernels(AsyncMappingKernelManager):
    """Stops a kernel whose tab has gone without a word, however short its visit was."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._checks_missed: dict[str, int] = {}

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        self._checks_missed[kernel_id] = 0

    async def stop_the_abandoned(self) -> None:
        for kernel in self.list_kernels():
            name = kernel["id"]
            if kernel["connections"] or name not in self._checks_missed:
                continue
            self._checks_missed[name] += 1
            if self._checks_missed[name] >= _CHECKS_TO_RECONNECT:
                with suppress(Exception):  # it may be stopping already, at its tab's request
                    await self.shutdown_kernel(name, now=True)


def serve(port: int, open_browser: bool) -> None:
    """Serve the page until a signal comes. Each tab has a kernel, which keeps its uploads in a scratch folder."""
    listener = _listen(port)
    logging.disable()  # the page says what went wrong, and a log would hold the token and the names of files
    try:
        with listener, _output.workshop() as home, own_kernel() as kernel:
            private = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"], str(home))
            with _environment(kernel | private | {SERVED_LOCALLY: "1"}):
                _run(listener, home, open_browser)
    except KeyboardInterrupt:
        raise KeyboardInterrupt("stopped. The page's copies of your files were deleted.") from None
    finally:
        logging.disable(logging.NOTSET)


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= _LAST_PORT:
        raise InputError(f"--port is {port}. Give a number up to {_LAST_PORT}, or leave it out.")
    try:
        return bind_sockets(port, _HOST)[0]
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        raise InputError(f"Port {port} {cause}. Choose another with --port, or leave that out.") from None


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    earlier = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(earlier)


def _run(listener: socket.socket, home: Path, open_browser: bool) -> None:
    token, doorway = secrets.token_hex(24), f"/open/{secrets.token_hex(24)}"
    origin = f"http://{_HOST}:{listener.getsockname()[1]}"
    address = f"{origin}/?token={token}"
    voila = _voila(home, token)
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    settings = voila.init_settings() | {"allow_remote_access": False, "headers": {"Content-Security-Policy": _POLICY}}
    routes: list[Any] = [("/login", _Refusal), (doorway, _Doorway, {"addresses": [address] if open_browser else []})]
    routes += [route for route in voila.init_handlers() if not route[0].startswith(_UNWANTED_ROUTES)]
    try:
        HTTPServer(Application(routes, **settings)).add_socket(listener)
        show(address)
        note("Open that address in a browser on this computer. Keep this window open, and press Ctrl-C here to stop.")
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[origin + doorway], daemon=True).start()
        loop.run_until_complete(_clear_up_after_tabs(voila.kernel_manager))
    finally:
        with uninterrupted():
            loop.run_until_complete(voila.kernel_manager.shutdown_all(now=True))
            sweep(Path(tempfile.gettempdir()))


async def _clear_up_after_tabs(kernels: _TabKernels) -> None:
    """For ever, stop the kernels that have no tab, and delete the files of any that was killed."""
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_CHECKS)
        await kernels.stop_the_abandoned()
        sweep(Path(tempfile.gettempdir()))


def _allow_goodbye(request: RequestHandler, notebook: object, cwd: str) -> None:
    """Set the cookie without which a closing tab's request to stop its kernel is refused."""
    _ = request.xsrf_token


def _voila(home: Path, token: str) -> Any:
    """Set Voilà up by hand. Its own start reads the user's settings, which could open it to the network."""
    config = Config(
        VoilaConfiguration={
            "allow_template_override": "NO",
            "allow_theme_override": "NO",
            "extension_allowlist": _EXTENSIONS,
            "kernel_spec_manager_class": _EncryptedKernels,
            "multi_kernel_manager_class": _TabKernels,
            "prelaunch_hook": _allow_goodbye,
        },
        MappingKernelManager={
            "cull_idle_timeout": _SECONDS_TO_CONNECT,
            "root_dir": str(home),
            "transport_encryption": "auto" if zmq.has("curve") else "disabled",
        },
        FileContentsManager={"root_dir": str(home), "allow_hidden": True},
    )
    voila = Voila(config=config, notebook_path=str(shutil.copy(NOTEBOOK, home)), token=token)
    voila._init_asyncio_patch()
    voila.connection_dir = str(home)
    voila.voila_configuration = VoilaConfiguration(parent=voila)
    voila.setup_template_dirs()
    voila.template_paths = [str(ASSETS / "voila"), *voila.template_paths]
    return voila
