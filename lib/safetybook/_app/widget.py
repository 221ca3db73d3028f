"""The one widget. It carries the user's acts to the session, and the page and its files back."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from safetybook._app import ASSETS, handing, uploads, view
from safetybook._app.session import Session
from safetybook._commands.failures import explain

_ACTS: dict[str, Callable[..., None]] = {
    "choose": Session.choose,
    "example": Session.try_example,
    "pick": Session.pick,
    "remove": Session.remove,
    "report": Session.make_report,
    "restart": Session.start_again,
    "role": Session.give_role,
    "take back": Session.take_back_choices,
    "up to": Session.report_up_to,
    "use": Session.use,
}


class Page(anywidget.AnyWidget):
    _esm = (ASSETS / "page.js").read_text(encoding="utf-8")
    _css = (ASSETS / "page.css").read_text(encoding="utf-8")
    html = traitlets.Unicode().tag(sync=True)
    report = traitlets.Unicode().tag(sync=True)
    most_bytes = traitlets.Int(uploads.MOST_BYTES).tag(sync=True)
    too_large = traitlets.Unicode(uploads.TOO_LARGE).tag(sync=True)

    def __init__(self) -> None:
        super().__init__()
        self.session = Session(lambda text: self.send({"progress": text}))
        self._arrived: list[str] = []
        self.html = view.page(self.session)
        self.on_msg(self._receive)

    def __repr__(self) -> str:
        return "<The page of safetybook. If you see only this line, install the extra 'app' and start Jupyter again.>"

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """Do what a message asks, and answer it whatever happens, since the browser is waiting."""
        act, file = message["act"], None
        reply = {"answers": message["id"]}
        try:
            file = self._do(act, message["words"], buffers)
        except Exception as error:
            reply["failure"] = self.session.uploads.without_folder(explain(error)[0])
        if act != "part":
            report = self.session.report
            with self.hold_sync():
                self.html = view.page(self.session)
                self.report = report.file(handing.PAGE).decode() if report else ""
        self.send(reply, [] if file is None else [file])

    def _do(self, act: str, words: list[Any], buffers: list[memoryview]) -> bytes | None:
        if act == "download":
            return self.session.download(*words)
        if act == "part":
            name, offset = words
            self.session.uploads.write(name, buffers[0] if buffers else b"", offset)
        elif act == "add":
            self.session.add(list(map(uploads.safe_name, words)))
        else:
            _ACTS[act](self.session, *words)
        return None
