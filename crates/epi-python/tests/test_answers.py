"""The typed answers agree with the tables, and a plan that the app saved can be used."""

import json
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import polars as pl
import pytest
from distributed import Client

import epi

pytestmark = pytest.mark.filterwarnings("ignore::epi.ResultWarning")

EXAMPLES = Path(__file__).parents[3] / "scenarios" / "examples"
SETTING = {
    "format": 3,
    "run": {"engine": "network", "days": 400, "replicates": 20, "checks": False},
    "population": {"country": "GBR", "size": 4000},
    "disease": {"preset": "smallpox"},
    "introduction": {"cases": 10},
}
RINGS = {**SETTING, "name": "Rings", "response": {"preset": "rings", "tracing": {"tracers": 300}}}
NOTHING = {**SETTING, "name": "Nothing", "response": {"preset": "none"}}


def test_needs_are_the_quantiles_of_the_runs_and_a_hidden_one_is_marked():
    results = epi.run(RINGS, set={"response.tracing.tracers": 5000})
    doses = results.resources["doses"]
    assert doses.enough.p90 == results.needs["doses"].sort()[17] <= doses.ready
    assert (doses.limit, doses.is_lower_bound) == (None, False)

    scarce = {"response.vaccine.stock": 10, "response.tracing.tracers": 5000}
    lifted = epi.run(RINGS, set={**scarce, "run.checks": True}).resources["doses"]
    assert (lifted.enough, lifted.limit, lifted.is_lower_bound) == (doses.enough, 10, False)
    hidden = epi.compare(epi.Scenario(RINGS, scarce), NOTHING).verdict.policies[0].needs["doses"]
    assert hidden.is_lower_bound and hidden.enough.p90 < doses.enough.p90
    with pytest.raises(epi.InputError, match="compare"):
        _ = results.verdict


@pytest.mark.parametrize(
    ("other", "options", "kind"),
    [
        (NOTHING, {}, "best"),
        (NOTHING, {"replicates": 3}, "too_few_runs"),
        (NOTHING, {"days": 15}, "unfinished"),
        (NOTHING, {"set": {"run.stop_at_infections": 50}}, "capped"),
        ({**NOTHING, "introduction": {"cases": 3}}, {}, "unlike_scenarios"),
        ({**RINGS, "name": "The same"}, {}, "about_equal"),
    ],
)
def test_a_verdict_says_why_it_names_no_winner(other, options, kind):
    results = epi.compare(other, RINGS, **options)
    verdict = results.verdict
    assert (verdict.kind, verdict.best) == (kind, "Rings" if kind == "best" else None)
    for policy in verdict.policies:
        runs = results.outcomes.filter(pl.col("policy") == policy.name)
        assert policy.infections.value == pytest.approx(runs["infections"].mean())


def test_a_plan_says_what_is_enough_or_that_nothing_is():
    lever = "response.distancing.reduction"
    sir = {
        "run": {"method": "ode", "days": 2000},
        "population": {"size": 100_000},
        "introduction": {"cases": 10},
        "disease": {"r0": 2, "stages": [{"name": "ill", "days": {"exponential": 5}, "infectiousness": 1}]},
    }
    # Ten first cases lead to 10 / (1 - R) infections, which is 50 at an R of 0.8.
    assert epi.plan(sir, vary={lever: (0, 1)}, goal="infections<50").enough.levers[lever] == pytest.approx(
        0.6, abs=0.02
    )
    assert epi.plan(sir, vary={lever: (0, 0.3)}, goal="infections<50").enough.levers is None


def test_a_saved_plan_gives_what_its_policies_do(tmp_path):
    policies = [{"name": each["name"], "response": each["response"]} for each in (RINGS, NOTHING)]
    plan = tmp_path / "plan.json"
    plan.write_text(json.dumps({"workspace": 1, "setting": SETTING, "policies": policies, "chosen": "Rings"}))
    assert epi.run(plan).outcomes.equals(epi.run(RINGS).outcomes)
    assert epi.run(plan, policy="Nothing").outcomes.equals(epi.run(NOTHING).outcomes)
    assert epi.Scenario(plan, {"disease.r0": 3}, policy="Nothing").check()["r0"] == 3
    assert epi.compare(plan, policy=["Nothing", "Rings"]).verdict.best == "Rings"
    with pytest.raises(epi.InputError, match="Rings"):
        epi.Scenario(plan, policy="Ring")
    with epi.app(plan, open=False) as app:
        page = build_opener(ProxyHandler({})).open(app.url).read().decode()
    assert '"name":"Nothing"' in page


def test_regions_and_their_fit_are_the_same_bytes_on_a_cluster():
    def tables(results):
        return {file.name: file.read_bytes() for file in results.folder.iterdir() if file.stem != "report"}

    live = EXAMPLES / "live"
    fit = {"cases": live / "line-list.csv", "runs": 1000, "particles": 20, "ahead": 14}
    run = {"replicates": 6, "days": 50, "set": {"run.checks": False}}
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        fitted = epi.fit(live / "scenario.toml", **fit)
        assert tables(epi.fit(live / "scenario.toml", client=client, **fit)) == tables(fitted)
        for scenario in (live / "scenario.toml", fitted.today):
            results = epi.run(scenario, **run)
            assert tables(epi.run(scenario, client=client, **run)) == tables(results)
    assert results.resources_by_place["Utrecht"]["tracers"].enough.p90 > 0
    busiest = fitted.nowcast.first_four_weeks_by_place["Utrecht"]
    assert 0 < busiest.low <= busiest.value <= fitted.nowcast.first_four_weeks.value
