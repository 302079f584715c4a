"""A results folder, with its tables as Polars frames."""

from __future__ import annotations

import html
import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from epi import _native
from epi._answers import Enough, Need, Nowcast, PlaceNeed, Verdict, needs_in
from epi._scenario import PathLike, Scenario

_LABELS = ("place", "group", "policy")


class ResultWarning(UserWarning):
    """A doubt about an answer. `code` is its kind, as in `summary.json`."""

    def __init__(self, text: str, code: str = "") -> None:
        super().__init__(text)
        self.code = code


class Results:
    """The results of a run or a study. In a notebook it shows as its report."""

    def __init__(self, folder: PathLike) -> None:
        self.folder: Path = Path(folder).absolute()
        self.summary: dict[str, Any] = json.loads(_native.read_summary(folder))
        self._scratch: TemporaryDirectory[str] | None = None

    def scan(self, name: str) -> pl.LazyFrame:
        """A table, such as `series`, to be read lazily. With no `out` folder, keep these results until it is read."""
        parquet, csv = self.folder / f"{name}.parquet", self.folder / f"{name}.csv"
        if parquet.exists():
            return pl.scan_parquet(parquet, glob=False)
        if not csv.exists():
            tables = [Path(file).stem for file in self.summary["files"] if file.endswith((".csv", ".parquet"))]
            raise _native.InputError(f'there is no table "{name}" here\n  fix: use one of: {", ".join(tables)}')
        with csv.open(encoding="utf-8") as file:
            labels = {column: pl.String for column in file.readline().strip().split(",") if column in _LABELS}
        return pl.scan_csv(csv, schema_overrides=labels, infer_schema_length=None, try_parse_dates=True, glob=False)

    def table(self, name: str) -> pl.DataFrame:
        """A table, such as `compare` or `line_list`."""
        return self.scan(name).collect()

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The doubts about the answer, each with a `code` and a `text`."""
        listed = self.summary.get("warnings", [])
        if not listed or not (self.folder / "report.json").exists():
            return list(listed)
        return list(json.loads(_native.read_warnings(self.folder)))

    @property
    def outcomes(self) -> pl.DataFrame:
        """A row for each replicate."""
        return self.table("outcomes")

    @property
    def series(self) -> pl.DataFrame:
        """A row for each replicate, day and place."""
        return self.table("series")

    @property
    def groups(self) -> pl.DataFrame:
        """A row for each replicate, place and group."""
        return self.table("groups")

    @property
    def needs(self) -> pl.DataFrame:
        """Of a run: a row for each replicate, with what it needed and cost. `resources` sums them up."""
        return self.table("needs")

    def _check_has(self, key: str, name: str, made_by: str) -> None:
        if key not in self.summary:
            raise _native.InputError(f"these results have no `{name}`\n  fix: use the results of {made_by}")

    @property
    def resources(self) -> dict[str, Need]:
        """Of a run, or of the weeks that a fit projects: the need of each resource, such as `doses` or `tracers`."""
        if self.summary.get("today"):
            return needs_in(self.summary["today"])
        self._check_has("needs", "resources", "`run` or `fit`; a comparison has them in `verdict.policies`")
        return needs_in(self.summary)

    @property
    def resources_by_place(self) -> dict[str, dict[str, PlaceNeed]]:
        """Of a run with several places: each place's need of each resource."""
        self._check_has("needs_by_place", "resources_by_place", "`run`, on a scenario with places and a response")
        places = self.summary["needs_by_place"].items()
        return {place: {name: PlaceNeed._read(need) for name, need in needs.items()} for place, needs in places}

    @property
    def verdict(self) -> Verdict:
        """Of a comparison: which policy is better, or why the runs cannot say."""
        self._check_has("compare", "verdict", "`compare`")
        return Verdict._read(self.summary)

    @property
    def enough(self) -> Enough:
        """Of a plan: the least of each lever that meets the goal."""
        self._check_has("plan", "enough", "`plan`")
        return Enough._read(self.summary)

    @property
    def nowcast(self) -> Nowcast:
        """Of a fit: R, the people who are incubating, and the next four weeks."""
        if not self.summary.get("today"):
            raise _native.InputError("these results have no `nowcast`\n  fix: use a `fit` that gives today.toml")
        return Nowcast._read(self.summary["today"])

    @property
    def projection(self) -> pl.DataFrame:
        """Of a fit: a row for each week ahead and quantile."""
        return self.table("projection")

    @property
    def projection_by_place(self) -> pl.DataFrame:
        """Of a fit with places: a row for each place, week ahead and quantile."""
        return self.table("projection_by_place")

    @property
    def today(self) -> Scenario:
        """Of a fit: the scenario that starts where the data end."""
        return Scenario(self.folder / "today.toml")

    @property
    def report(self) -> Path:
        """The report's file."""
        return self.folder / "report.html"

    def __repr__(self) -> str:
        return _native.opening(self.folder)

    def _repr_html_(self) -> str | None:
        if not self.report.exists():
            return None
        page = html.escape(self.report.read_text(encoding="utf-8"))
        style = "width: 100%; height: 700px; border: 0"
        return f'<iframe sandbox="allow-scripts allow-downloads" srcdoc="{page}" style="{style}"></iframe>'
