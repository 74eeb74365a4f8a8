"""A user's Python files, as they were when a policy was named.

The same bytes are hashed, sent to workers and run, so none of the three can be out of date.
"""

import ast
import builtins
import hashlib
import linecache
import sys
import sysconfig
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, resolve_name
from itertools import accumulate
from os.path import expanduser, getmtime, getsize
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from relot.sim.errors import bad_value

MAX_FILE_BYTES = 10_000_000
NOT_USERS = {"relot", *sys.stdlib_module_names}

_ENTRY = "relot_policy_"
_STARTED, _LOCK = time.time(), threading.RLock()
_held: set[str] = set()
"""The top-level modules that policies have used."""


class Code(NamedTuple):
    """A module's file. A package has ``folders``, and no file if it has no ``__init__.py``."""

    path: str
    data: bytes
    folders: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Sources:
    """The code of each module that a policy imports. None stands for what is not the user's."""

    files: dict[str, Code | None] = field(default_factory=dict)
    digest: str = ""
    folder: str | None = None

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Let imports give this code, whatever is on disk or was imported before."""
        if not self.files:
            yield
            return
        with _LOCK:
            self._forget_other_code()
            if _LATEST not in sys.meta_path:
                sys.meta_path.append(_LATEST)
            _LATEST.sources = self
            sys.meta_path.insert(0, first := _Finder(self))
            try:
                yield
            finally:
                sys.meta_path.remove(first)

    def importing(self, *arguments: Any, **keywords: Any) -> ModuleType:
        """The ``import`` of these files, which may run long after another policy was loaded."""
        with self.in_force():
            return builtins.__import__(*arguments, **keywords)

    def _forget_other_code(self) -> None:
        specs = {name: getattr(sys.modules.get(name), "__spec__", None) for name in self.files}
        other = {n: s for n, s in specs.items() if s and _code_of(s) != self.files[n]}
        tops = {name.partition(".")[0] for name, code in self.files.items() if code}
        if other and self._can_share(other):
            for name, spec in other.items():
                spec.loader_state = self.files[name]
        elif other:
            # All go, as a module that did not change still holds on to one that did.
            stale = _held | tops
            for name in [name for name in list(sys.modules) if name.partition(".")[0] in stale]:
                del sys.modules[name]
            _held.clear()
        _held.update(tops)

    def _can_share(self, specs: dict[str, ModuleSpec]) -> bool:
        """Whether the user imported these modules, from files that have not changed since."""
        paths = {name: code.path for name, code in self.files.items() if code}
        if any(_code_of(s) or (s.origin or "") != paths.get(n) for n, s in specs.items()):
            return False
        helpers = (c for n, c in self.files.items() if c and c.path and not n.startswith(_ENTRY))
        with suppress(OSError):
            return all(getmtime(c.path) < _STARTED and _read(c.path) == c.data for c in helpers)
        return False


def _code_of(spec: ModuleSpec) -> Code | None:
    return spec.loader_state if isinstance(spec.loader_state, Code) else None


@dataclass(eq=False)
class _Finder:
    sources: Sources

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if code := self.sources.files.get(name):
            loader = _Loader(name, code, self.sources)
            spec = ModuleSpec(name, loader, origin=code.path or None, loader_state=code)
            spec.has_location = bool(code.path)
            spec.submodule_search_locations = list(code.folders) if code.folders else None
            return spec
        # Compiled modules beside the policy are not carried, but are found where they exist.
        beside = self is _LATEST and not path and self.sources.folder
        return PathFinder.find_spec(name, [beside]) if beside else None


_LATEST = _Finder(Sources())
"""Asked last of all, by imports that no ``import`` statement in a policy's files makes."""


class _Loader(SourceFileLoader):
    def __init__(self, name: str, code: Code, sources: Sources) -> None:
        super().__init__(name, code.path)
        self.code, self.sources = code, sources

    def exec_module(self, module: ModuleType) -> None:
        try:
            text = decode_source(self.code.data)
        except (SyntaxError, UnicodeError):
            cure = "Python cannot read this text; save it as UTF-8"
            raise bad_value("policy", self.path, cure) from None
        # Without a time of change, tracebacks quote this text even where the file is missing.
        linecache.cache[self.path] = (len(text), None, text.splitlines(keepends=True), self.path)
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": self.sources.importing}
        exec(compile(text, self.path, "exec", dont_inherit=True), vars(module))


def is_installed(path: str) -> bool:
    """Whether a file belongs to a library, which workers must have themselves."""
    in_library = not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)
    return in_library or Path(path).is_relative_to(sysconfig.get_path("stdlib"))


