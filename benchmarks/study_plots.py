"""The study's box plots and fronts."""

from math import ceil
from pathlib import Path

import moocore
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from benchmarks.peers import PEERS
from benchmarks.study_runs import NAMES, Results

# Okabe and Ito's colours, which stay apart for colour-blind readers; markers repeat the difference.
STYLES = {
    "paper": ("#0072B2", "o"),
    "MOGWO": ("#E69F00", "v"),
    "MOPSO": ("#CC79A7", "^"),
    "NSGA-II": ("#009E73", "s"),
    "tuned": ("#D55E00", "D"),
}
ABLATED = "#56B4E9"
COLUMNS = 3


def draw_boxes(results: Results, path: Path) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = {
        "IGD (lower is better)": results.igd,
        "Hypervolume (higher is better)": results.hypervolume,
    }
    for axes, (label, values) in zip(
        figure.subplots(1, 2, sharey=True), panels.items(), strict=True
    ):
        drawn = axes.boxplot(
            [values[:, index].ravel() for index in range(len(NAMES))],
            orientation="horizontal",
            patch_artist=True,
            widths=0.6,
            medianprops={"color": "black"},
            flierprops={"markersize": 3, "markeredgecolor": "grey"},
        )
        for box, name in zip(drawn["boxes"], NAMES, strict=True):
            box.set_facecolor(STYLES[name][0] if name in STYLES else ABLATED)
        axes.set_yticks(range(1, len(NAMES) + 1), NAMES)
        axes.set(xlabel=label, ylim=(len(NAMES) + 0.6, 0.4), axisbelow=True)
        axes.grid(axis="x", color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    cases, _, runs = results.igd.shape
    figure.suptitle(f"{cases} cases, {runs} runs each")
    _save(figure, path)


def draw_fronts(results: Results, path: Path) -> None:
    rows = ceil(len(results.cases) / COLUMNS)
    figure = Figure(figsize=(9, 2.1 * rows + 0.9), layout="constrained")
    for place, (name, fronts) in enumerate(zip(results.cases, results.fronts, strict=True), 1):
        axes = figure.add_subplot(rows, COLUMNS, place)
        for contender in ("paper", *PEERS, "tuned"):
            front = moocore.filter_dominated(np.vstack(fronts[NAMES.index(contender)]))
            colour, marker = STYLES[contender]
            axes.plot(
                *front[np.argsort(front[:, 0])].T,
                color=colour,
                marker=marker,
                markersize=5,
                markerfacecolor="none",
                linewidth=1,
                drawstyle="steps-post",
                label=contender,
            )
        axes.set_title(name.replace("x", " jobs, ") + " stages", fontsize="medium")
        axes.xaxis.get_major_locator().set_params(integer=True, nbins=6)
        axes.spines[["top", "right"]].set_visible(False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
    figure.supxlabel("Makespan f1 (hours); each front is the best of all runs", fontsize="medium")
    figure.supylabel("Delivery deviation f2 (hours)", fontsize="medium")
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    """With a palette, which keeps the file small."""
    figure.savefig(path, dpi=110)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(path, optimize=True)
