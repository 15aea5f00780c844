"""The figures of `strip_capacity` and `pad_capacity`: what they show, and how much of the soil."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bearcal.arrays import Array
from bearcal.numerics.plane_strain import element
from bearcal.numerics.plane_strain.ground import Collapse, Ground
from bearcal.numerics.solid.mesh import Mesh
from bearcal.numerics.solid.slices import sliced
from bearcal.plots import mechanism


def strip_figure(
    ground: Ground, collapse: Collapse, cohesion: Array, friction: Array, cell: float, axes: Axes | None
) -> Figure:
    mesh, (depth, lateral_extent) = ground.mesh, np.multiply(cohesion.shape, (cell, cell / 2))
    top, depth = -mesh.embedment, depth - mesh.embedment
    by_element = collapse.velocity[mesh.topology.elements]
    velocity = (element.SHAPES @ by_element).reshape(-1, 2)
    speed, margin = np.hypot(*velocity.T), 0.4 * mesh.width
    x, z = mesh.points[speed > 0.05 * min(speed.max(), 1)].T
    left = max(min(x.min(), -mesh.width) - margin, -lateral_extent)
    right = min(max(x.max(), mesh.width) + margin, lateral_extent)
    bottom, headroom = min(1.15 * z.max() + margin, depth), 0.13 * (right - left)
    if axes is None:
        height = min(6.6 * (bottom - top + headroom) / (right - left) + 0.9, 7)
        axes = Figure(figsize=(8, height), layout="constrained").add_subplot()

    values, label = (cohesion, "c (kPa)") if np.ptp(cohesion) else (np.degrees(friction), "φ (degrees)")
    extent = -lateral_extent, lateral_extent, depth, top
    if np.ptp(values):
        mechanism.colour_bar(axes, mechanism.cells(axes, values, extent, mechanism.PALE_SOIL), label)
    else:
        mechanism.cells(axes, 0 * values, extent, mechanism.PALE_SOIL, Normalize(-1, 4))
    rates = _relative_shear_rates(ground, by_element)
    mechanism.shade(axes, mesh.corners, rates, mechanism.RATE_OVER_SOIL, PowerNorm(0.7, 0, 1))
    mechanism.velocities(axes, mesh.points, velocity, (right - left) / 36)
    axes.axhline(top, color="black", linewidth=0.8)
    mechanism.footing(axes, mesh.width, headroom / 4 - top)
    mechanism.moved_footing(axes, mesh.width, headroom / 4 - top, collapse.footing_velocity)
    mechanism.load(axes, ground.eccentricity, ground.shear_ratio, 0.9 * headroom - top)
    axes.set_yticks([tick for tick in MaxNLocator(5).tick_values(top, bottom) if top <= tick <= bottom])
    label = "Depth below the base (m)" if top else "Depth (m)"
    axes.set(xlim=(left, right), ylim=(bottom, top - headroom), aspect="equal", xlabel="x (m)", ylabel=label)
    axes.set_title("At collapse: shearing in red, and velocities", fontsize="medium")
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def _relative_shear_rates(ground: Ground, velocity: Array) -> Array:
    """By element, over the rate below which most shearing occurs, since that at the edges is unbounded."""
    (u_x, v_x), (u_z, v_z) = (ground.mesh.gradients @ velocity[:, None]).transpose(2, 3, 0, 1)
    rates = np.hypot(u_x - v_z, u_z + v_x).mean(axis=1)
    order = np.argsort(rates)
    total = np.cumsum((rates * ground.mesh.areas.reshape(-1, 4).sum(axis=1))[order])
    return rates / rates[order[np.searchsorted(total, 0.6 * total[-1])]]


def pad_figure(mesh: Mesh, velocity: Array) -> Figure:
    figure = Figure(figsize=(9, 4), layout="constrained")
    plan, section, bar = figure.subplots(1, 3, width_ratios=(1, 1, 0.04))
    slices = sliced(mesh, velocity, "plan"), sliced(mesh, velocity, "section")
    mechanism.pad_movement((plan, section), slices, mesh.width, mesh.length, bar, mesh.is_round)
    return figure
