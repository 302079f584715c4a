"""The hubverse's own reader takes what we write to a hub, and finds the runs' totals in it."""

import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import jsonschema
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import yaml
from hubdata import connect_hub

import epi

EXAMPLES = Path(__file__).parents[3] / "scenarios" / "examples"


def export(results, *flags):
    command = [sys.executable, "-m", "epi", "export", results.folder, "--hubverse", *flags]
    return subprocess.run(command, capture_output=True, text=True)


def read(hub):
    connection = connect_hub(hub)
    table = pl.from_arrow(connection.to_table())
    for model in table["model_id"].unique():
        metadata = yaml.safe_load((hub / "model-metadata" / f"{model}.yml").read_text())
        jsonschema.validate(metadata, connection.model_metadata_schema)
        assert f"{metadata['team_abbr']}-{metadata['model_abbr']}" == model
    return table


def assert_configured(hub, table):
    rounds = json.loads((hub / "hub-config" / "tasks.json").read_text())["rounds"]
    assert len(rounds) == table["reference_date"].n_unique()
    for task in (each["model_tasks"][0] for each in rounds):
        rows = table.filter(pl.col("reference_date").cast(str).is_in(task["task_ids"]["reference_date"]["optional"]))
        for column, allowed in task["task_ids"].items():
            assert set(rows[column].cast(str)) == set(map(str, allowed["optional"]))
        assert set(rows["output_type"]) == set(task["output_type"])
        levels = rows.filter(output_type="quantile")["output_type_id"].cast(float)
        assert set(levels) == set(task["output_type"]["quantile"]["output_type_id"]["required"])
    assert ((table["target_end_date"] - table["reference_date"]).dt.total_days() == 7 * table["horizon"]).all()


def test_a_hub_has_each_runs_weeks_and_their_total_over_places(tmp_path):
    results = epi.run(EXAMPLES / "regions" / "scenario.toml", replicates=6, set={"run.days": 45})
    flags = ["--out", tmp_path, "--origin-date", "2027-01-03"]
    assert export(results, *flags, "--model", "city_health-rings").returncode == 0
    assert export(results, *flags, "--csv").stderr == ""
    file = tmp_path / "model-output" / "city_health-rings" / "2027-01-02-city_health-rings.parquet"
    assert pq.read_schema(file).field("target_end_date").type == pa.date32()

    table = read(tmp_path)
    assert_configured(tmp_path, table)
    for model in ["city_health-rings", "epi-run"]:
        samples = table.filter(model_id=model, output_type="sample", target="wk inc case")
        ours = {
            (row["location"], int(row["output_type_id"]), row["horizon"]): row["value"] for row in samples.to_dicts()
        }
        days = results.series.filter(pl.col("day") < 42)
        days = pl.concat([days, days.with_columns(place=pl.lit("all"))])
        weeks = days.group_by("place", pl.col("replicate") + 1, pl.col("day") // 7 + 1).agg(pl.sum("cases"))
        assert ours == {row[:3]: row[3] for row in weeks.rows()} and sum(ours.values()) > 0


def test_a_fits_projection_is_a_round_of_its_own(tmp_path):
    fit = epi.fit(EXAMPLES / "day-40" / "scenario.toml", cases=EXAMPLES / "day-40" / "cases.csv")
    run = epi.run(EXAMPLES / "ring.toml", replicates=2, set={"run.days": 14})
    assert export(run, "--out", tmp_path, "--origin-date", "2020-01-05").returncode == 0
    assert export(fit, "--out", tmp_path).returncode == 0
    table = read(tmp_path)
    assert_configured(tmp_path, table)
    projected = table.filter(model_id="epi-fit").sort("horizon", pl.col("output_type_id").cast(float))
    assert projected["value"].to_list() == fit.projection["cases"].to_list()
    assert (projected["target_end_date"][0] - date.fromisoformat(fit.summary["today"]["date"])).days == 6


def test_a_fit_on_saturdays_and_a_run_share_one_round(tmp_path):
    live = EXAMPLES / "live"
    settings = {"runs": 1000, "particles": 20, "ahead": 21, "week_ends": "saturday"}
    fit = epi.fit(live / "scenario.toml", cases=live / "line-list.csv", **settings)
    run = epi.run(EXAMPLES / "ring.toml", replicates=2, days=28)
    assert export(fit, "--out", tmp_path).stderr == ""
    admin = tmp_path / "hub-config" / "admin.json"
    admin.write_text(admin.read_text().replace("Not given", "The health department"))
    assert export(run, "--out", tmp_path, "--origin-date", "2027-04-25").stderr == ""
    assert "The health department" in admin.read_text()

    table = read(tmp_path)
    assert_configured(tmp_path, table)
    assert table["reference_date"].unique().to_list() == [date(2027, 4, 24)]
    assert table["target_end_date"].dt.weekday().unique().to_list() == [6]
    utrecht = table.filter(location="Utrecht").sort("horizon", pl.col("output_type_id").cast(float))
    expected = fit.table("calendar_projection_by_place").filter(place="Utrecht")
    assert utrecht["value"].to_list() == expected["cases"].to_list()


def test_a_table_is_never_doubled_or_lost_in_silence(tmp_path):
    run = epi.run(EXAMPLES / "ring.toml", replicates=2, days=14)
    flags = ["--out", tmp_path, "--model", "a-b", "--origin-date"]
    export(run, *flags, "2027-04-11")
    rows = read(tmp_path).height
    assert "earlier" in export(run, *flags, "2027-04-11", "--csv").stderr
    assert read(tmp_path).height == rows
    assert "another day of the week" in export(run, *flags, "2027-04-12").stderr

    day_40 = EXAMPLES / "day-40"
    settings = {"runs": 1000, "particles": 20, "ahead": 14, "week_ends": "saturday"}
    fit = epi.fit(day_40 / "scenario.toml", cases=day_40 / "cases.csv", **settings)
    assert "wk inc infection, wk inc death" in export(fit, *flags[:4], "--csv").stderr

    admin = tmp_path / "hub-config" / "admin.json"
    admin.write_text(json.dumps({**json.loads(admin.read_text()), "file_format": ["csv"]}))
    assert "with --csv" in export(fit, *flags[:4]).stderr


def test_a_hubs_own_configuration_is_kept_and_bad_flags_are_refused(tmp_path):
    results = epi.run(EXAMPLES / "ring.toml", replicates=2, set={"run.days": 14})
    config = tmp_path / "hub-config" / "tasks.json"
    config.parent.mkdir()
    config.write_text('{"rounds": [{"round_id": "theirs"}]}')
    dated = ["--out", tmp_path, "--origin-date", "2027-01-03"]
    assert "the hub's own" in export(results, *dated).stderr and "theirs" in config.read_text()
    assert list(config.parent.iterdir()) == [config]
    for flags, words in [
        (["--out", tmp_path], "--origin-date"),
        ([*dated, "--model", "../rings"], "TEAM-MODEL"),
        (["--model", "a-b"], "not for one file"),
    ]:
        refused = export(results, *flags)
        assert refused.returncode == 2 and words in refused.stderr
