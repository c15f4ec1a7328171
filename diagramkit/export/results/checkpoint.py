"""The finished tasks of a running sweep, one JSON line each, in a file beside its output."""

import json
import os
from pathlib import Path

from diagramkit.errors import InputError, quoted
from diagramkit.evaluate.parallel.sweeps import Parts, SweepPlan
from diagramkit.export.results.documents import FORMAT_VERSION, contribution_document, plain
from diagramkit.export.results.records import ContributionRecord
from diagramkit.export.setups import setup_document
from diagramkit.files.reading import read_bytes
from diagramkit.files.records import Record, parse_json, validated
from diagramkit.files.writing import reported, write_text
from diagramkit.version import VERSION

_MAX_BYTES = 1 << 34


class _TaskRecord(Record):
    task: int
    topologies: list[ContributionRecord]


class Checkpoint:
    def __init__(self, output: Path, plan: SweepPlan) -> None:
        self.path = output.with_name(output.name + ".partial")
        self._settings = {
            "format": "diagramkit-checkpoint",
            "format_version": FORMAT_VERSION,
            "diagramkit": VERSION,
            "topologies": [[[p.topology.notation, p.name] for p in group] for group in plan.groups],
            plan.drive: list(plan.values),
            "detuning": list(plan.detuning),
            "nu": plain(plan.experiments[0].nu),
            "method": plan.method,
            "rtol": plan.rtol,
            **setup_document(plan.experiments[0].setup),
        }

    def finished(self) -> dict[int, Parts]:
        """The tasks that an earlier run of the same sweep has finished. A line that it tore is dropped."""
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
        # The first release did not record its version.
        ours = isinstance(settings, dict) and settings.get("format") == self._settings["format"]
        if ours and (version := settings.get("diagramkit", "1.0.0")) != VERSION:
            raise InputError(
                f"{self.path} holds an unfinished sweep of diagramkit version {quoted(version)}, and this is "
                f"{VERSION}. Finish it with that version, delete that file, or choose another output."
            )
        for key, value in self._settings.items():
            if not isinstance(settings, dict) or settings.get(key) != value:
                raise InputError(f"{self.path} holds an unfinished sweep that differs in {key}. {advice}")
        with reported(self.path):
            os.truncate(self.path, len(whole))
        records = [validated(_TaskRecord, task, str(self.path)) for task in tasks]
        return {record.task: tuple(part.restored() for part in record.topologies) for record in records}

    def keep(self, task: int, parts: Parts) -> None:
        if not self.path.exists():
            write_text(self.path, json.dumps(self._settings) + "\n")
        line = json.dumps({"task": task, "topologies": [contribution_document(part) for part in parts]})
        with reported(self.path), self.path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(line + "\n")

    def remove(self) -> None:
        with reported(self.path):
            self.path.unlink(missing_ok=True)
