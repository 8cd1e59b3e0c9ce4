"""The benchmark's SEIR model in COPASI, run through its fastest interface."""

import basico
import numpy as np


def seir_task(n, i0, beta, alpha, gamma, until, noisy=False, **settings):
    """A function that runs the time course, and one that reads its result."""
    model = basico.new_model(name="SEIR", quantity_unit="#")
    for name, scheme, rate in (
        ("infection", "S + I -> E + I", beta / n),
        ("onset", "E -> I", alpha),
        ("recovery", "I -> R", gamma),
    ):
        basico.add_reaction(name, scheme, model=model)
        basico.set_reaction_parameters(f"({name}).k1", value=rate, model=model)
    for name, value in zip("SEIR", (n - i0, 0, i0, 0), strict=True):
        basico.set_species(name, exact=True, initial_concentration=value, model=model)
    for reaction in model.getModel().getReactions() if noisy else ():
        reaction.setHasNoise(True)
        reaction.setNoiseExpression(reaction.getDefaultNoiseExpression())
    model.getModel().forceCompile()
    if noisy:  # The same step as EpiGUI's; COPASI's default is a thousand times smaller.
        method = {"name": "SDE Solver (RI5)", "Internal Steps Size": 0.1}
        method["Force Physical Correctness"] = False  # It can hang near zero, and is slower.
        basico.set_task_settings("Time-Course", {"method": method}, model=model)
        del settings["method"]
    basico.run_time_course(
        duration=until, intervals=until, automatic=False, model=model, **settings
    )
    task = model.getTask("Time-Course")
    task.initializeRaw(basico.COPASI.CCopasiTask.OUTPUT_UI)

    def solve():
        assert task.processRaw(True)

    def states():
        series = task.getTimeSeries()
        titles = [series.getTitle(i) for i in range(series.getNumVariables())]
        rows = range(series.getRecordedSteps())
        return np.array([[series.getData(r, titles.index(name)) for name in "SEIR"] for r in rows])

    return solve, states
