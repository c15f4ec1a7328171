"""The finished tasks of a running sweep, one JSON line each, in a file beside its output."""

import json
import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Generic

from diagramkit.errors import InputError, quoted
from diagramkit.evaluate.parallel.slabs import SlabPlan
from diagramkit.evaluate.parallel.sweeps import Outcome, Parts, SweepPlan
from diagramkit.evaluate.results import Slab
from diagramkit.export.results.documents import FORMAT_VERSION, Document, contribution_document, plain
from diagramkit.export.results.records import ContributionRecord
from diagramkit.export.results.slabs.documents import to_document
from diagramkit.export.results.slabs.restoring import restored_slab
from diagramkit.export.setups import setup_document
from diagramkit.files.reading import read_bytes
from diagramkit.files.records import Record, parse_json, validated
from diagramkit.files.writing import reported, write_text
from diagramkit.version import VERSION

_MAX_BYTES = 1 << 34


class Checkpoint(ABC, Generic[Outcome]):
    """The first line has the `settings`, and a later run must have the same."""

    def __init__(self, output: Path, settings: Document) -> None:
        self.path = output.with_name(output.name + ".partial")
        self._settings = {"format": "diagramkit-checkpoint", "format_version": FORMAT_VERSION, "diagramkit": VERSION}
        self._settings |= settings

    @abstractmethod
    def _stored(self, outcome: Outcome) -> Document: ...

    @abstractmethod
    def _restored(self, line: object) -> tuple[int, Outcome]: ...

    def finished(self) -> dict[int, Outcome]:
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
        return dict(map(self._restored, tasks))

    def keep(self, task: int, outcome: Outcome) -> None:
        if not self.path.exists():
            write_text(self.path, json.dumps(self._settings) + "\n")
        line = json.dumps({"task": task} | self._stored(outcome))
        with reported(self.path), self.path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(line + "\n")

    def remove(self) -> None:
        with reported(self.path):
            self.path.unlink(missing_ok=True)


def _grid(plan: SweepPlan | SlabPlan) -> Document:
    first = plan.experiments[0]
    axes = {plan.drive: list(plan.values), "detuning": list(plan.detuning), "nu": plain(first.nu)}
    return axes | {"rtol": plan.rtol} | setup_document(first.setup)


class _PartsRecord(Record):
    task: int
    topologies: list[ContributionRecord]


class SpectraCheckpoint(Checkpoint[Parts]):
    def __init__(self, output: Path, plan: SweepPlan) -> None:
        topologies = [[[p.topology.notation, p.name] for p in group] for group in plan.groups]
        super().__init__(output, {"topologies": topologies, "method": plan.method} | _grid(plan))

    def _stored(self, outcome: Parts) -> Document:
        return {"topologies": [contribution_document(part) for part in outcome]}

    def _restored(self, line: object) -> tuple[int, Parts]:
        record = validated(_PartsRecord, line, str(self.path))
        return record.task, tuple(part.restored() for part in record.topologies)


class _SlabRecord(Record):
    task: int
    slab: Document


class SlabCheckpoint(Checkpoint[Slab]):
    def __init__(self, output: Path, plan: SlabPlan) -> None:
        super().__init__(output, {"thickness": list(plan.thickness), "angle": plain(plan.angles)} | _grid(plan))

    def _stored(self, outcome: Slab) -> Document:
        return {"slab": to_document(outcome)}

    def _restored(self, line: object) -> tuple[int, Slab]:
        record = validated(_SlabRecord, line, str(self.path))
        return record.task, restored_slab(record.slab, str(self.path))
