import _thread
import json
import os
import shutil
import signal
import subprocess
import sysconfig
import threading
import time

import pytest
from distributed import Client, LocalCluster
from distributed.utils import thread_state

import epi

SIR = {
    "population": {"size": 20_000},
    "introduction": {"cases": 20},
    "disease": {
        "r0": 2.0,
        "stages": [{"name": "ill", "days": {"exponential": 5}, "infectiousness": 1, "symptomatic": True}],
    },
}
REDUCTION = "response.distancing.reduction"


def command(folder, *arguments):
    program = shutil.which("epi", path=sysconfig.get_path("scripts"))
    return subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True)


def test_a_scenario_built_in_code_meets_the_final_size_equation():
    results = epi.run(SIR, set={"run.method": "ode"})
    assert results.outcomes["infections"][0] / 20_000 == pytest.approx(0.797, abs=0.001)
    assert results.series["infections"].sum() == pytest.approx(results.groups["infections"].sum())
    assert "<svg" not in results._repr_html_() and "&lt;svg" in results._repr_html_()
    assert epi.Scenario(SIR).set({"disease.r0": 3}).check()["r0"] == 3


def test_errors_are_the_command_lines(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"format": 1, **SIR, "response": {"vaccine": {"take": 95}}}))
    with pytest.raises(epi.InputError) as raised:
        epi.run(tmp_path / "s.json")
    failed = command(tmp_path, "run", str(tmp_path / "s.json"))
    assert (failed.returncode, failed.stderr) == (2, f"error: {raised.value}\n")
    with pytest.raises(TypeError, match="replicate"):
        epi.run(SIR, replicate=3)
    with pytest.raises(epi.InputError, match="finite"):
        epi.Scenario(SIR, {"disease.r0": float("nan")})


def test_every_study_gives_its_table(tmp_path):
    base = epi.Scenario(SIR, {"run.step": 1, "run.replicates": 20})
    compared = epi.compare(base, base.set({REDUCTION: 0.6})).table("compare")
    assert compared["chance_best"].to_list() == pytest.approx([0, 1])
    swept = epi.sweep(base, vary={REDUCTION: (0, 0.6), "disease.r0": [2, 3]}, points=3, format="csv").table("sweep")
    assert swept[REDUCTION].to_list() == [0, 0.3, 0.6] * 2
    study = epi.sensitivity(base, vary={"disease.r0": (1.5, 3)}, samples=30, outcomes=["infections"])
    assert study.table("sensitivity")["prcc"][0] > 0.9
    planned = epi.plan(base, vary={REDUCTION: (0, 1)}, goal="infections<1000")
    assert planned.summary["plan"][REDUCTION] == pytest.approx(0.52, abs=0.05)
    cases = epi.run(base, replicates=1, seed=7).series.select("day", "cases").head(50)
    cases.write_csv(tmp_path / "cases.csv")
    fitted = epi.fit(
        base, cases=tmp_path / "cases.csv", read={"counts": "new"}, vary={"disease.r0": (1, 4)}, particles=40, runs=1200
    )
    assert fitted.summary["fit"]["disease.r0"]["median"] == pytest.approx(2, abs=0.4)


def test_ctrl_c_stops_a_run_which_can_then_resume(tmp_path):
    options = {"engine": "network", "replicates": 600, "set": {"run.days": 90}}

    # This thread can only run while the run has let go of the GIL.
    def interrupt_once_started():
        while not (tmp_path / "out.unfinished" / "journal").exists():
            time.sleep(0.001)
        _thread.interrupt_main()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_started, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        epi.run(SIR, out=tmp_path / "out", **options)
    signal.signal(signal.SIGINT, previous)
    assert not (tmp_path / "out").exists()
    assert epi.run(SIR, out=tmp_path / "out", resume=True, **options).series.equals(epi.run(SIR, **options).series)


