"""Opens a file as its sheets."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from relot.scenarios.tables.delimited import Delimited, read_delimited
from relot.scenarios.tables.limits import MAX_FILE_BYTES
from relot.scenarios.tables.workbook import Worksheet, is_workbook, read_workbook
from relot.sim.errors import InputError, LimitError

Sheet = Delimited | Worksheet


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{source}: {error}") from None


def open_sheets(path: Path, encoding: str | None = None) -> Sequence[Sheet]:
    """A workbook's sheets. A text file gives a nameless one for each separator it might use."""
    try:
        if path.is_dir():
            raise InputError("it is a folder: give a CSV, TSV, xlsx, xls or ods file")
        with path.open("rb") as file:
            size = path.stat().st_size  # A pipe has none until it is read.
            data = file.read(size or MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else b""
    except (FileNotFoundError, ValueError) as error:
        raise error if isinstance(error, InputError) else InputError("no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise LimitError(
            f"it is larger than the limit of {MAX_FILE_BYTES // 2**20} MB: export fewer columns "
            "or a shorter period"
        )
    return read_workbook(data) if is_workbook(data) else read_delimited(data, encoding)
