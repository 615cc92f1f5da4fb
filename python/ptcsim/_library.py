"""The C library, as ptcsim.h declares it."""

import ctypes
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Optional, Union

File = Union[str, "os.PathLike[str]"]
Value = Union[float, bool, File, None]
InterruptCheck = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p)
Settings = Optional[Mapping[str, Value]]


class Error(Exception):
    """Bad input, or a run that failed. The message names the file, line or field."""


class Options(ctypes.Structure):
    _fields_ = [("set", ctypes.POINTER(ctypes.c_char_p)), ("seed", ctypes.c_uint64), ("draw", ctypes.c_bool),
                ("allow_plugin", ctypes.c_bool), ("own_script", ctypes.c_bool), ("trace", ctypes.c_char_p)]


def _load(path: Path) -> ctypes.CDLL:
    handle, text, number, status = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_double, ctypes.c_int
    signatures: dict[str, list[Any]] = {
        "open": [status, text, ctypes.POINTER(Options), ctypes.POINTER(handle)],
        "command": [status, handle, text, number],
        "wait": [status, handle, number],
        "get": [status, handle, text, ctypes.POINTER(number)],
        "set": [status, handle, text, number],
        "set_word": [status, handle, text, text],
        "time": [number, handle],
        "finish": [status, handle, ctypes.POINTER(text)],
        "on_interrupt": [None, handle, InterruptCheck, handle],
        "error": [text, handle],
        "close": [None, handle],
    }
    loaded = ctypes.CDLL(str(path))
    for name, (result, *arguments) in signatures.items():
        function = getattr(loaded, f"ptcsim_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


def spelt(name: str, value: Any) -> str:
    """The value of `name` as the command line takes it."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if getattr(value, "shape", None) == ():  # one of NumPy's scalars
        value = value.item()
    if value is None or isinstance(value, bool):
        return {None: "nil", True: "true", False: "false"}[value]
    try:
        return repr(float(value)).removesuffix(".0")
    except (TypeError, ValueError):
        raise Error(f"{name}: expected a number, a flag, a text or a path, not {value!r}") from None


def assignments(settings: Settings) -> list[str]:
    return [f"{path}={spelt(path, value)}" for path, value in (settings or {}).items()]


def listed(values: Any) -> list[Any]:
    """Several values, or one. A text is one value, though Python can iterate over it."""
    several = isinstance(values, Iterable) and not isinstance(values, (str, bytes))
    return list(values) if several else [values]


_HERE = Path(__file__).resolve().parent
_LIBRARY, PROGRAM = (_HERE / line for line in (_HERE / "places.txt").read_text().splitlines())
library = _load(_LIBRARY)
