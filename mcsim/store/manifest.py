"""The manifest: which spec, seed and versions the stored blocks belong to, and which are whose."""

import contextlib
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from mcsim.errors import InputError
from mcsim.language.reading import earlier_reading
from mcsim.spec.load import read_spec
from mcsim.store.disk import write_atomically
from mcsim.store.origin import current_origin, has_basic_draws, library_versions
from mcsim.study.jobs import Job
from mcsim.study.study import Study, open_study

FORMAT = 2
FOLDER = "replications"

Key = Annotated[str, Field(pattern=r"^[0-9a-f]+$")]


class Entry(BaseModel):
    """One cell. `fits` gives the key under which each estimator's blocks are stored."""

    experiment: str
    coordinates: dict[str, Any]
    stream: str
    replications: int
    fits: dict[str, Key]
    oracles: list[str]
    basic_draws: bool = False

    @classmethod
    def of(cls, job: Job) -> "Entry":
        return cls(
            experiment=job.cell.experiment,
            coordinates=job.cell.coordinates,
            stream=job.design.stream,
            replications=job.replications,
            fits=job.keys,
            oracles=[label for label, model in job.models.items() if model.oracle],
            basic_draws=has_basic_draws(job),
        )


class Manifest(BaseModel):
    """`id` names the run's whole plan, and `specs/ID/` keeps the files that it was read from.

    Attributes:
        earlier_reading: The release that wrote format 1 read the spec, and so chose the cells.
        versions: Of what computed the results, once the run has finished.
        plan_notices, run_notices: Those of planning and of simulating, which opening the run
            would not raise again.
    """

    format_version: int = FORMAT
    id: Key
    name: str
    seed: int
    full: bool
    replications: int | None
    shard_count: int | None = None
    shards: list[int] = []
    versions: dict[str, str]
    spec: str
    files: dict[str, str]
    earlier_reading: bool = False
    plan_notices: list[str] = []
    run_notices: list[str] = []
    cells: list[Entry]

    @property
    def counts(self) -> dict[str, int]:
        """The replications that the run uses under each key."""
        return counts_by_key(self.cells)

    def spec_folder(self, out: Path) -> Path:
        return out / FOLDER / "specs" / self.id


def counts_by_key(entries: Iterable[Entry], label: str | None = None) -> dict[str, int]:
    """The most replications that any of the cells uses under each key, or under `label`'s."""
    counts: dict[str, int] = {}
    for entry in entries:
        for used, key in entry.fits.items():
            if label in (None, used):
                counts[key] = max(entry.replications, counts.get(key, 0))
    return counts


class DamagedManifest(InputError):
    pass


def describe_run(study: Study, jobs: list[Job]) -> Manifest:
    cells = [Entry.of(job) for job in jobs]
    digest = hashlib.sha256(study.spec.text.encode())
    digest.update(json.dumps([(entry.fits, entry.replications) for entry in cells]).encode())
    files = {name.as_posix(): copy_checksum(path) for name, path in study.files.items()}
    digest.update(json.dumps(files).encode())
    return Manifest(
        id=digest.hexdigest()[:16],
        name=study.spec.name,
        seed=study.seed,
        full=study.full,
        replications=study.replications,
        versions=dict(current_origin().versions) | library_versions(jobs),
        spec=study.spec.text,
        files=files,
        cells=cells,
    )


def save_manifest(manifest: Manifest, out: Path, files: dict[Path, Path]) -> None:
    """Make `manifest` the current one of `out`, beside copies of its spec and `files`."""
    folder = manifest.spec_folder(out)
    write_atomically(folder / "spec.yaml", manifest.spec)
    for name, source in files.items():
        if not _is_sound(folder / name, manifest.files.get(name.as_posix())):
            write_atomically(folder / name, source.read_bytes())
    text = json.dumps(manifest.model_dump() | {"format_version": FORMAT}, indent=1)
    write_atomically(folder / "manifest.json", text)
    write_atomically(out / FOLDER / "manifest.json", text)


def read_manifest(out: Path) -> Manifest | None:
    """The current manifest of `out`, or None if no run has written there."""
    path = out / FOLDER / "manifest.json"
    if not path.is_file():
        return None
    try:
        content = json.loads(path.read_bytes())
        if content["format_version"] > FORMAT:
            raise InputError(
                f"this store has format version {content['format_version']}, and this mcsim reads "
                f"up to version {FORMAT}. Install a newer mcsim, or choose another --out",
                path,
            )
        content.setdefault("earlier_reading", content["format_version"] == 1)
        return Manifest.model_validate(content)
    except (ValueError, KeyError, TypeError, OSError, ValidationError):
        cause = "the manifest is damaged; `mcsim run` with the same spec writes it again"
        raise DamagedManifest(cause, path) from None


def earlier_manifest(out: Path) -> Manifest | None:
    """As `read_manifest`, for a run that is about to replace it, damaged or not."""
    try:
        return read_manifest(out)
    except DamagedManifest:
        return None


def require_manifest(out: Path) -> Manifest:
    if (manifest := read_manifest(out)) is None:
        raise InputError(f"no run is stored here: there is no {FOLDER}/manifest.json", out)
    return manifest


def stored_study(manifest: Manifest, out: Path) -> Study:
    """The study as it was run, from the copies that the run kept."""
    folder = manifest.spec_folder(out)
    for name, checksum in manifest.files.items():
        if not _is_sound(folder / name, checksum):
            cause = "this copy is damaged; `mcsim run` with the same spec writes it again"
            raise InputError(cause, folder / name)
    spec = read_spec(manifest.spec, folder / "spec.yaml", stored_as=manifest.name)
    with earlier_reading() if manifest.earlier_reading else contextlib.nullcontext():
        return open_study(
            spec, seed=manifest.seed, full=manifest.full, replications=manifest.replications
        )


def copy_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _is_sound(copy: Path, checksum: str | None) -> bool:
    return copy.is_file() and copy_checksum(copy) == checksum
