"""Scenarios, loaded from a file or built in code."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from epi import _native

PathLike = str | os.PathLike[str]


def plain(value: Any) -> Any:
    """A path, a date or a NumPy value as the built-in type that it stands for."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else value


def as_toml(value: Any) -> str:
    """A value as one line of TOML. None removes a key."""
    value = plain(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_toml(str(key))} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(as_toml(item) for item in value) + "]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(False if value is None else value, ensure_ascii=False)


def assignments(changes: Mapping[str, Any] | None) -> list[str]:
    return [f"{key}={as_toml(value)}" for key, value in (changes or {}).items()]


def keys_of(scenario: Mapping[str, Any]) -> list[str]:
    """A scenario that was written in code, as assignments."""
    keys = {"format": 1, **scenario}
    # A later value beats an earlier draw, and the keys of one mapping have no order, so the draws go last.
    if "uncertain" in keys:
        keys["uncertain"] = keys.pop("uncertain")
    return assignments(keys)


class Scenario:
    """A validated scenario: from a file, or from a mapping with the same keys, whose `format` is 1 unless given.

    From a plan that the app saved, it is the `policy` of that name, or else the one that was in hand there.
    """

    def __init__(
        self,
        source: PathLike | Mapping[str, Any],
        changes: Mapping[str, Any] | None = None,
        *,
        policy: str | None = None,
    ) -> None:
        if isinstance(source, Mapping):
            if policy is not None:
                raise _native.InputError("policy: a scenario has only one policy\n  fix: leave this out")
            self._label = "scenario"
            self._native = _native.Scenario.from_keys(keys_of(source) + assignments(changes))
        else:
            self._label = Path(source).stem
            self._native = _native.Scenario.load(source, assignments(changes), policy)
        for warning in self._native.warnings():
            warnings.warn(warning, stacklevel=2)

    def set(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with some keys, such as `disease.r0`, set to other values. None removes a key."""
        copy = object.__new__(Scenario)
        copy._label = self._label
        copy._native = self._native.changed(assignments(changes)) if changes else self._native
        return copy

    def check(
        self, cases: PathLike | None = None, read: Mapping[str, Any] | None = None, series: str = "cases"
    ) -> dict[str, Any]:
        """What was read and what the engine made of it, as `epi check --json` gives it, with a file of cases too."""
        described = dict(json.loads(self._native.describe()))
        if cases is not None:
            described["cases"] = json.loads(_native.describe_cases(cases, assignments(read), series))
        elif read or series != "cases":
            warnings.warn("`read` and `series` have no effect without `cases`", stacklevel=2)
        return described

    def to_dict(self) -> dict[str, Any]:
        """Every value in force, with presets and defaults filled in."""
        return dict(json.loads(self._native.resolved()))


Source = Scenario | PathLike | Mapping[str, Any]
