"""The warnings about a site, with each kind once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from bearcal.soundings import layer_checks
from bearcal.soundings.interpretation import MOST_LAYERS, USUAL_UNIT_WEIGHT
from bearcal.soundings.site import Site
from bearcal.soundings.soils import Sand
from bearcal.soundings.study_file import site_loads
from bearcal.soundings.study_ground import beyond_a_study
from bearcal.soundings.surroundings import REACH, boundaries_within, other_unit_weight, weaker_below
from bearcal.soundings.trace import Trace, describe_spans

_NAMED = 3  # soundings in a warning
_UNEVEN = 0.5  # m between a boundary's highest and lowest


def find_warnings(site: Site) -> Iterator[str]:
    """The gravest first."""
    yield from (f"A sounding is left out. {fault}" for fault in site.left_out)
    if site.how.bottom is not None:
        yield from weaker_below(site)
    yield from _layering(site)
    if len(site.layers) > 1 and (weak := site_loads(site).punched_layer):
        yield (
            f"The footing punches into layer {weak} before the ground above it fails. The design checks "
            "that by a rough rule, so the factor holds only for this profile and load."
        )
    yield from _of_soundings(site)
    yield from _of_layers(site)
    # What the mechanism under the study's footing needs, which is deeper in sand.
    if (thickness := site.bottom - site.top) < (4 if site.has(Sand) else 2):
        yield (
            f"The study takes the ground below these {thickness:.1f} m as rigid, which strengthens the "
            "footing. Raise soil.depth, or describe that ground in soil.layers."
        )
    if site.water_table.is_assumed and site.has(Sand):
        yield "The water table is taken at the ground; give its depth with --water-table."
    yield from other_unit_weight(site)
    yield from _pooling(site)


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _layering(site: Site) -> Iterator[str]:
    found = site.stratigraphy
    if site.how.one_layer and (depths := boundaries_within(site)).size:
        yield (
            f"The readings show {len(depths) + 1} layers, which meet at {_depths(depths)}. The study "
            "mixes them into one: leave out --to, or add --layers auto."
        )
    if found.dropped:
        yield (
            f"A study takes {MOST_LAYERS} layers, so those that matter least are joined, across "
            f"{_depths(np.sort(found.dropped))} (--layers)."
        )
    ends = np.array([one.depth[[0, -1]] for one in found.traces])
    uneven = []
    for depth, own in zip(found.depths, found.own.T, strict=True):
        seen = own[(ends[:, 0] <= depth) & (depth <= ends[:, 1])]
        if seen.size and np.ptp(seen) > _UNEVEN and depth < site.top + REACH:
            uneven.append(f"{max(seen.min(), site.top):.1f} to {seen.max():.1f} m")
    if uneven:
        yield (
            f"From one sounding to another, a boundary lies at {listed(uneven)}. The study's are level, at "
            "the median; --select those near the footing."
        )


def _depths(depths: np.ndarray) -> str:
    return listed([f"{depth:.1f}" for depth in depths]) + " m"


def _of_soundings(site: Site) -> Iterator[str]:
    titles = defaultdict(list)
    for title, trace in site.traces.items():
        for warning in (*trace.warnings, *_readings(site, trace)):
            titles[warning].append(title)
    for warning, own in titles.items():
        names = own if len(own) <= _NAMED else [*own[:_NAMED], f"{len(own) - _NAMED} more"]
        yield warning if len(own) == len(site.traces) else f"{listed(names)}: {warning}"


def _readings(site: Site, trace: Trace) -> Iterator[str]:
    how = site.how
    asked = (how.bottom or trace.depth[-1]) - how.top
    if (covered := layer_checks.covered(trace)) < 0.9 * asked - max(0.08, np.median(np.diff(trace.depth))):
        yield f"Usable readings cover only {covered:.1f} m of {asked:.3g} m: {describe_spans(trace.depth)}."
    elif trace.depth[0] == min(one.depth[0] for one in site.traces.values()) > how.top + 0.25:
        yield f"The readings start at {site.top:.2f} m, so the footing's base is put there."
    if trace.in_range["non-positive"] > 0.02 * len(trace.depth):
        yield (
            "The non-positive rows that were left out may be the weakest soil, so the strength may be "
            "overstated. Check the cone's zero and --unit-weight."
        )
    if how.unit_weight is None and not np.isfinite(trace.friction).any():
        yield f"Without sleeve friction, the unit weight is {USUAL_UNIT_WEIGHT:g} kN/m3 (--unit-weight)."


def _of_layers(site: Site) -> Iterator[str]:
    """Of those within a footing's reach."""
    places = defaultdict(list)
    for number, layer in enumerate(site.layers, 1):
        doubts = list(beyond_a_study(layer, site.how))
        if layer.top < site.top + REACH:
            doubts += [
                *layer_checks.soil_type(layer),
                *layer_checks.seams(layer),
                *layer_checks.statistics(layer),
                *layer_checks.trend(layer, site.how.one_layer),
                *(layer_checks.outliers(layer) if site.how.one_layer else ()),
            ]
        for text, evidence in doubts:
            places[text].append(f"{number}" * (len(site.layers) > 1) + f" ({evidence})" * bool(evidence))
    for text, own in places.items():
        yield text.format(
            f" in layer{'s' * (len(own) > 1)} {listed(own)}" if len(site.layers) > 1 else own[0]
        )


def _pooling(site: Site) -> Iterator[str]:
    traces = site.traces.values()
    if len({trace.correction.startswith("q_c stands") for trace in traces}) > 1:
        yield "Only some of the soundings are corrected for pore pressure, which adds to the scatter."
    levels = [level for trace in traces if np.isfinite(level := trace.sounding.ground_level)]
    if levels and np.ptp(levels) > min(layer.theta for layer in site.layers) / 2:
        yield (
            f"The ground's level differs by {np.ptp(levels):.2f} m between soundings. They are compared "
            "at equal depths, so where the layers are level the horizontal length is understated."
        )
