"""A job with the content of its files, so that it can run where those files are not."""

import ast
import hashlib
import io
import os
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from asterlite import __version__
from asterlite.errors import InputError

from ...base.folder import FILE_NAME as BASE_FILE
from ...session.decks import parse_deck
from ...session.units import MESH_SUFFIXES, MESH_UNIT
from ..job import Job
from .values import Case

UNIT_FOLDER = ".unit-"  # and the number: two units may have files of the same name
_BASE_FOLDER = Path(".base")
_CODE_SUFFIXES = (".py", ".comm", ".com1", ".com2", ".inc")


@dataclass(frozen=True)
class JobBundle:
    """Paths are relative to the folder in which a case runs. That is `home`, under the one unpacked to."""

    job: Job
    files: dict[Path, bytes]
    home: Path
    collect: str
    fingerprint: str  # changes with whatever travels and could change a result
    outside: dict[
        str, str
    ]  # a digest of each file named by its absolute path, which a worker must find there

    def __reduce__(self) -> tuple[Any, ...]:
        """Its paths travel as text, since Linux cannot rebuild a path of Windows, nor the reverse."""
        _PathsAsText(stream := io.BytesIO()).dump(vars(self))
        return _unpickled, (stream.getvalue(),)

    def mentions(self, word: str) -> bool:
        return any(word.encode() in self.files[deck] for deck in self.job.decks)

    def unpack(self, root: Path) -> Path:
        for name, content in self.files.items():
            path = Path(os.path.normpath(root / self.home / name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return root / self.home


class _PathsAsText(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return (_path, (value.as_posix(),)) if isinstance(value, PurePath) else NotImplemented


def _path(text: str) -> Path:
    return Path(text)


def _unpickled(fields: bytes) -> JobBundle:
    return JobBundle(**pickle.loads(fields))


def pack(job: Job, collect: str, extra_files: list[Path], cases: list[Case]) -> JobBundle:
    """Take the decks, the files on their units, and those that they import or that a string names."""
    sources: dict[Path, Path] = {}

    def take(path: Path, name: Path) -> Path:
        if sources.setdefault(name, path).resolve() != path.resolve():
            raise InputError(
                f"both {sources[name]} and {path} would be {name} where the cases run. Rename one."
            )
        return name

    texts = {value for case in cases for value in case.values() if isinstance(value, str)}
    for name, path in _named_files([deck for deck in job.decks if deck not in job.compressed], texts):
        take(path, name)
    for path in extra_files:
        take(path, Path(path.name) if path.is_absolute() else path)
    if MESH_UNIT not in job.inputs:
        for mesh in filter(Path.is_file, map(job.decks[0].with_suffix, MESH_SUFFIXES)):
            take(mesh, Path(mesh.name))
    if job.base_to_read:
        take(job.base_to_read / BASE_FILE, _BASE_FOLDER / BASE_FILE)
    portable = Job(
        decks=[take(deck, Path(deck.name)) for deck in job.decks],
        outputs={unit: Path(path.name) for unit, path in job.outputs.items()},
        from_export=job.from_export,
        base_to_read=job.base_to_read and _BASE_FOLDER,
        reference_only=job.reference_only,
    )
    for named, path in job.named_inputs.items():
        if path.is_file():
            portable.named_inputs[named] = take(path, Path(path.name))
        for file in filter(Path.is_file, path.rglob("*")) if path.is_dir() else ():
            take(file, named / file.relative_to(path))
    for unit, path in job.inputs.items():
        if path.is_file() or unit == MESH_UNIT:
            portable.inputs[unit] = take(path, Path(f"{UNIT_FOLDER}{unit}", path.name))
        else:  # a file that does not exist yet is one that the deck writes
            portable.outputs[unit] = Path(path.name)
    portable.compressed = {name for name, path in sources.items() if path in job.compressed}
    return _sealed(portable, {name: _content(path) for name, path in sources.items()}, collect)


def _sealed(job: Job, files: dict[Path, bytes], collect: str) -> JobBundle:
    travelling = {name: content for name, content in files.items() if not name.is_absolute()}
    outside = {
        os.path.realpath(name): hashlib.sha256(files[name]).hexdigest() for name in files.keys() - travelling
    }
    digest = hashlib.sha256(repr((__version__, collect, job.decks, job.inputs, job.reference_only)).encode())
    for name, content in sorted(travelling.items()):
        digest.update(f"{name.as_posix()}:{len(content)}:".encode() + content)
    depth = max(name.parts.count("..") for name in travelling)
    return JobBundle(job, travelling, Path(*["case"] * depth), collect, digest.hexdigest()[:24], outside)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error


def _named_files(decks: list[Path], values: set[str]) -> Iterator[tuple[Path, Path]]:
    """Each file's name as the code writes it, and its path: beside that code, or in the current folder."""
    pending, seen = [(deck, Path()) for deck in decks], set()
    while pending:
        code, folder = pending.pop()
        for name in _possible_names(code, values if code in decks else set()):
            for there, path in ((name, name), (folder / name, code.parent / name)):
                if there not in seen and os.path.isfile(path):
                    seen.add(there)
                    yield there, path
                    if path.suffix in _CODE_SUFFIXES:
                        pending.append((path, there.parent))


def _possible_names(code: Path, values: set[str]) -> Iterator[Path]:
    texts, modules = set(values), set()
    for node in ast.walk(parse_deck(code)):
        match node:
            case ast.Constant(str(text)):
                texts.add(text)
            case ast.keyword(arg=str(keyword), value=ast.Constant(int(unit))) if keyword.startswith("UNITE"):
                texts.add(f"fort.{unit}")
            case ast.keyword(arg="BASE", value=ast.Constant(str(base))):
                texts.add(f"{base}/{BASE_FILE}")
            case ast.Import(names):
                modules |= {alias.name for alias in names}
            case ast.ImportFrom(package, names):
                modules |= {f"{package or ''}.{alias.name}".lstrip(".") for alias in names}
    yield from (Path(text) for text in sorted(texts) if 0 < len(text) < 1000 and "\0" not in text)
    yield from (Path(text[:-3] + "dof") for text in sorted(texts) if text.endswith(".sti"))  # read beside it
    for module in sorted(modules):
        folder = Path()
        for part in module.split("."):
            yield folder / f"{part}.py"
            folder /= part
            yield folder / "__init__.py"
