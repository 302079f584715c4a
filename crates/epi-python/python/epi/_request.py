"""From a function's arguments to the request that the command line and the app also make."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from epi import _native
from epi._scenario import PathLike, Scenario, Source, assignments, keys_of, plain

# For each key, a tuple (low, high) for a range, or a list of values.
Vary = Mapping[str, Iterable[Any]]

DEFAULTS: dict[str, dict[str, Any]] = json.loads(_native.defaults())


class Options(TypedDict, total=False):
    """What every command takes, named as the command line's flags are."""

    engine: str
    days: int
    replicates: int
    seed: int
    set: Mapping[str, Any]
    # From a plan that the app saved: the policy to take, or for a comparison several.
    policy: str | Sequence[str]
    threads: int
    shard: str
    resume: bool
    format: Literal["parquet", "csv"]
    # Without a folder, the results live in a temporary one for as long as they are referred to.
    out: PathLike
    # A `dask.distributed.Client`, whose workers then make the runs.
    client: Any


def _range(key: str, ends: tuple[Any, ...]) -> list[float]:
    try:
        low, high = ends
        return [float(low), float(high)]
    except (TypeError, ValueError):
        raise _native.InputError(
            f"vary: {key}: a range needs a number at each end\n  fix: give a tuple (low, high), or a list of values"
        ) from None


def inputs(vary: Vary | None) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    for key, values in (vary or {}).items():
        if isinstance(values, tuple) and len(values) != 1:
            found.append({"key": key, "range": _range(key, values), "values": []})
        else:
            found.append({"key": key, "range": None, "values": [plain(value) for value in values]})
    return found


def _source(source: Source) -> _native.Source:
    if isinstance(source, Scenario):
        return _native.Source.loaded(source._label, source._native)
    if isinstance(source, Mapping):
        return _native.Source.keys(keys_of(source))
    return _native.Source.file(source)


def _as_json(fields: Mapping[str, Any]) -> str:
    """JSON has no infinity, so each field is tried alone, and the one at fault is named."""
    for name, value in fields.items():
        try:
            json.dumps(value, default=plain, allow_nan=False)
        except ValueError:
            raise _native.InputError(
                f"{name}: this cannot be used\n  fix: give finite numbers, text, or lists of them"
            ) from None
    return json.dumps(fields, default=plain)


def job(command: str, sources: Sequence[Source], settings: Mapping[str, Any], options: Options) -> _native.Job:
    """Reads the scenarios and any cases, and makes the job."""
    if unknown := sorted(options.keys() - Options.__annotations__.keys()):
        raise TypeError(f"unknown option {unknown[0]!r}; use one of: {', '.join(Options.__annotations__)}")
    fields = {"command": command, **settings, "set": assignments(options.get("set"))}
    for name in ("engine", "days", "replicates", "seed", "format"):
        if name in options:
            value = plain(options.get(name))
            # A count may be written as 1e5.
            fields[name] = int(value) if isinstance(value, float) and value.is_integer() else value
    if "policy" in options:
        fields["policy"] = [options["policy"]] if isinstance(options["policy"], str) else list(options["policy"])
    return _native.Job(_as_json(fields), [_source(source) for source in sources])
