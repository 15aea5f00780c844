"""A dimensioned section of a footing, its loads and its ground.

It is schematic, so that a thin layer or a narrow footing keeps room for its label.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.transforms import Bbox

_PAGE, _LEFT, _RIGHT = 5.8, 0.95, 5.05
_SLAB, _LINE, _LETTER = 0.16, 0.16, 0.075
_SHADES = ("#efe6d2", "#d9c9a6")
_PLAN, _BACKFILL, _SURCHARGE = 1.9, "#c9c0ad", "#f7f3e8"
_HEAD = {"arrowstyle": "-|>", "color": "black", "linewidth": 1.6, "shrinkA": 0, "shrinkB": 0}
_MOST_DIMENSIONED = 4
_STEEP = 60  # degrees from the vertical, past which a load is drawn from the side


class Arrow(NamedTuple):
    """A load. Its inclination is from the vertical, and its direction in plan from x, in degrees."""

    label: str
    inclination: float = 0
    eccentricity: float = 0
    height: float = 0
    direction: float | None = None  # None for one that is central and vertical
    turning: float = 0  # the sign of a moment that acts alone, which is drawn as an arc


class Stratum(NamedTuple):
    """The last may be infinitely thick."""

    thickness: float
    label: str


class Borehole(NamedTuple):
    """Measured from the centre of the footing's base."""

    x: float
    top: float
    bottom: float


class Build(NamedTuple):
    """How a footing is made, and what stands beside it."""

    cover: str = ""  # the label of the ground above the base
    sides: str = ""  # "smooth" or "rough", if that ground is soil and no surcharge
    weight: str = ""  # the label of the footing's weight, if it is added
    concrete: float = 0.0  # its share of the embedment
    is_layer: bool = False  # whether that ground is a layer of its own


class Plan(NamedTuple):
    aspect: float  # L / B
    is_round: bool = False


@dataclass(frozen=True)
class Sketch:
    """`water_table` is measured from the ground, and the strata from the footing's base."""

    width: float
    width_label: str
    arrows: Sequence[Arrow]
    strata: Sequence[Stratum]
    embedment: float = 0
    water_table: float | None = None
    soundings: Sequence[Borehole] = ()
    unit: str = "m"
    build: Build = Build()  # noqa: RUF009 (it is a tuple)
    plan: Plan | None = None

    def figure(self) -> Figure:
        page = _Page(self)
        page.ground()
        page.water()
        page.footing()
        top, bottom = page.loads(), page.soundings()
        right = page.plan(self.plan) if self.plan else _PAGE
        page.axes.set(xlim=(0, right), ylim=(bottom, top))
        page.figure.set_size_inches(right, bottom - top)
        return page.figure


