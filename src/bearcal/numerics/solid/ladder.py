"""The meshes on which pads are solved, and how their lines are spaced.

What limits accuracy is the section under the footing. Steps round the footing matter far less.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from bearcal.numerics.plane_strain.fan_mesh import (
    extended,
    geometric,
    graded,
    mechanism_size,
    rising,
    snapped,
)
from bearcal.numerics.solid.mesh import Layout, Mesh, swept_mesh

# For a square. The coarse mesh only has to rank soils.
COARSE = Layout(fan=1, rings=2, inner=1, outer=2, deep=1, sides=(2, 2))  # 128 bricks
PRODUCTION = Layout(fan=1, rings=2, inner=1, outer=3, deep=2, sides=(3, 3))  # 288


def graded_layout(level: int) -> Layout:
    """One of a family whose error falls as 1 / `level`."""
    return Layout(level, level + 1, level, 2 * level + 1, level + 1, (2 * level, 2 * level))


# Where the soil has no strength at the surface, a fan of one brick is too soft, and would err the other way.
UNCONFINED_PRODUCTION, MOST_FROM_WEIGHT = replace(PRODUCTION, fan=2), 0.7
FINE = graded_layout(2)  # 1136

# The fan's size as a share of the half-width, and its extent beside the footing over that.
_FAN, _FAN_BESIDE = 0.65, 1.2
_ELASTIC_EXTENT = 3.0  # times the depth
_DEEPER_IF_BURIED = 0.3  # times the embedment
_TALLEST_FAN = 1.25  # beside a buried footing, in widths


def mechanism_extent(width: float, length: float, phi: float, bedrock: float) -> tuple[float, float]:
    """A lateral extent, from the edge, and a depth that just hold the mechanism of uniform soil.

    A square's is smaller than Prandtl's, to which a long rectangle's tends.
    """
    short, slender = min(width, length), 1 - min(width, length) / max(width, length)
    along, down = mechanism_size(phi)
    depth = short * (0.5 + (0.5 + 0.3 * slender) * down)
    confined = min(short, 1.5 * bedrock / down)
    return confined * (0.5 + (0.7 + 0.4 * slender) * along), min(depth, bedrock)


def mechanism_share(phi: float, from_weight: float, shear_ratio: float, eccentricity: float) -> float:
    """The share of `mechanism_extent` that a mesh needs. `eccentricity` is in widths.

    A mechanism is smaller in frictional soil, where that soil's own weight gives the strength, and under a
    load that bears on part of the base or leans. Each factor follows the soil in which 99 % of the work is
    done. benchmarks/pad_calibration.py checks the loads.
    """
    of_friction, of_weight = 1 - 0.25 * min(phi / math.radians(30), 1.0), 1 - 0.4 * from_weight**3
    of_load = max(1 - 2 * abs(eccentricity), 0.0) ** 0.6 * (1 - 0.6 * min(abs(shear_ratio), 0.5))
    return of_friction * min(of_weight, max(of_load, 0.5))


def punching_extent(width: float, length: float, crust: float) -> tuple[float, float]:
    """The same for the soil beneath a crust, which spreads the load at one in one."""
    beside, depth = mechanism_extent(width + 2 * crust, length + 2 * crust, 0.0, math.inf)
    return beside, crust + 0.6 * depth


def burial_extent(phi: float, embedment: float) -> tuple[float, float]:
    """What burial adds to `mechanism_extent`. Beside the footing, it is the reach of a passive wedge."""
    return embedment * math.tan(math.pi / 4 + phi / 2), _DEEPER_IF_BURIED * embedment


def _buried(layout: Layout, width: float, embedment: float) -> Layout:
    """The fan reaches up to the ground, unless that is far off."""
    further = (layout.fan + 1) // 2 * (embedment > _TALLEST_FAN * width)
    return replace(layout, above=layout.fan + further) if embedment else layout


def _with_layers(layout: Layout, layers: Sequence[float], depth: float) -> Layout:
    """With lines to spare for the first few layers, and for the wider mechanism that they can cause."""
    count = min(sum(layer < depth for layer in layers), 3)
    return replace(layout, deep=layout.deep + count, outer=layout.outer + bool(count))


def collapse_mesh(
    layout: Layout,
    width: float,
    length: float,
    phi: float,
    beyond_edge: float,
    depth: float,
    layers: Sequence[float] = (),
    crust: float = 0.0,
    share: float = 1.0,
    bedrock: float = 0.0,
    embedment: float = 0.0,
) -> Mesh:
    """Soil to `beyond_edge` and down to `depth`, graded for a mechanism at friction angle `phi`.

    `layout` is a square's. Lines move onto the depths in `layers`, the most important first. Punching
    through a `crust` of this thickness takes more of them, to shear the crust and then the soil beneath.
    `share` is that of `mechanism_share`. With a `bedrock`, the mesh is `extended`.
    """
    layout, half = _with_layers(layout, layers, depth).for_plan(width, length), min(width, length) / 2
    along, down = (share * one for one in mechanism_extent(width, length, phi, depth / share))
    layout, (further, deeper) = _buried(layout, 2 * half, embedment), burial_extent(phi, embedment)
    along, down = along + further, down + deeper
    if crust:
        layout = replace(layout, deep=layout.deep + layout.fan, outer=layout.outer + layout.fan - 1)
        punching = crust / (crust + half / 2)
        along, down = (1 - punching) * along + punching * (2 * half + crust), down + punching * crust
    fan = min(_FAN * half, 0.6 * beyond_edge / _FAN_BESIDE, 0.6 * depth, *layers)
    inward = graded(fan, layout.fan, half, layout.inner, half)
    outward = graded(_FAN_BESIDE * fan, layout.fan, beyond_edge, layout.outer, 0.8 * along)
    rows = snapped(graded(fan, layout.fan, depth, layout.deep, 0.8 * down), layout.fan, layers)
    if bedrock:
        outward, rows = extended(outward, rows, bedrock)
        layout = replace(layout, outer=len(outward) - 1 - layout.fan, deep=len(rows) - 1 - layout.fan)
    return swept_mesh(
        layout, width, length, inward, outward, rows, rising(fan, layout.fan, embedment, layout.above)
    )


def elastic_mesh(
    layout: Layout,
    width: float,
    length: float,
    depth: float,
    layers: Sequence[float] = (),
    embedment: float = 0.0,
) -> Mesh:
    """Soil down to `depth` and out to where displacements vanish, in bricks that grow away from its edge."""
    half, beyond_edge = min(width, length) / 2, _ELASTIC_EXTENT * (depth + embedment)
    fan = min(_FAN * half, 0.6 * depth, *layers)
    # A deep layer needs more lines, for a given ratio between one and the next.
    rate = min(0.8 * layout.deep, 0.4 * (2 + layout.deep))
    outer, deep = (math.ceil(rate * math.log(end / fan)) for end in (beyond_edge, depth))
    layout = replace(layout, outer=max(layout.outer, outer), deep=max(layout.deep, deep), elastic=True)
    layout = _buried(_with_layers(layout, layers, depth), 2 * half, embedment).for_plan(width, length)
    inward, outward, down = (
        geometric(fan, layout.fan, end, count)
        for end, count in ((half, layout.inner), (beyond_edge, layout.outer), (depth, layout.deep))
    )
    up = rising(fan, layout.fan, embedment, layout.above)
    return swept_mesh(layout, width, length, inward, outward, snapped(down, layout.fan, layers), up)
