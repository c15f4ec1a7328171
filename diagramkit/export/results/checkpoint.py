"""A running sweep keeps its finished tasks in a file beside its output, with one line of JSON for each."""

import json
import os
from pathlib import Path
from typing import Any

from diagramkit.errors import InputError, quoted
from diagramkit.export.results.documents import to_document
from diagramkit.export.results.restoring import from_document
from diagramkit.export.results.upgrades import release_of
from diagramkit.files.reading import read_bytes
from diagramkit.files.records import Record, parse_json, validated
from diagramkit.files.upgrades import Document
from diagramkit.files.writing import reported, write_text
from diagramkit.fingerprint import FINGERPRINT
from diagramkit.version import VERSION

_MAX_BYTES = 1 << 34


class _Task(Record):
    """A line of the file has the number of a task and the document of its result."""

    task: int
    result: Document


class Checkpoint:
    """The first line has the `settings`, and a later run must have the same. Each further line is a stored result."""

    def __init__(self, output: Path, settings: Document) -> None:
        self.path = output.with_name(output.name + ".partial")
        code = {"diagramkit": VERSION, "fingerprint": FINGERPRINT}
        self._settings = {"format": "diagramkit-checkpoint", "format_version": 4} | code | settings

    def finished(self) -> dict[int, Any]:
        """Return the tasks that an earlier run of the same sweep has finished. A line that it tore is dropped."""
        if not self.path.exists():
            return {}
        data = read_bytes(self.path, _MAX_BYTES)
        whole = data[: data.rfind(b"\n") + 1]
        advice = "Run the earlier command to finish it, delete that file, or choose another output."
        try:
            settings, *tasks = [
                parse_json(line, f"{self.path}, line {number}")
                for number, line in enumerate(whole.decode(errors="replace").splitlines() or ["{}"], 1)
            ]
        except InputError as error:
            raise InputError(f"{error} Delete that line or the file.") from None
        ours = isinstance(settings, dict) and settings.get("format") == self._settings["format"]
        if ours and (version := release_of(settings)) != VERSION:
            raise InputError(
                f"{self.path} holds an unfinished sweep of diagramkit version {quoted(version)}, and this is "
                f"{VERSION}. Finish it with that version, delete that file, or choose another output."
            )
        if ours and settings.get("fingerprint") != FINGERPRINT:
            raise InputError(
                f"{self.path} holds an unfinished sweep of diagramkit {VERSION} with other source code, whose numbers "
                "may differ. Finish it with the commit that began it, delete that file, or choose another output."
            )
        for key, value in self._settings.items():
            if not isinstance(settings, dict) or settings.get(key) != value:
                raise InputError(f"{self.path} holds an unfinished sweep that differs in {key}. {advice}")
        with reported(self.path):
            os.truncate(self.path, len(whole))
        records = (validated(_Task, line, str(self.path)) for line in tasks)
        return {record.task: from_document(record.result, str(self.path)) for record in records}

    def keep(self, task: int, result: Any) -> None:
        """Append the result of a finished task to the file."""
        if not self.path.exists():
            write_text(self.path, json.dumps(self._settings) + "\n")
        line = json.dumps({"task": task, "result": to_document(result)})
        with reported(self.path), self.path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(line + "\n")

    def remove(self) -> None:
        with reported(self.path):
            self.path.unlink(missing_ok=True)
