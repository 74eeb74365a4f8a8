"""Users' live objects: packing them for another process, and telling when they have changed."""

import dis
import hashlib
import io
import pickle
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

from relot.policies.loading.sources import NOT_USERS, Sources, gather, is_installed
from relot.sim.errors import InputError

_PYTHON = "{}.{}".format(*sys.version_info)
_NOISE = {"__dict__", "__doc__", "__weakref__", "__module__", "__firstlineno__"}
_NOISE |= {"_abc_impl", "__slotnames__"}


def _is_users(module_name: str | None) -> bool:
    name = module_name or "__main__"
    file = getattr(sys.modules.get(name), "__file__", None)
    return name.partition(".")[0] not in NOT_USERS and not (file and is_installed(file))


def late_imports(value: object) -> Sources:
    """The user's modules that the value's functions import only when they run."""
    return gather(_Describer(value).imports)


def unpacked(data: bytes, python: str) -> Any:
    """Undo `packed`. Code that travels by value can crash another version of Python."""
    if python != _PYTHON:
        raise InputError(f"it was defined in Python {python}, and this is Python {_PYTHON}")
    return pickle.loads(data)


def packed(value: object) -> tuple[bytes, str]:
    """A pickle that carries the user's own functions and classes, and not only their names."""
    import cloudpickle

    known = cloudpickle.list_registry_pickle_by_value()
    names = _Describer(value).modules - known
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value), _PYTHON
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
        self.imports: set[str] = set()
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
            if not _is_users(obj.__name__):
                return [obj.__name__]
            self.modules.add(obj.__name__)
            return [item for item in vars(obj).items() if not item[0].startswith("__")]
        if isinstance(obj, FunctionType | type):
            if not _is_users(obj.__module__):
                return None if obj is list else [obj.__module__, obj.__qualname__, *_cells(obj)]
            self.modules.add(obj.__module__)
            if isinstance(obj, FunctionType):
                return self._function_parts(obj)
            members = {key: value for key, value in vars(obj).items() if key not in _NOISE}
            return [obj.__qualname__, obj.__bases__, members]
        if isinstance(obj, property):
            return [obj.fget]
        # A cached function would be pickled by its name alone.
        if isinstance(obj, staticmethod | classmethod) or hasattr(type(obj), "cache_info"):
            return [getattr(obj, "__wrapped__", type(obj))]
        try:
            obj.__reduce_ex__(4)
        except Exception:
            # Locks, open files and the like hold nothing that a plan depends on.
            return [type(obj)]
        return None

    def _function_parts(self, function: FunctionType) -> list[Any]:
        codes, space, module = [function.__code__], function.__globals__, ""
        for code in codes:
            codes += [const for const in code.co_consts if isinstance(const, CodeType)]
            for step in dis.get_instructions(code):
                if step.opname in ("IMPORT_NAME", "IMPORT_FROM"):
                    module = step.argval if step.opname == "IMPORT_NAME" else module
                    name = f"{module}.{step.argval}".lstrip(".")
                    self.imports |= {name, f"{space.get('__package__') or ''}.{name}"}
        names = sorted({name for code in codes for name in code.co_names} & space.keys())
        used = [(name, space[name]) for name in names]
        return [codes[0], function.__defaults__, function.__kwdefaults__, used, *_cells(function)]


def _cells(function: object) -> list[Any]:
    """What a closure holds. A library's decorator keeps the user's function there."""
    values = []
    for cell in getattr(function, "__closure__", None) or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:
            continue
    return values
