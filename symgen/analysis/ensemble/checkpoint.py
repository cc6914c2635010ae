"""A folder of finished chunks, from which an interrupted sweep carries on."""

import hashlib
import json
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from symgen.analysis.ensemble.points import Points
from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.ensemble.starts import Starts
from symgen.analysis.files.atomic import PARTIAL, check_writable, claiming, replacing
from symgen.analysis.output import provenance
from symgen.errors import ModelError, SymgenError, warn
from symgen.runtime.estimates import BATCHES, SHEAR_POWER
from symgen.runtime.settings import Settings

FORMAT = 1
_MANIFEST = "sweep.json"
_CHUNK = re.compile(r"(\d+)-(\d+)\.npz")


def sweep_identity(starts: Starts, points: Points, options: dict[str, Any]) -> dict[str, Any]:
    """All that decides the numbers, and nothing else: no title, version, worker or chunk size."""
    digest = hashlib.sha256()
    for values in points.values.values():
        digest.update(values.astype("<f8").tobytes())
    return {
        **provenance.identity(starts.model),
        **provenance.held(starts.parameters, starts.initial),
        "options": provenance.given(options),
        "points": {
            "names": list(points.values),
            "shape": points.shape,
            "values": digest.hexdigest(),
        },
    }


def with_verdicts(settings: Settings, quantities: Quantities) -> Quantities:
    """Version 0.1 stored none, so they come from the exponents and errors alone."""
    if "verdict" in quantities or "errors" not in quantities:
        return quantities
    exponent, error, duration = (quantities[name] for name in ("exponents", "errors", "duration"))
    with np.errstate(all="ignore"):
        ageing = np.log1p(duration / (settings.transient + duration / BATCHES))
        bound = 3 * error[:, 0] + SHEAR_POWER * ageing / duration
    cases = [exponent[:, 0] > bound, exponent[:, 0] < -bound, ~np.isnan(exponent[:, 0])]
    return {**quantities, "verdict": np.select(cases, ["chaotic", "stable", "regular"], "")}


class Checkpoint:
    """The folder holds sweep.json, which says whose it is, and a START-STOP.npz for each chunk.

    Chunks are named by their spans, so a run may resume with other workers and sizes.
    Making a Checkpoint writes nothing; it refuses a folder that is not this sweep's.

    `automatic` names the options that were left to `auto`. Another version of symgen may have
    chosen otherwise, and then its choices stand, so that all chunks are computed alike.
    """

    def __init__(self, folder: Any, identity: dict[str, Any], automatic: Collection[str]) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise ModelError(f"checkpoint must be the path of a folder, not {folder!r}.")
        self._folder = Path(folder).expanduser()
        self._manifest = self._folder / _MANIFEST
        self._identity = json.loads(json.dumps(identity))
        self._automatic = list(automatic)
        self._warned = False
        try:
            if self._folder.is_file():
                raise self._refusal("is a file, and a checkpoint is a folder")
            # Listed first, as another run may claim the folder at any moment.
            files = self._files()
            if self._manifest.exists():
                self._check_identity(adopt=self._automatic)
            elif any(path.suffix != PARTIAL for path in files):
                raise self._refusal("holds other files, and no checkpoint")
        except OSError as error:
            raise self._refusal(f"cannot be used ({error.strerror})") from None

    @property
    def choices(self) -> dict[str, Any]:
        """What each option that was left to `auto` has to be."""
        return {name: self._identity["options"][name] for name in self._automatic}

    def chunks(self) -> Iterator[tuple[range, Quantities]]:
        """The chunks that are whole. The others are left to be computed again."""
        for path in self._files():
            if not (match := _CHUNK.fullmatch(path.name)):
                continue
            span = range(int(match[1]), int(match[2]))
            try:
                with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                    quantities = dict(archive)
                seal = quantities.pop("seal")
            except Exception:  # damage shows as any of a dozen kinds; the cure is one
                continue
            if str(seal) == self._seal(span, quantities):
                yield span, quantities

    def begin(self) -> None:
        """Claim the folder, or fail now if it cannot be written."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._refusal(f"cannot be made ({error.strerror})") from None
        check_writable(self._manifest)
        if not self._manifest.exists():
            with claiming(self._manifest) as partial:
                record = {
                    "format_version": FORMAT,
                    "sweep": self._identity,
                    "auto": self._automatic,
                }
                partial.write_text(json.dumps(record, indent=2) + "\n")
        self._check_identity()

    def save(self, span: range, quantities: Quantities) -> None:
        """A failure is only a warning: the chunk is still in memory, and so is the sweep."""
        name = f"{span.start:09}-{span.stop:09}.npz"
        quantities = {n: x.astype(str) if x.dtype == object else x for n, x in quantities.items()}
        try:
            with replacing(self._folder / name) as partial, partial.open("wb") as file:
                arrays: dict[str, Any] = {**quantities, "seal": self._seal(span, quantities)}
                np.savez_compressed(file, **arrays)
        except SymgenError as error:
            if not self._warned:
                warn(
                    f"{error} The sweep goes on, but if it is interrupted, the chunks that could "
                    "not be saved will have to be computed again."
                )
            self._warned = True

    def _files(self) -> list[Path]:
        return sorted(self._folder.iterdir()) if self._folder.exists() else []

    def _seal(self, span: range, quantities: Quantities) -> str:
        """Ties a chunk's contents to its sweep and place: one copied in or renamed is not used."""
        owner = [self._identity, span.start, span.stop, sorted(quantities)]
        digest = hashlib.sha256(json.dumps(owner, sort_keys=True).encode())
        for name in sorted(quantities):
            digest.update(quantities[name].tobytes())
        return digest.hexdigest()

    def _check_identity(self, adopt: Collection[str] = ()) -> None:
        try:
            record = json.loads(self._manifest.read_bytes())
            version = record["format_version"]
            theirs = dict(record["sweep"]) if version == FORMAT else None
            for name in adopt:
                # Version 0.1 did not note which options were left to `auto`.
                if theirs is not None and name in record.get("auto", adopt):
                    self._identity["options"][name] = theirs["options"][name]
        except (ValueError, KeyError, TypeError):
            raise self._refusal(f"has a {_MANIFEST} that is damaged or not symgen's") from None
        if theirs is None:
            raise self._refusal(f"has format {version!r}, and this symgen reads format {FORMAT}")
        if differences := list(_differences(theirs, self._identity)):
            raise self._refusal(f"belongs to another sweep ({'; '.join(differences[:3])})")

    def _refusal(self, cause: str) -> ModelError:
        return ModelError(
            f"The checkpoint {self._folder} {cause}. It was left as it is. "
            "Give another folder, or remove this one to start afresh."
        )


def _differences(theirs: dict[str, Any], ours: dict[str, Any]) -> Iterator[str]:
    for key in ours | theirs:
        there, here = theirs.get(key), ours.get(key)
        if isinstance(there, dict) and isinstance(here, dict):
            yield from _differences(there, here)
        elif there != here:
            told = f"{key} is {there!r} there and {here!r} here"
            yield told if len(told) < 80 else f"its {key} differ"