class _Page:
    """x runs from the page's left edge and y down from the footing's base, both in inches."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch, self.figure = sketch, Figure()
        self.axes: Axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        places = [-1.6 * sketch.width, 1.6 * sketch.width, *(sounding.x for sounding in sketch.soundings)]
        scale = (_RIGHT - _LEFT - 0.7) / (max(places) - min(places))
        self.centre = max(_LEFT + 0.35 - min(places) * scale, _LEFT + 0.8)
        self.centre = min(self.centre, _RIGHT - 0.6)
        self.half = max(sketch.width * scale / 2, 0.25)
        self.across = [min(places), 0, max(places)], [_LEFT + 0.35, self.centre, _RIGHT - 0.35]

        deep = 2 * sketch.width + (sketch.water_table or 0)
        thicknesses = np.array([s.thickness if math.isfinite(s.thickness) else deep for s in sketch.strata])
        bands = np.maximum(1.5 * thicknesses / thicknesses.sum(), 0.42)
        bands[0] = max(bands[0], 0.85)
        self.surface = (-0.55 if sketch.build.cover else -0.4) if sketch.embedment else 0.0
        self.slab = float(
            np.clip(-self.surface * sketch.build.concrete, _SLAB, max(_SLAB, 0.08 - self.surface))
        )
        self.depths, self.levels = np.append(0, thicknesses.cumsum()), np.append(0, bands.cumsum())

    def y(self, depth: float) -> float:
        if depth < 0:
            return -depth / self.sketch.embedment * self.surface
        return float(np.interp(depth, self.depths, self.levels))

    def length(self, value: float) -> str:
        return f"{float(f'{value:.3g}'):g} {self.sketch.unit}"

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        usual: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 6}
        self.axes.text(x, y, words, fontsize=9.5, parse_math=False, **usual | style)

    def line(self, x: Sequence[float], y: Sequence[float], **style: Any) -> None:
        usual: dict[str, Any] = {"color": "0.15", "linewidth": 0.7}
        self.axes.plot(x, y, **usual | style)

    def dimension(self, x: Sequence[float], y: Sequence[float]) -> None:
        self.line(x, y, marker=(2, 0, -45), markersize=7)

    def band(self, top: float, bottom: float, **style: Any) -> None:
        self.axes.add_patch(Rectangle((_LEFT, top), _RIGHT - _LEFT, bottom - top, linewidth=0, **style))
        self.line([_LEFT - 0.16, _RIGHT], [top, top])

    def ground(self) -> None:
        sketch = self.sketch
        if sketch.embedment:
            self.cover()
            self.dimension([_LEFT - 0.1] * 2, [self.surface, 0])
            self.text(_LEFT - 0.17, self.surface / 2, self.length(sketch.embedment), ha="right")
        edges = sorted([_LEFT, _RIGHT, *(np.interp(one.x, *self.across) for one in sketch.soundings)])
        widest = int(np.argmax(np.diff(edges)))
        for place, stratum in enumerate(sketch.strata):
            top, bottom, shade = *self.levels[place : place + 2], _SHADES[place % 2]
            self.band(top, bottom, facecolor=shade)
            middle = (max(top, 0.55 if sketch.build.weight else 0.4) + bottom) / 2
            backing = {"facecolor": shade, "linewidth": 0, "pad": 1}
            self.text((edges[widest] + edges[widest + 1]) / 2, middle, stratum.label, bbox=backing)
            if math.isfinite(stratum.thickness):
                self.dimension([_LEFT - 0.1] * 2, [top, bottom])
                self.text(_LEFT - 0.17, (top + bottom) / 2, self.length(stratum.thickness), ha="right")
        if math.isfinite(sketch.strata[-1].thickness):
            rock = self.levels[-1]
            self.band(rock, rock + 0.14, facecolor="white", edgecolor="0.45", hatch="////")
            self.text(_RIGHT + 0.05, rock + 0.09, "bedrock", ha="left")

    def cover(self) -> None:
        """Soil is shaded as the strata are, and a surcharge is pale, with arrows for its weight."""
        build, (left, right) = self.sketch.build, (self.centre - self.half, self.centre + self.half)
        shade = _SHADES[build.is_layer] if build.sides else _SURCHARGE
        self.band(self.surface, 0, facecolor=shade)
        if not build.cover:
            return
        holes = (float(np.interp(one.x, *self.across)) for one in self.sketch.soundings)
        gaps = pairwise(sorted([_LEFT, left, right, _RIGHT, *holes]))
        start, end = max(
            (gap for gap in gaps if not left < sum(gap) / 2 < right), key=lambda gap: gap[1] - gap[0]
        )
        backing = {"facecolor": shade, "linewidth": 0, "pad": 1}
        self.text((start + end) / 2, self.surface / 2 - 0.06 * (not build.sides), build.cover, bbox=backing)
        for x in np.arange(_LEFT + 0.1, _RIGHT, 0.2) if not build.sides else ():
            if not left - 0.05 < x < right + 0.05:
                head = {"arrowstyle": "-|>", "color": "0.4", "mutation_scale": 6, "shrinkA": 0, "shrinkB": 0}
                self.axes.annotate("", (x, 0), (x, -0.14), arrowprops=head | {"linewidth": 0.6})

    def water(self) -> None:
        depth = self.sketch.water_table
        if depth is None or depth - self.sketch.embedment > self.depths[-1]:
            return
        y = self.y(depth - self.sketch.embedment)
        self.line([_LEFT, _RIGHT + 0.15], [y, y], color="#17578a", linestyle="--", linewidth=1)
        self.line([_RIGHT - 0.12], [y - 0.05], color="#17578a", marker="v", markerfacecolor="white")
        self.dimension([_RIGHT + 0.1] * 2, [self.surface, y])
        self.text(_RIGHT + 0.17, (self.surface + y) / 2, f"water\n{self.length(depth)}", ha="left")

    def footing(self) -> None:
        concrete: dict[str, Any] = {"facecolor": "0.62", "edgecolor": "0.15", "linewidth": 0.7, "zorder": 4}
        build, left = self.sketch.build, self.centre - self.half
        if self.sketch.embedment and (build.weight or build.sides):
            fill: dict[str, Any] = {
                "facecolor": _BACKFILL,
                "edgecolor": "0.45",
                "hatch": "....",
                "linewidth": 0,
            }
            self.axes.add_patch(Rectangle((left, self.surface), 2 * self.half, -self.surface, **fill))
        for x in (left, left + 2 * self.half) if build.sides else ():
            heights = np.linspace(0, self.surface, 19)
            teeth = 0.025 * np.sign(x - self.centre) * (np.arange(19) % 2) * (build.sides == "rough")
            self.line(list(x + teeth), list(heights), linewidth=1.2, zorder=5)
        self.axes.add_patch(Rectangle((left, -self.slab), 2 * self.half, self.slab, **concrete))
        if self.sketch.embedment or any(arrow.height for arrow in self.sketch.arrows):
            self.axes.add_patch(
                Rectangle((self.centre - 0.06, self.top), 0.12, -self.slab - self.top, **concrete)
            )
        self.dimension([self.centre - self.half, self.centre + self.half], [0.11, 0.11])
        backing = {"facecolor": _SHADES[0], "linewidth": 0, "pad": 1}
        self.text(self.centre, 0.26, self.sketch.width_label, bbox=backing)
        if build.weight:
            self.text(self.centre, 0.43, build.weight, bbox=backing)

    def plan(self, plan: Plan) -> float:
        """Draws the base from above, with the way that each load leans. Returns the right of the page."""
        x, y = _PAGE + _PLAN / 2, 0.55
        half = 0.55 * np.array([max(1 / plan.aspect, 0.15), 1.0]) * (0.8 if plan.aspect == 1 else 1.0)
        concrete: dict[str, Any] = {"facecolor": "0.8", "edgecolor": "0.15", "linewidth": 0.7}
        box = Rectangle((x - half[0], y - half[1]), 2 * half[0], 2 * half[1], **concrete)
        self.axes.add_patch(Circle((x, y), half[0], **concrete) if plan.is_round else box)
        self.text(x, y + 0.85, "Plan")
        for name, end in (("x", (x + 0.72, y)), ("y", (x, y - 0.72))):
            self.line([x, end[0]], [y, end[1]], linestyle=":")
            self.text(end[0] + 0.08, end[1], name)
        for number, arrow in enumerate(self.sketch.arrows, 1):
            if arrow.direction is not None:
                step = np.array([math.cos(angle := math.radians(arrow.direction)), -math.sin(angle)])
                self.axes.annotate("", tuple((x, y) + 0.6 * step), (x, y), arrowprops=_HEAD, zorder=5)
                label = str(number) if self.is_keyed else f"{arrow.direction:.3g}°"
                self.text(x + 0.75 * step[0], y + 0.75 * step[1] + 0.16 * (abs(step[1]) < 0.2), label)
        return _PAGE + _PLAN

    @property
    def is_keyed(self) -> bool:
        """Arrows that crowd each other are numbered, with a key above."""
        arrows = self.sketch.arrows
        return len({abs(arrow.inclination) > _STEEP for arrow in arrows}) < len(arrows)

    @property
    def top(self) -> float:
        """Of the footing or its column."""
        raised = 0.45 * any(arrow.height for arrow in self.sketch.arrows)
        return min(-self.slab, self.surface - 0.08 * bool(self.surface)) - raised

    def arrow(self, arrow: Arrow) -> tuple[float, float]:
        """Draws it, and returns its tail."""
        if arrow.turning:
            ends = [
                (self.centre + side * math.copysign(0.3, arrow.turning), self.top - 0.05) for side in (1, -1)
            ]
            arc = {"connectionstyle": f"arc3,rad={-math.copysign(0.7, arrow.turning)}"}
            self.axes.annotate("", ends[0], ends[1], arrowprops=_HEAD | arc, zorder=5)
            return ends[0][0], ends[0][1] - 0.1
        angle = math.radians(arrow.inclination)
        offset = 2 * self.half * float(np.clip(arrow.eccentricity / self.sketch.width, -0.5, 0.5))
        x, y = self.centre + offset, -self.slab if abs(offset) > 0.06 else self.top
        if abs(arrow.inclination) > _STEEP:
            standoff, y = (0.06, self.top + 0.1) if arrow.height else (self.half, -self.slab / 2)
            x = self.centre - math.copysign(standoff, angle)
        tail = x - 0.55 * math.sin(angle), y - 0.55 * math.cos(angle)
        self.axes.annotate("", (x, y), tail, arrowprops=_HEAD, zorder=5)
        return tail

    def loads(self) -> float:
        """Returns the top of the page."""
        arrows, keyed = self.sketch.arrows, self.is_keyed
        taken: list[Bbox] = []
        for number, arrow in enumerate(arrows, 1):
            x, y = self.arrow(arrow)
            label = str(number) if keyed else arrow.label.replace(": ", "\n")
            lines = label.splitlines()
            width, height = _LETTER * max(map(len, lines)) + 0.06, _LINE * len(lines)
            left = np.clip(x - width * (0.5 + 0.5 * np.sign(arrow.inclination)), 0, _PAGE - width)
            box = Bbox.from_bounds(left, y - height - 0.02, width, height)
            while box.count_overlaps(taken):
                box = box.translated(0, -0.04)
            taken.append(box)
            self.text(box.x0 + width / 2, box.y0 + height / 2, label)
        top = float(min(self.top, *(box.y0 for box in taken)))
        for number, arrow in reversed(list(enumerate(arrows, 1)) if keyed else []):
            top -= _LINE + 0.02
            self.text(_LEFT, top + 0.04, f"{number}  {arrow.label}", ha="left")
        return top - 0.08

    def soundings(self) -> float:
        """Draws them, with their distances beneath, and returns the bottom of the page."""
        y = self.levels[-1] + 0.14
        for place, sounding in enumerate(self.sketch.soundings):
            x = float(np.interp(sounding.x, *self.across))
            self.line([x, x], [self.y(sounding.top), self.y(sounding.bottom)], linewidth=3, color="#8a2b17")
            self.line([x, x], [self.surface, self.y(sounding.top)], color="#8a2b17")
            if place >= _MOST_DIMENSIONED:
                continue
            y += 0.36 if sounding.x else 0.1
            depths = f"read from {sounding.top:g} to {self.length(sounding.bottom)}"
            where = f"{self.length(abs(sounding.x))} away" if sounding.x else "on the centre line"
            words = f"Sounding {where}, {depths}"
            if sounding.x:
                self.dimension([self.centre, x], [y - 0.2] * 2)
                for end, start in ((x, self.y(sounding.bottom)), (self.centre, self.levels[-1])):
                    self.line([end, end], [start, y - 0.15], linestyle=":")
            margin = _LETTER * len(words) / 2
            middle = float(np.clip((self.centre + x) / 2, margin, _PAGE - margin))
            y += 0.08 * (not sounding.x)
            self.text(middle, y - 0.04, words, bbox={"facecolor": "white", "linewidth": 0, "pad": 1})
        return float(y) + 0.1
