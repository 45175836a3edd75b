"""The costs that the planners go by, as index/cost/ lists them and as costs/ measures them here.

A planner only compares costs. So a processor that is quicker at everything moves every ratio alike
and changes no choice, while a ratio far from the others marks a cost to look into.
"""
from statistics import median

from common import BUILD, row, run, table
from measurement import Inputs, Table


def costs(_: Inputs) -> Table:
    yield []

    table("cost", "listed, ns", "measured, ns", "measured over listed")
    ratios = []
    for line in run(BUILD / "tests/measure-costs").splitlines():
        name, listed, measured = line.split("\t")
        ratios.append(float(measured) / float(listed))
        row(f"`{name}`", listed, measured, f"{ratios[-1]:.2f}")
    row("median", "", "", f"{median(ratios):.2f}")
    row("target", "", "", "0.5 to 2")
