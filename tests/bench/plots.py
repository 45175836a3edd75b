"""Saving a plot as an SVG that changes only when its figures do."""
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure


def save(figure: Figure, path: Path) -> None:
    matplotlib.rcParams["svg.fonttype"] = "none"
    matplotlib.rcParams["svg.hashsalt"] = path.name
    figure.savefig(path, metadata={"Date": None, "Creator": None})
