"""Users' live objects: packing them for another process, and telling when they have changed."""

import hashlib
import io
import pickle
import sys
import sysconfig
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_CLASS_NOISE = {"__dict__", "__doc__", "__weakref__", "__module__", "_abc_impl", "__slotnames__"}


def is_users(module_name: str | None) -> bool:
    """Whether a module is the user's own, so that another machine may not have it."""
    name = module_name or "__main__"
    if name.partition(".")[0] in ("relot", *sys.stdlib_module_names) and name != "__main__":
        return False
    if not (file := getattr(sys.modules.get(name), "__file__", None)):
        return True
    path = Path(file)
    installed = _LIBRARY_FOLDERS.intersection(path.parts)
    return not (installed or path.is_relative_to(sysconfig.get_path("stdlib")))


def packed(value: object) -> bytes:
    """A pickle that carries the user's own functions and classes, and not only their names."""
    import cloudpickle

    known = cloudpickle.list_registry_pickle_by_value()
    names = _Describer(value).modules - known
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(value))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def digest(value: object) -> str:
    """A hash of the value and of the user's code that it reaches, alike from run to run."""
    return hashlib.sha256(_Describer(value).text.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """Writes out code in place of its name. What it writes is hashed, and never loaded."""

    def __init__(self, value: object) -> None:
        self.text = io.BytesIO()
        self.modules: set[str] = set()
        super().__init__(self.text, protocol=4)
        self.dump(value)

    def persistent_id(self, obj: Any) -> Any:
        # The order of a set differs between processes.
        if type(obj) in (set, frozenset) and all(type(item) in (str, int) for item in obj):
            return repr(sorted(map(repr, obj)))
        return None

    def reducer_override(self, obj: Any) -> Any:
        parts = self._parts(obj)
        # As items of a list, the parts may refer back to the object itself.
        return NotImplemented if parts is None else (list, (), None, iter(parts))

    def _parts(self, obj: Any) -> list[Any] | None:
        if isinstance(obj, CodeType):
            return [obj.co_code, obj.co_consts, obj.co_names]
        if isinstance(obj, ModuleType):
            if not is_users(obj.__name__) or not Path(getattr(obj, "__file__", "") or "").is_file():
                return [obj.__name__]
            self.modules.add(obj.__name__)
            return [Path(str(obj.__file__)).read_bytes()]
        if isinstance(obj, FunctionType | type):
            if not is_users(obj.__module__):
                return None if obj is list else [obj.__module__, obj.__qualname__, *_cells(obj)]
            self.modules.add(obj.__module__)
            return _class_parts(obj) if isinstance(obj, type) else _function_parts(obj)
        if isinstance(obj, property):
            return [obj.fget]
        if isinstance(obj, staticmethod | classmethod):
            return [obj.__func__]
        try:
            obj.__reduce_ex__(4)
        except Exception:
            # Locks, open files and the like hold nothing that a plan depends on.
            return [type(obj)]
        return None


def _class_parts(cls: type) -> list[Any]:
    members = {key: value for key, value in vars(cls).items() if key not in _CLASS_NOISE}
    return [cls.__qualname__, cls.__bases__, members]


def _function_parts(function: FunctionType) -> list[Any]:
    names = sorted(_names(function.__code__) & function.__globals__.keys())
    used = [(name, function.__globals__[name]) for name in names]
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [function.__code__, *defaults, used, *_cells(function)]


def _names(code: CodeType) -> set[str]:
    inner = (_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)


def _cells(function: object) -> list[Any]:
    """What a closure holds. A library's decorator keeps the user's function there."""
    values = []
    for cell in getattr(function, "__closure__", None) or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:
            continue
    return values
