"""Where a policy's code comes from: an importable module, a user's file or a live object."""

import ast
import hashlib
import linecache
import sys
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from relot.policies.objects import digest
from relot.sim.errors import bad_value

MAX_FILE_BYTES = 10_000_000


class Code(NamedTuple):
    """A Python file as it was when it was named."""

    path: str
    text: str


@dataclass(frozen=True)
class Imported:
    """An attribute of a module. ``folder`` is where to look if the module is not installed."""

    module: str
    attribute: str
    folder: str | None = None

    def namespace(self) -> ModuleType:
        """The module."""
        if self.folder is not None and self.folder not in sys.path:
            sys.path.append(self.folder)
        return import_module(self.module)

    def digest(self) -> str:
        """Changes with the code. A built-in policy changes only with relot's version."""
        if self.module.startswith("relot.policies."):
            return ""
        file = Path(getattr(self.namespace(), "__file__", None) or "")
        return digest((file.read_bytes() if file.is_file() else b"", load(self)))


@dataclass(frozen=True)
class File:
    """An attribute of a user's file, with the text of that file and of those it imports."""

    code: Code
    attribute: str
    companions: tuple[Code, ...] = ()

    def namespace(self) -> ModuleType:
        """The file as a module. It runs once in each process."""
        return _run_file(self.code, self.companions)

    def digest(self) -> str:
        """Changes with the text of the files."""
        return _hash(self.attribute, *(code.text for code in (self.code, *self.companions)))


@dataclass(frozen=True, eq=False)
class Live:
    """A class, function or instance passed in Python."""

    value: Any

    def digest(self) -> str:
        """Changes with the object's state and code."""
        return digest(self.value)


Source = Imported | File | Live


def load(source: Source) -> Any:
    """The class, function or instance itself."""
    if isinstance(source, Live):
        return source.value
    value: Any = source.namespace()
    for name in source.attribute.split("."):
        value = getattr(value, name)
    return value


def read_file(typed: str, attribute: str) -> File:
    """Read a policy's file, and the files beside it that it imports."""
    try:
        path = Path(typed).expanduser().absolute()
    except RuntimeError:
        path = Path(typed).absolute()
    found = {path: _read(path, typed)}
    waiting = [path]
    while waiting:
        for name in sorted(_imports(found[waiting.pop()].text)):
            if (beside := path.with_name(f"{name}.py")) not in found and beside.is_file():
                found[beside] = _read(beside, str(beside))
                waiting.append(beside)
    code, *companions = found.values()
    return File(code, attribute, tuple(companions))


def _read(path: Path, typed: str) -> Code:
    try:
        if not path.is_file():
            raise bad_value("policy", typed, f"there is no such file in {path.parent}")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise bad_value("policy", typed, f"give a file of at most {MAX_FILE_BYTES:,} bytes")
        data = path.read_bytes()
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = data.decode("utf-16").encode()
        return Code(str(path), decode_source(data))
    except OSError as error:
        raise bad_value("policy", typed, f"the file cannot be read: {error.strerror}") from None
    except (SyntaxError, UnicodeError):
        raise bad_value("policy", typed, "Python cannot read this text; save it as UTF-8") from None


def _imports(text: str) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return set()  # Running the file reports this, with its line.
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return {name.partition(".")[0] for name in names}


def _hash(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()


class _Carried(MetaPathFinder, Loader):
    """Imports the files that came with a policy. Installed modules of the same name come first."""

    def __init__(self) -> None:
        self.files: dict[str, Code] = {}
        self.folders: dict[str, None] = {}

    def add(self, name: str, code: Code) -> None:
        if self.files.get(name, code) != code:
            loaded = sys.modules.get(name)
            if getattr(loaded, "__loader__", None) is self:
                del sys.modules[name]
        self.files[name] = code
        if self not in sys.meta_path:
            sys.meta_path.append(self)

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        if fullname in self.files:
            return ModuleSpec(fullname, self)
        # A package beside the file is not carried, but is found where the folder exists.
        return None if path else PathFinder.find_spec(fullname, list(reversed(self.folders)))

    def exec_module(self, module: ModuleType) -> None:
        path, text = self.files[module.__name__]
        module.__file__ = path
        # Without a time of change, tracebacks quote this text even where the file is missing.
        linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))


_CARRIED = _Carried()


@cache
def _run_file(code: Code, companions: tuple[Code, ...]) -> ModuleType:
    for companion in companions:
        _CARRIED.add(Path(companion.path).stem, companion)
    # A name of its own, as the file may well be called policies.py or random.py.
    name = "relot_policy_" + _hash(*code, *(other.text for other in companions))[:16]
    _CARRIED.add(name, code)
    module = sys.modules[name] = module_from_spec(ModuleSpec(name, _CARRIED))
    _CARRIED.folders.setdefault(str(Path(code.path).parent))
    _CARRIED.exec_module(module)
    return module