def test_threads_shards_the_command_and_a_cluster_agree(tmp_path):
    scenario = tmp_path / "s.json"
    scenario.write_text(json.dumps({"format": 1, "run": {"engine": "network", "replicates": 800, "days": 90}, **SIR}))
    assert command(tmp_path, "run", "s.json", "--out", "cli").returncode == 0
    expected = epi.Results(tmp_path / "cli").outcomes
    assert epi.run(scenario, threads=7).outcomes.equals(expected)
    shards = [epi.run(scenario, shard=f"{index}/3", out=tmp_path / str(index)).folder for index in (2, 3, 1)]
    assert epi.merge(*shards, out=tmp_path / "merged").outcomes.equals(expected)
    assert epi.merge(tmp_path / "?", out=tmp_path / "by-pattern").outcomes.equals(expected)

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert epi.run(scenario, client=client).outcomes.equals(expected)
        study = {"vary": {"disease.r0": [1.5, 2]}, "replicates": 5}
        assert epi.sweep(scenario, client=client, **study).outcomes.equals(epi.sweep(scenario, **study).outcomes)

        worker, process = next(iter(client.run(os.getpid).items()))
        killed = threading.Event()

        def kill_once_busy():
            while not client.processing().get(worker):
                time.sleep(0.005)
            # Windows has no SIGKILL, and there any signal ends a process outright.
            os.kill(process, getattr(signal, "SIGKILL", signal.SIGTERM))
            killed.set()

        threading.Thread(target=kill_once_busy, daemon=True).start()
        assert epi.run(scenario, client=client).outcomes.equals(expected)
        assert killed.is_set()


def test_a_doubt_is_raised_and_kept():
    scenario = {
        "format": 1,
        "run": {"days": 40, "replicates": 10},
        "population": {"size": 5000},
        "disease": {"preset": "smallpox"},
        "introduction": {"cases": 10},
    }
    with pytest.warns(epi.ResultWarning, match="still going") as raised:
        results = epi.run(epi.Scenario(scenario))
    assert [warning.message.code for warning in raised] == [warning["code"] for warning in results.warnings]
    assert raised[0].filename == __file__
    assert epi.run(epi.Scenario(scenario), set={"run.days": 400}).warnings == []


def test_a_fit_leads_to_needs_and_a_cheapest_plan(tmp_path):
    (tmp_path / "cases.csv").write_text("week,new cases\n1,40\n2,90\n3,80\n4,170\n")
    fitted = epi.fit(SIR, cases=tmp_path / "cases.csv", runs=1000, ahead=14)
    assert fitted.projection.height == 2 * 23
    results = epi.run(fitted.today, replicates=20, set={"run.days": 14, "response.beds.capacity": 5})
    assert results.needs["peak_beds"].sort()[17] == results.summary["needs"]["peak_beds"]["p90"] > 5

    priced = {"run.method": "ode", "costs.distancing_day": 1, "costs.case": 1000}
    plan = epi.plan(SIR, vary={REDUCTION: (0, 1)}, goal="infections<5000", cheapest=True, set=priced)
    assert plan.summary["plan"][REDUCTION] > 0.9


def test_a_cluster_tries_a_failed_shard_again(monkeypatch):
    temporary_directory = epi._cluster.TemporaryDirectory
    failed = set()

    def fail_at_first():
        task = getattr(thread_state, "key", None)
        if task and task not in failed:
            failed.add(task)
            raise OSError("the disk was full")
        return temporary_directory()

    monkeypatch.setattr(epi._cluster, "TemporaryDirectory", fail_at_first)
    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        assert epi.run(SIR, replicates=9, client=client).outcomes.equals(epi.run(SIR, replicates=9).outcomes)
    assert len(failed) >= 32


def test_a_plan_and_a_fit_are_the_same_on_a_cluster(tmp_path):
    (tmp_path / "cases.csv").write_text("week,new cases\n1,40\n2,90\n3,80\n4,170\n")
    plan = {"vary": {REDUCTION: (0, 1)}, "goal": "infections<500", "confidence": 0.5, "set": {"run.days": 40}}
    fit = {"cases": tmp_path / "cases.csv", "runs": 200, "particles": 20, "ahead": 14}
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        assert epi.plan(SIR, client=client, **plan).summary == epi.plan(SIR, **plan).summary
        for vary in (None, {"disease.r0": (1, 3)}):
            there, here = epi.fit(SIR, client=client, vary=vary, **fit), epi.fit(SIR, vary=vary, **fit)
            assert there.summary == here.summary
            assert (there.folder / "today.toml").read_text() == (here.folder / "today.toml").read_text()
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 50
