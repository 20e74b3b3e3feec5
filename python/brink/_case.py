"""A case as Python gives it, to the text and the arrays that the solver reads."""

from __future__ import annotations

import datetime
import hashlib
import json
import math
import numbers
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from brink import _core
from brink._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Case: TypeAlias = PathLike | Mapping[str, Any]
Keys: TypeAlias = tuple[str, ...]

HOME = Path(_core.__file__).parent
BUNDLED = HOME / "share" / "brink" / "cases"
# In place of one of these tables, a dict would put its other keys back to their defaults unseen.
WITH_DEFAULTS = ("parameters", "domain", "time", "scheme", "output", "checkpoint")


def cases() -> list[str]:
    """The names of the bundled cases."""
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def refuse(keys: Keys, complaint: str) -> InputError:
    return InputError(f"{'.'.join(keys)} {complaint}")


def takes_array(keys: Keys) -> bool:
    """Whether this is a column of a table or an initial field, which may be long."""
    if keys[0] == "tables":
        return len(keys) == 3 and keys[2] in ("x", "y")
    return len(keys) > 1 and keys[-2] == "initial"


def centres_of(value: object, keys: Keys) -> str:
    """For an initial field that knows its x, the key by which the solver checks its cells."""
    if keys[0] == "tables" or not isinstance(value, xr.DataArray) or "x" not in value.coords:
        return ""
    x = value["x"].values
    if x.ndim != 1 or x.size == 0 or x.dtype.kind != "f" or not np.isfinite(x).all():
        return ""
    return f", centres = [{float(x[0])!r}, {float(x[-1])!r}]"


class Source:
    """A case and its overrides. src/python/values.cpp reads the attributes."""

    def __init__(self, case: Case, overrides: Mapping[str, Any] | None) -> None:
        self.bundled = BUNDLED
        self.arrays: dict[str, NDArray[np.float64]] = {}
        self.text: str | None = None
        if isinstance(case, Mapping):
            self.file = "case"
            self.text = "\n".join(self.entries(case, ()))
        elif isinstance(case, (str, os.PathLike)):
            self.file = os.fspath(case)
        else:
            raise InputError(f"a case is a name, a path or a dict, not {type(case).__name__}")
        if not isinstance(overrides, Mapping | None):
            raise InputError('`set` is a dict, such as {"domain.cells": 400}')
        self.overrides = [
            f"{key}={self.override(key, value)}" for key, value in (overrides or {}).items()
        ]

    def override(self, key: str, value: object) -> str:
        """The TOML for a value of a dotted key."""
        if not isinstance(key, str) or "=" in key:
            raise InputError(f'{key!r} is not a dotted key, such as "domain.cells"')
        if key in WITH_DEFAULTS and isinstance(value, Mapping):
            example = f"{key}.{next(iter(value), 'KEY')}"
            raise InputError(f'a dict would replace all of [{key}]\n  hint: write "{example}"')
        return self.toml(value, tuple(key.split(".")))

    def entries(self, table: Mapping[Any, Any], keys: Keys) -> list[str]:
        return [
            f"{quoted(str(key))} = {self.toml(value, (*keys, str(key)))}"
            for key, value in table.items()
        ]

    def toml(self, value: object, keys: Keys) -> str:
        """One line of TOML."""
        if isinstance(value, (str, os.PathLike)):
            return quoted(os.fspath(value))
        if isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
            return str(int(value))
        if isinstance(value, numbers.Real):
            if not math.isfinite(value):
                raise refuse(keys, f"must be finite, but is {value}")
            return repr(float(value))
        if isinstance(value, (datetime.date, datetime.time)):
            return value.isoformat()
        if isinstance(value, Mapping):
            return "{" + ", ".join(self.entries(value, keys)) + "}"
        if keys[0] == "tables" and len(keys) == 2:
            if not isinstance(value, (tuple, list)) or len(value) != 2:
                raise refuse(keys, "must be a file's name, or two arrays as (x, y)")
            return self.toml({"x": value[0], "y": value[1]}, keys)
        if hasattr(value, "__array__"):
            return self.array(np.asanyarray(value), keys, centres_of(value, keys))
        if isinstance(value, Sequence) and not isinstance(value, bytes):
            items = (self.toml(item, (*keys, str(k))) for k, item in enumerate(value))
            return "[" + ", ".join(items) + "]"
        hint = "\n  hint: write a function as a formula, in a string" if callable(value) else ""
        raise refuse(keys, f"cannot be {type(value).__name__}{hint}")

    def array(self, values: NDArray[Any], keys: Keys, more: str) -> str:
        if np.ma.is_masked(values):
            raise refuse(keys, "has masked values")
        if values.dtype.kind in "mMc":
            raise refuse(keys, f"must have real numbers, not {values.dtype}")
        if values.ndim == 0 or not takes_array(keys):
            return self.toml(values.tolist(), keys)
        if values.ndim != 1 or values.dtype.kind not in "fiub":
            raise refuse(keys, f"must be one row of numbers, not {values.dtype} {values.shape}")
        row = np.array(values, dtype=np.float64, order="C")
        name = hashlib.sha256(row.data).hexdigest()[:32]
        self.arrays[name] = row
        return f'{{array = "{name}"{more}}}'
