"""A small result of every kind, and of every way of fitting."""

from functools import cache

import numpy as np
import pandas as pd

import epigui
from tests.grouped import NAMES as GROUPS
from tests.grouped import groups_table
from tests.many_places import three_towns

NAMES = (
    "data",
    "description",
    "simulation",
    "analysis",
    "sweep",
    "scenarios",
    "fit",
    "posterior",
    "filter",
    "guided",
    "comparison",
    "monitor",
    "rt",
    "forecast",
    "fitted forecast",
    "backtest",
    "study",
    "groups",
    "orders",
    "fit by group",
    "forecast by group",
    "comparison by group",
    "places",
    "replication",
)


@cache
def every_result():
    school = epigui.load_example("boarding-school")
    values = {"N": 100_000, "I": 50, "beta": 0.16, "gamma": 0.1, "mu": 0.005}
    run = epigui.simulate("sird", 90, values=values)
    measures = {"changes": [epigui.Change("beta", (30,), (0.7,), True)]}
    measures["vaccination"] = epigui.Vaccination(20)
    eased = epigui.simulate("sird", 90, values=values, **measures)
    reports = epigui.observe(run, ["cases", "recovered", "deaths"], noise="poisson")
    likeliest = epigui.fit(school, intervals="profile")
    posterior = epigui.continue_chains(epigui.fit(school, method="mcmc", draws=100, chains=2), 50)
    changing = epigui.fit(school, changes={"beta": ["1978-01-27"]})
    waiting = epigui.Change("contacts", (0,), (0.5,), True, epigui.Threshold("I", 2000), 30)
    in_order = epigui.Vaccination(10, 0.002, groups=("65+", "*"))
    options = {"groups": groups_table(), "values": {"I": 50, "mu[65+]": 0.05}, "r0": 2.5}
    split = epigui.simulate("seird", 90, changes=waiting, vaccination=in_order, **options)
    cases = epigui.simulate("seird", 60, **options).by_group[:, 1:, 6].round()
    rows = {"day": [*range(60)] * 3, "age": np.repeat(GROUPS, 60), "new cases": cases.ravel()}
    by_age = epigui.read_data(pd.DataFrame(rows), by="age")
    known = {"alpha": 0.2, "gamma": 0.1, "mu": 0.01}
    by_group = epigui.fit(by_age, "seird", groups=groups_table(), fixed=known, by_group="beta")
    return {
        "groups": split,
        "orders": epigui.compare_vaccination_orders(split),
        "fit by group": by_group,
        "forecast by group": epigui.forecast(by_group, 3),
        "comparison by group": epigui.compare_fits(by_group, by_group),
        "data": reports,
        "description": epigui.describe(reports),
        "simulation": epigui.simulate("sir", 60, method="gillespie", runs=20),
        "analysis": epigui.analyse(run),
        "sweep": epigui.sweep(run, {"beta": (0.05, 0.4, 4), "gamma": (0.05, 0.2, 3)}),
        "scenarios": epigui.compare_scenarios({"None": run, "Both": eased}, capacity=500),
        "fit": likeliest,
        "posterior": posterior,
        "filter": epigui.fit(school, method="ekf", vary="beta"),
        "guided": epigui.fit(reports, disease="covid-19", know={"rho": 1, "fatality": 0.05}),
        "comparison": epigui.compare_fits(likeliest, changing),
        "monitor": epigui.monitor(reports),
        "rt": epigui.estimate_rt(reports, 4.7, 2.9),
        "forecast": epigui.forecast(reports, 7, "mlp"),
        "fitted forecast": epigui.forecast(likeliest, 3),
        "backtest": epigui.backtest(reports, 3, ["trend"]),
        "places": epigui.estimate_rt(epigui.read_data(three_towns(), each="town"), 4.7, 2.9),
        "replication": epigui.replicate("iraq", school),
        "study": epigui.study(
            "seir-paper", replicates=3, scenarios="True", noises="poisson", lengths=[30], workers=1
        ),
    }