def read_file(typed: str) -> tuple[str, Sources]:
    """A module name for a policy's file, and its code with that of all it imports."""
    path = Path(expanduser(typed)).absolute()
    try:
        if not path.is_file():
            raise bad_value("policy", typed, f"there is no such file in {path.parent}")
        code = Code(str(path), _read(str(path)))
    except OSError as error:
        raise bad_value("policy", typed, f"the file cannot be read: {error.strerror}") from None
    rest = gather(_imports("", code), str(path.parent))
    digest = _hash(code.data, rest.digest)
    # A name of its own, as the file may well be called policies.py or random.py.
    name = _ENTRY + _hash(code.path, digest)[:16]
    return name, Sources({name: code, **rest.files}, digest, rest.folder)


def read_module(name: str) -> tuple[str, Sources]:
    """The same for a module. An installed command does not look in the working folder itself."""
    top = name.partition(".")[0]
    return name, gather([name], None if _on_path(top) else str(Path.cwd()), top)


def gather(names: Iterable[str], folder: str | None = None, package: str = "") -> Sources:
    """Read the user's modules among ``names``, and all that these import in turn.

    They lie in ``folder`` or on Python's path. ``package`` is hashed even if it is installed.
    """
    invalidate_caches()
    found: dict[str, Code | None] = {}
    waiting = list(names)
    while waiting:
        parent = None
        for name in accumulate(waiting.pop().split("."), "{}.{}".format):
            if name not in found:
                if parent:
                    spec = PathFinder.find_spec(name.rpartition(".")[2], parent.folders or ())
                else:
                    spec = _top_level(name, folder, package)
                code = found[name] = _code(spec) if spec else None
                waiting += _imports(name, code) if code else []
            if not (parent := found[name]):
                break
    digest = _hash(sorted((name, code.data) for name, code in found.items() if code))
    own = {n: None if c and _is_library(c.path, c.folders) else c for n, c in found.items()}
    return Sources(own, digest, folder)


def _on_path(name: str) -> ModuleSpec | None:
    finders = (finder for finder in sys.meta_path if not isinstance(finder, _Finder))
    return next(filter(None, (finder.find_spec(name, None) for finder in finders)), None)


def _is_library(path: str | None, folders: Iterable[str] | None) -> bool:
    return any(map(is_installed, folders or [path or ""]))


def _top_level(name: str, folder: str | None, package: str) -> ModuleSpec | None:
    """A library comes first, then what lies in the folder, then the rest of Python's path."""
    if name in NOT_USERS or name in ("", "__main__"):
        return None
    spec = _on_path(name)
    if spec and _is_library(spec.origin, spec.submodule_search_locations):
        return spec if name == package else None
    beside = PathFinder.find_spec(name, [folder]) if folder else None
    return beside if beside and (beside.origin or not spec) else spec


def _code(spec: ModuleSpec) -> Code | None:
    folders = tuple(spec.submodule_search_locations or ()) or None
    if spec.origin is None:
        return Code("", b"", folders) if folders else None
    with suppress(OSError):  # Importing the file reports this.
        if spec.origin.endswith(".py"):
            return Code(spec.origin, _read(spec.origin), folders)
    return None


def _read(path: str) -> bytes:
    if getsize(path) > MAX_FILE_BYTES:
        raise bad_value("policy", path, f"give a file of at most {MAX_FILE_BYTES:,} bytes")
    data = Path(path).read_bytes()
    is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return data.decode("utf-16", "replace").encode() if is_wide else data


def _imports(name: str, code: Code) -> list[str]:
    """What a module may import. If it computes names, that is every file around it."""
    package = name if code.folders else name.rpartition(".")[0]
    names = list(_stated_imports(code.data, package))
    if b"import_module" in code.data or b"__import__" in code.data:
        root = Path(code.path).parents[package.count(".") + bool(package)]
        patterns = [f"{package.partition('.')[0]}/**/*.py"] if package else ["*.py", "*/*.py"]
        files = (file.relative_to(root) for pattern in patterns for file in root.glob(pattern))
        names += [".".join(f.with_suffix("").parts).removesuffix(".__init__") for f in files]
    return names


@lru_cache(maxsize=1024)
def _stated_imports(data: bytes, package: str) -> list[str]:
    names = []
    # Running the file reports a fault in it, with its line.
    with suppress(SyntaxError, ValueError, RecursionError):
        for node in ast.walk(ast.parse(data)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    names += [f"{base}.{alias.name}" for alias in node.names]
            elif isinstance(node, ast.Constant) and package and str(node.value).isidentifier():
                names.append(f"{package}.{node.value!s}")  # A star imports what __all__ lists.
    return names


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()
