"""The app starts from Python, and the example notebook runs."""

import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from nbclient import NotebookClient

import epi

EXAMPLES = Path(__file__).parents[3] / "scenarios" / "examples"


def test_the_app_opens_on_a_scenario_and_stops():
    scenario = epi.Scenario(EXAMPLES / "regions" / "scenario.toml", {"name": "Made in Python"})
    browser = build_opener(ProxyHandler({}))
    with epi.app(scenario, open=False) as app:
        assert "Made in Python" in browser.open(app.url).read().decode()
        with pytest.raises(epi.InputError, match="cannot be used"):
            epi.app(port=urlsplit(app.url).port, open=False)
    with pytest.raises(OSError):
        browser.open(app.url)


def test_the_notebook_goes_from_a_spreadsheet_to_an_analysis(tmp_path):
    folder = shutil.copytree(EXAMPLES / "notebook", tmp_path / "notebook")
    notebook = nbformat.read(folder / "spreadsheet-to-analysis.ipynb", as_version=4)
    check = """
people = sum(group["size"] for group in town.check()["population"]["groups"])
assert people == 120_000
assert abs(by_age["deaths"].sum() - results.summary["outcomes"]["deaths"]["mean"]) < 1e-9
assert ahead.height == 4 and averted.height == 1
"""
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()


def test_the_notebook_goes_from_a_line_list_to_options_by_region(tmp_path):
    folder = shutil.copytree(EXAMPLES / "live", tmp_path / "live")
    notebook = nbformat.read(folder / "line-list-to-options.ipynb", as_version=4)
    check = """
assert worst[0] == "Utrecht" and ahead.height == 12
for policy in verdict.policies:
    assert abs(infections_by_region[policy.name].sum() - policy.infections.value) < 1e-6
"""
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
