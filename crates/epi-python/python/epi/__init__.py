"""Plan the response to a smallpox-like outbreak.

>>> import epi
>>> results = epi.run("scenario.toml")
>>> results.outcomes["deaths"].mean()
"""

from epi._answers import BreakEven, Enough, Interval, Levels, Need, Nowcast, Overturn, PlaceNeed, Policy, Verdict
from epi._app import App, app
from epi._commands import compare, fit, merge, plan, run, sensitivity, sweep
from epi._native import InputError
from epi._request import Options
from epi._results import Results, ResultWarning
from epi._scenario import Scenario

__all__ = [
    "App",
    "BreakEven",
    "Enough",
    "InputError",
    "Interval",
    "Levels",
    "Need",
    "Nowcast",
    "Options",
    "Overturn",
    "PlaceNeed",
    "Policy",
    "ResultWarning",
    "Results",
    "Scenario",
    "Verdict",
    "app",
    "compare",
    "fit",
    "merge",
    "plan",
    "run",
    "sensitivity",
    "sweep",
]
