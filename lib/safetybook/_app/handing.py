"""A finished report, and the files that it is handed back as."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from safetybook import _output
from safetybook._app import parameter_file
from safetybook._catalog import Chapter
from safetybook.analyses import _also

PAGE, ARCHIVE = "report.html", "report.zip"


class Finished:
    def __init__(self, chapter: Chapter, parameters: Mapping[str, Any], result: Any) -> None:
        self.result = result
        self._files = self._saved()
        self._files[parameter_file.NAME] = parameter_file.written(chapter, parameters).encode()
        self._files[ARCHIVE] = _zipped(self._files)

    def file(self, name: str) -> bytes:
        """Return a file. The Word file, the workbook and the PDF are made when they are first asked for."""
        if name not in self._files:
            formats = [kind for kind, file in _also.FILES.items() if file == name]
            self._files[name] = self._saved(formats)[name]
        return self._files[name]

    def _saved(self, formats: list[str] | None = None) -> dict[str, bytes]:
        with _output.workshop() as folder:
            self.result.save(folder / "report", formats)
            return {path.name: path.read_bytes() for path in sorted((folder / "report").iterdir())}


def _zipped(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
