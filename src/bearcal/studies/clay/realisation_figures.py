"""Pictures of single realisations: Figs. 3 to 5 of Griffiths and Fenton (2001)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from bearcal.studies.clay.parameters import PRANDTL
from bearcal.studies.presentation import Picture

LARGEST_MOVE = 0.16  # as drawn, in footing widths


def unfinished(curves: pd.DataFrame) -> list[str]:
    """A warning for each path that stopped before it levelled out."""
    last = curves.drop_duplicates("realisation", keep="last")
    return [
        f"The curve of realisation {row.realisation} stopped at its {row.ending} before it levelled out. "
        "Only its converged steps are drawn."
        for row in last[last.ending != "levelled"].itertuples()
    ]


def load_displacement(curves: pd.DataFrame, where: str) -> Picture:
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for _, curve in curves.groupby("realisation"):
        marker = "o" if curve.ending.iloc[0] == "levelled" else "x"
        axes.plot(curve.settlement_over_b, curve.pressure_over_mean_c, marker=marker, markevery=[-1], ms=4)
    axes.axhline(PRANDTL, color="black", linestyle=":", linewidth=1, label="Prandtl, 5.14")
    axes.set(xlabel="Settlement / B", ylabel="Pressure / mean strength", xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False, loc="lower right")
    axes.grid(alpha=0.3)
    caption = (
        f"Load against displacement for {where}, by the viscoplastic solver on the uniform mesh, with "
        "E = 1000 mean strengths and ν = 0.3. A curve ends where it has levelled out. "
        "Pressures are as solved, unscaled."
    )
    return Picture("load_displacement", caption, figure)


def _ground(nodes: pd.DataFrame, settlement: float) -> tuple[Figure, Axes]:
    reach, depth = nodes.x.max(), nodes.z.max()
    height = np.clip(3.6 * (depth + 0.4) / reach, 1.2, 7) + 0.5
    figure = Figure(figsize=(8.5, height), layout="constrained")
    axes = figure.subplots()
    axes.add_patch(Rectangle((-0.5, settlement - 0.12), 1, 0.12, color="tab:red", zorder=3))
    axes.set(xlim=(-reach - 0.03, reach + 0.03), ylim=(depth + 0.03, -0.3), aspect="equal")
    axes.set(xlabel="x / B", ylabel="Depth / B")
    return figure, axes


def _magnified(nodes: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    largest = np.hypot(nodes.moved_x, nodes.moved_z).max()
    times = float(f"{LARGEST_MOVE / largest:.1g}") if largest else 1.0
    return nodes.assign(moved_x=times * nodes.moved_x, moved_z=times * nodes.moved_z), times


def _deformed_mesh(nodes: pd.DataFrame) -> Figure:
    figure, axes = _ground(nodes, nodes.moved_z[(nodes.z == 0) & (nodes.x.abs() <= 0.5)].mean())
    outlines = np.column_stack([nodes.x + nodes.moved_x, nodes.z + nodes.moved_z]).reshape(-1, 8, 2)
    strength = nodes.strength.to_numpy()[::8]
    scale = LogNorm(strength.min() / 1.2, strength.max() * 1.2)
    elements = PolyCollection(
        list(outlines), array=strength, cmap="gray", norm=scale, edgecolor="0.2", lw=0.2
    )
    axes.add_collection(elements, autolim=False)
    ticks = LogLocator(subs=(1, 2, 5)) if strength.max() < 300 * strength.min() else LogLocator()
    bar = figure.colorbar(elements, label="Strength / mean", ticks=ticks, shrink=0.75, pad=0.02)
    bar.ax.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_locator=NullLocator())
    return figure


def _vectors(nodes: pd.DataFrame) -> Figure:
    figure, axes = _ground(nodes, 0.0)
    corners = nodes[::2].drop_duplicates(["x", "z"])
    arrows = corners.x, corners.z, corners.moved_x, corners.moved_z
    axes.quiver(*arrows, angles="xy", scale_units="xy", scale=1, width=0.0013, headwidth=4, headlength=5)
    return figure


def mechanism(deformation: pd.DataFrame, where: str) -> list[Picture]:
    nodes, times = _magnified(deformation)
    return [
        Picture(
            "deformed_mesh",
            f"The mesh at the end of the curve of {where}, with displacements × {times:g}. "
            "Darker clay is weaker.",
            _deformed_mesh(nodes),
        ),
        Picture("displacement_vectors", "The same displacements, as vectors.", _vectors(nodes)),
    ]
