"""The commands, as functions. Each gives the same results as the command line."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from typing_extensions import Unpack

from epi import _cluster, _native, _request
from epi._request import DEFAULTS, Options, Vary, inputs
from epi._results import Results, ResultWarning
from epi._scenario import PathLike, Source, assignments

_SENSITIVITY = DEFAULTS["sensitivity"]
_FIT = DEFAULTS["fit"]


def _announced(results: Results, depth: int) -> Results:
    for warning in results.warnings:
        warnings.warn(ResultWarning(warning["text"], warning["code"]), stacklevel=depth)
    return results


def _note(text: str | None) -> None:
    """A note is logged. It is no doubt about the answer, so it must not stop a program that makes warnings errors."""
    if text is not None:
        logging.getLogger("epi").warning("note: %s", text)


def _write(job: _native.Job, out: PathLike, options: Options) -> str | None:
    """Does a job, and says where any earlier results were kept."""
    client = options.get("client")
    if client is None:
        resume = options.get("resume", False)
        return job.write(out, threads=options.get("threads"), shard=options.get("shard"), resume=resume)
    if "shard" in options or options.get("resume"):
        raise _native.InputError("Dask cuts up the work and retries it\n  fix: leave out `shard` and `resume`")
    if job.is_search():
        return _cluster.run_search(client, job, out, options.get("threads", 1))
    return _cluster.run_shards(client, job, out, options.get("threads", 1))


def _ask(command: str, sources: Sequence[Source], options: Options, **settings: Any) -> Results:
    job = _request.job(command, sources, settings, options)
    if options.get("resume") and "out" not in options:
        raise _native.InputError("there is nothing to resume\n  fix: give the same `out` as before")
    for note in job.notes():
        _note(note)
    for warning in job.warnings():
        warnings.warn(warning, stacklevel=3)
    scratch = None if "out" in options else TemporaryDirectory(prefix="epi-")
    out = Path(scratch.name, "results") if scratch else options["out"]
    _note(_write(job, out, options))
    results = Results(out)
    results._scratch = scratch
    return _announced(results, depth=4)


def run(scenario: Source, **options: Unpack[Options]) -> Results:
    """Simulate a scenario."""
    return _ask("run", [scenario], options)


def compare(*scenarios: Source, engines: str | Sequence[str] = (), **options: Unpack[Options]) -> Results:
    """Which policy is better? `engines` is "all", or some engines to run each on."""
    return _ask("compare", scenarios, options, engines=[engines] if isinstance(engines, str) else list(engines))


def sweep(
    *scenarios: Source, vary: Vary, points: int = DEFAULTS["sweep"]["points"], **options: Unpack[Options]
) -> Results:
    """Run scenarios over a grid. In `vary`, a tuple is a range and a list is its values."""
    return _ask("sweep", scenarios, options, vary=inputs(vary), points=points)


def sensitivity(
    scenario: Source,
    *,
    vary: Vary | None = None,
    samples: int = _SENSITIVITY["samples"],
    outcomes: Sequence[str] = tuple(_SENSITIVITY["outcomes"]),
    sobol: bool = _SENSITIVITY["sobol"],
    **options: Unpack[Options],
) -> Results:
    """What matters most? Without `vary`, the scenario's uncertain ranges are used."""
    return _ask("sensitivity", [scenario], options, vary=inputs(vary), samples=samples, outcomes=outcomes, sobol=sobol)


def plan(
    scenario: Source,
    *,
    vary: Vary,
    goal: str,
    confidence: float = DEFAULTS["plan"]["confidence"],
    cheapest: bool = DEFAULTS["plan"]["cheapest"],
    **options: Unpack[Options],
) -> Results:
    """The least of a response lever that meets a goal such as "infections<500". The answer is in `enough`.

    With `cheapest`, it is the mix of up to four levers that meets the goal at the least mean cost.
    """
    return _ask("plan", [scenario], options, vary=inputs(vary), goal=goal, confidence=confidence, cheapest=cheapest)


def fit(
    scenario: Source,
    *,
    cases: PathLike,
    vary: Vary | None = None,
    read: Mapping[str, Any] | None = None,
    reporting: tuple[float, float] = tuple(_FIT["reporting"]),
    start: tuple[float, float] | None = None,
    series: str = _FIT["series"],
    particles: int = _FIT["particles"],
    runs: int = _FIT["runs"],
    ahead: int = _FIT["ahead"],
    report_delay: float | None = None,
    drift: float = _FIT["drift"],
    pull: float = _FIT["pull"],
    backtest: bool = _FIT["backtest"],
    as_of: date | str | None = None,
    since: Results | PathLike | None = None,
    reporting_from: Mapping[date, float] | Mapping[str, float] | None = None,
    doses: PathLike | None = None,
    week_ends: str | None = None,
    **options: Unpack[Options],
) -> Results:
    """Fit to the cases in a file, and project them. Without `vary`, R is followed from day to day.

    `read` holds the keys that settle how that file is read. `as_of` is the last date on which reports are included, and
    `since` is an earlier fit to compare with. The results have `projection` and `today`, and with places in both the
    scenario and the file, `projection_by_place`.
    """
    return _ask(
        "fit",
        [scenario],
        options,
        cases=cases,
        read=assignments(read),
        vary=inputs(vary),
        reporting=reporting,
        start=start,
        series=series,
        particles=particles,
        runs=runs,
        ahead=ahead,
        report_delay=report_delay,
        drift=drift,
        pull=pull,
        backtest=backtest,
        as_of=None if as_of is None else str(as_of),
        since=since.folder if isinstance(since, Results) else since,
        reporting_from=[(str(day), share) for day, share in (reporting_from or {}).items()],
        doses=doses,
        week_ends=week_ends,
    )


def merge(*folders: PathLike, out: PathLike) -> Results:
    """Join the shards of a run or study. A folder can be a pattern, such as "shards/*"."""
    _note(_native.merge(list(folders), out))
    return _announced(Results(out), depth=3)
