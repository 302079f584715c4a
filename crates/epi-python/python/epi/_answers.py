"""The answers in `summary.json` as typed values, so that no program need read a sentence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Entry = Mapping[str, Any]

VerdictKind = Literal[
    "best",
    "best_if_outbreak",
    "about_equal",
    "too_few_runs",
    "unfinished",
    "capped",
    "unlike_scenarios",
    "engines_differ",
]


@dataclass(frozen=True)
class Levels:
    """The least that was enough in 50%, 90% and 95% of the runs."""

    p50: float
    p90: float
    p95: float

    @staticmethod
    def _read(entry: Entry) -> Levels:
        return Levels(entry["p50"], entry["p90"], entry["p95"])


@dataclass(frozen=True)
class Need:
    """How much of one resource the runs needed, such as doses, beds or tracers."""

    enough: Levels
    """Taken by itself. If a limit hid the need and the runs were made again without it, this is from those runs."""
    is_lower_bound: bool
    """True if a limit in the scenario hid the need, so that more than `enough` would have been used."""
    ready: float | None
    """What to hold so that nothing at all runs short in 9 outbreaks of 10. Only `run` works this out."""
    limit: float | None
    """What the scenario provides, if it sets a limit."""
    share_short: float
    """The share of runs in which that fell short."""

    @staticmethod
    def _read(entry: Entry) -> Need:
        unlimited = entry.get("with_no_limits")
        return Need(
            enough=Levels._read(unlimited or entry),
            is_lower_bound=bool(entry.get("limit_hides_need")) and not unlimited,
            ready=entry.get("ready"),
            limit=entry.get("limit"),
            share_short=entry.get("share_short", 0.0),
        )


@dataclass(frozen=True)
class PlaceNeed:
    """How much of one resource the runs needed in one place."""

    enough: Levels
    """Over all the runs, most of which may never reach this place."""
    if_it_starts_there: Levels | None
    ready: float | None
    """What to keep in this place. There is none for a resource that is held in one national store."""

    @staticmethod
    def _read(entry: Entry) -> PlaceNeed:
        there = entry.get("if_it_starts_there")
        return PlaceNeed(
            enough=Levels._read(entry.get("with_no_limits") or entry),
            if_it_starts_there=Levels._read(there) if there else None,
            ready=entry.get("ready"),
        )


@dataclass(frozen=True)
class Interval:
    """An estimate with its interval, which is 95% in a comparison or a plan, and 90% in a fit."""

    value: float
    low: float
    high: float

    @staticmethod
    def _of_row(row: Entry, name: str) -> Interval | None:
        return None if row.get(name) is None else Interval(row[name], row[f"{name}_low"], row[f"{name}_high"])

    @staticmethod
    def _of_fit(entry: Entry) -> Interval:
        return Interval(entry["median"], entry["q05"], entry["q95"])


@dataclass(frozen=True)
class Policy:
    """One policy of a comparison, on one engine."""

    name: str
    engine: str
    infections: Interval | None
    all_deaths: Interval | None
    """From the disease and the vaccine, with those still to come. Policies are ranked by this."""
    all_deaths_averted: Interval | None
    """Against the first policy."""
    chance_best: float | None
    needs: dict[str, Need]

    @staticmethod
    def _read(row: Entry) -> Policy:
        return Policy(
            name=row["policy"],
            engine=row["engine"],
            infections=Interval._of_row(row, "infections"),
            all_deaths=Interval._of_row(row, "all_deaths"),
            all_deaths_averted=Interval._of_row(row, "all_deaths_averted"),
            chance_best=row.get("chance_best"),
            needs=needs_in(row),
        )


@dataclass(frozen=True)
class Overturn:
    """A value of an assumption at which another policy does less harm than the winner."""

    key: str
    value: float
    best: str


@dataclass(frozen=True)
class BreakEven:
    """How likely an outbreak must be for a policy's vaccination beforehand to save lives on balance."""

    policy: str
    against: str
    engine: str
    chance: float | None
    """There is none if even a certain outbreak would not make up for its harm."""


@dataclass(frozen=True)
class Verdict:
    """Which policy is better, or why the runs cannot say."""

    kind: VerdictKind | None
    """There is none for a single policy. Results from before version 0.3 have one only if they name a winner."""
    best: str | None
    best_if_outbreak: str | None
    """In place of `best`: a policy that wins in an outbreak, but does harm beforehand even if none comes."""
    overturned_by: list[Overturn]
    break_even: list[BreakEven]
    policies: list[Policy]

    @property
    def is_fragile(self) -> bool:
        """Whether another policy wins at some likely value of an assumption."""
        return bool(self.overturned_by)

    @staticmethod
    def _read(summary: Entry) -> Verdict:
        best = summary.get("best")
        return Verdict(
            kind=summary.get("verdict", "best" if best else None),
            best=best,
            best_if_outbreak=summary.get("best_if_outbreak"),
            overturned_by=[Overturn(row["key"], row["value"], row["best"]) for row in summary.get("overturned_by", [])],
            break_even=[
                BreakEven(row["policy"], row["against"], row["engine"], row["chance"])
                for row in summary.get("break_even", [])
            ],
            policies=[Policy._read(row) for row in summary["compare"]],
        )


@dataclass(frozen=True)
class Enough:
    """The answer of a plan."""

    levers: dict[str, float] | None
    """The least value of each lever that meets the goal. There is none if nothing in the range does."""
    chance: Interval | None
    """The chance of meeting the goal with those values, in fresh runs."""
    whole_range_passes: bool
    """True if even the weakest value that was offered meets it, so that still less might do."""

    @staticmethod
    def _read(summary: Entry) -> Enough:
        return Enough(
            levers=summary["plan"],
            chance=Interval._of_row(summary.get("confirmed") or {}, "chance"),
            whole_range_passes=bool(summary.get("whole_range_passes")),
        )


@dataclass(frozen=True)
class Nowcast:
    """Where an outbreak stands on the day after its data."""

    r: Interval
    chance_growing: float
    too_few: bool
    """True if there are too few cases to show a trend, so that `r` is only what was assumed."""
    incubating: Interval
    first_four_weeks: Interval
    """The cases that will be reported in the next four weeks, or in all the weeks projected if there are fewer."""
    first_four_weeks_by_place: dict[str, Interval]

    @staticmethod
    def _read(today: Entry) -> Nowcast:
        places = today.get("places", {})
        return Nowcast(
            r=Interval._of_fit(today["r"]),
            chance_growing=today["chance_growing"],
            too_few=bool(today.get("too_few")),
            incubating=Interval._of_fit(today["incubating"]),
            first_four_weeks=Interval._of_fit(today["first_four_weeks"]),
            first_four_weeks_by_place={
                name: Interval._of_fit(place["first_four_weeks"]) for name, place in places.items()
            },
        )


def needs_in(entry: Entry) -> dict[str, Need]:
    return {name: Need._read(need) for name, need in (entry.get("needs") or {}).items()}
