"""Writing files: atomically, and never over a user's own."""

import hashlib
import json
import os
import re
import secrets
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from relot.sim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = ".relot-files.json"
"""Lists the checksums of what relot wrote in a folder, so that it may replace just those."""

_SEAL = re.compile(rb"<!-- relot ([0-9a-f]{64}) -->\n\Z")


def write_atomic(path: Path, data: bytes | str) -> None:
    """Write a file whole or not at all, replacing what is there."""
    scratch = None
    try:
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = target.with_name(f".relot-{secrets.token_hex(8)}.part")
        with scratch.open("xb") as file:
            file.write(data.encode(errors="replace") if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
        scratch = None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); choose another place"
        ) from None
    finally:
        if scratch is not None and os.path.exists(scratch):
            scratch.unlink()


def check_folder(folder: Path) -> None:
    """Refuse early a folder that cannot be made or written to."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not existing.is_dir():
        raise InputError(f"{existing}: this is a file; give a folder")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing}: cannot be written to; choose another folder")


def check_free(
    path: Path, *, overwrite: bool = False, ours: Iterable[str] = (), inputs: Iterable[Path] = ()
) -> None:
    """Refuse a path that holds anything but a file as relot wrote it.

    relot knows its files by the checksums in ``ours``, or by the seal at the end of a page.
    Even ``overwrite`` spares the ``inputs``, and Python files, as a policy may import any of them.
    """
    check_folder(path.parent)
    if not os.path.exists(path):
        return
    if not path.is_file():
        raise InputError(f"{path}: this is not a plain file; give another name")
    is_code = ".py" in (path.suffix.lower(), path.resolve().suffix.lower())
    if is_code or any(os.path.exists(read) and path.samefile(read) for read in inputs):
        what = "this is a Python file" if is_code else "this file was read"
        raise InputError(f"{path}: {what}, so it is never replaced; choose another place")
    if overwrite:
        return
    data = path.read_bytes() if os.access(path, os.R_OK) and path.stat().st_size < 2**31 else b""
    seal = _SEAL.search(data[-100:])
    if _checksum(data) not in ours and not (seal and sealed(data[: -len(seal[0])]) == data):
        raise InputError(
            f"{path}: exists, and is not as relot wrote it; choose another place, or replace it "
            "with --force (overwrite=True in Python)"
        )


def sealed(page: bytes) -> bytes:
    """An HTML page with its checksum appended, by which a later run knows it to be unedited."""
    return page + f"<!-- relot {_checksum(page)} -->\n".encode()


def write_files(
    folder: Path, files: Mapping[str, bytes], overwrite: bool = False, inputs: Collection[Path] = ()
) -> list[Path]:
    """Write files into a folder. If one would replace a user's own, none is written."""
    # Inputs come first, so that nobody is told to use --force where it would not help.
    for name in (*files, MANIFEST):
        check_free(folder / name, overwrite=True, inputs=inputs)
    known = _manifest(folder)
    for name in files:
        check_free(folder / name, overwrite=overwrite, ours=known.get(name, ()))
    # Both checksums are kept, so that a run cut short leaves only files that relot knows.
    for name, data in files.items():
        path = folder / name
        before = [_checksum(path.read_bytes())] if name in known and path.is_file() else []
        known[name] = [_checksum(data), *(digest for digest in before if digest in known[name])]
    write_atomic(folder / MANIFEST, json.dumps({"format": 1, "files": known}, indent=1))
    for name, data in files.items():
        write_atomic(folder / name, data)
    return [folder / name for name in files]


def _manifest(folder: Path) -> dict[str, list[str]]:
    try:
        files = json.loads((folder / MANIFEST).read_bytes())["files"]
        return {name: list(checksums) for name, checksums in files.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def as_text(value: object) -> object:
    """Keep a spreadsheet from taking a text for a formula."""
    if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@"):
        return "'" + value
    return value


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    """A table as CSV with every digit, in which users' text stays text."""
    frame = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            frame.isetitem(position, frame.iloc[:, position].map(as_text).to_numpy())
    text = frame.rename(columns=as_text).to_csv(index=False, lineterminator="\r\n")
    # Without the mark, spreadsheets read anything beyond ASCII in a local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
