"""Reasons to doubt the statistics of a layer."""

from collections.abc import Iterator

import numpy as np

from bearcal.soundings.layer import Layer
from bearcal.soundings.site import Site
from bearcal.soundings.soils import CLAY_INDEX, SAND_RESISTANCE, Clay, Sand, behaviour_index
from bearcal.soundings.trend import Profile, fit_trend

FEWEST_LENGTHS = 10  # correlation lengths in a layer
_NOTABLE_SHARE = 0.2


def find_warnings(site: Site) -> Iterator[str]:
    for (title, layer), profile in zip(site.layers.items(), site.profiles, strict=True):
        soil_type = _not_clay(layer) if isinstance(site.soil, Clay) else _not_sand(layer)
        for warning in (*layer.warnings, *soil_type, *_readings(site, layer, profile)):
            yield f"{title}: {warning}" if len(site.layers) > 1 else warning
    yield from _extent(site)
    yield from _clay_trend(site) if isinstance(site.soil, Clay) else _sand(site, site.soil)
    if len(site.layers) > 1:
        yield from _pooling(site)


def _not_clay(layer: Layer) -> Iterator[str]:
    index = behaviour_index(layer)
    known = np.isfinite(index)
    if known.mean() < 0.5:
        hard = np.mean(layer.resistance > SAND_RESISTANCE)
        if hard > _NOTABLE_SHARE:
            yield f"The layer does not look like clay: {hard:.0%} of its cone resistances exceed 5 MPa."
        else:
            yield "Without sleeve friction the soil type cannot be checked."
        return
    coarse = np.mean(index[known] < CLAY_INDEX)
    if coarse > _NOTABLE_SHARE:
        yield (
            f"The layer does not look like clay: {coarse:.0%} of its readings behave like sand or silt "
            f"(I_SBT below {CLAY_INDEX}), which may drain under load (--soil sand)."
        )
    organic = np.mean(((layer.friction > 0.05 * layer.resistance) & (layer.resistance < 1500))[known])
    if organic > _NOTABLE_SHARE:
        yield (
            f"{organic:.0%} of the readings look like peat or organic clay (friction ratio above 5%), "
            "which may need another cone factor."
        )


def _not_sand(layer: Layer) -> Iterator[str]:
    index = behaviour_index(layer)
    known = index[np.isfinite(index)]
    if 2 * known.size < index.size:
        yield "Without sleeve friction the soil type cannot be checked; very stiff clay can pass for sand."
    elif (fine := np.mean(known >= CLAY_INDEX)) > _NOTABLE_SHARE / 2:
        yield (
            f"The layer is not all sand: {fine:.0%} of its readings behave like clay (I_SBT above "
            f"{CLAY_INDEX}), for which the correlation does not hold."
        )


def _covered(site: Site, layer: Layer) -> float:
    gaps = np.diff(layer.depth)
    return float(gaps[gaps <= 2.5 * max(site.fit.spacing, np.median(gaps))].sum())


def _readings(site: Site, layer: Layer, profile: Profile) -> Iterator[str]:
    asked, covered = site.how.bottom - site.how.top, _covered(site, layer)
    if covered < 0.9 * asked - site.fit.spacing:
        yield (
            f"Usable readings cover only {covered:.1f} m of the {asked:g} m "
            f"asked for, between {layer.depth[0]:.2f} and {layer.depth[-1]:.2f} m."
        )
    if layer.in_layer["non-positive"] > 0.02 * len(layer.depth):
        yield (
            "The non-positive rows that were left out may be the weakest soil, so the strength may be "
            "overstated. Check the cone's zero and --unit-weight."
        )
    residual = site.fit.trend.residual(profile)
    distance = np.abs(residual - np.median(residual))
    outlying = distance > 5 * 1.4826 * np.median(distance)  # five robust standard deviations
    if outlying.any():
        yield (
            f"Readings far from the trend: {outlying.sum()}, the farthest at "
            f"{layer.depth[distance.argmax()]:.2f} m. They are kept, and may distort the fit; "
            "look for a seam, another layer or a fault of the cone."
        )


def _extent(site: Site) -> Iterator[str]:
    fit = site.fit
    covered = sum(_covered(site, layer) for layer in site.layers.values())
    lengths = covered / fit.theta.value
    if lengths < FEWEST_LENGTHS or covered + fit.spacing < 2:
        yield (
            f"The layer is too short for firm estimates: its {covered:.1f} m of readings span "
            f"{lengths:.1f} correlation lengths, where 2 m and {FEWEST_LENGTHS} lengths are wanted. "
            "Try the upper ends of the intervals too."
        )
    # What the mechanism under the study's footing needs, which is deeper in sand.
    if (thickness := np.ptp(fit.trend.depths)) < (2 if isinstance(site.soil, Clay) else 4):
        yield (
            f"The study takes the ground below these {thickness:.1f} m as rigid, which strengthens the "
            "footing. Raise soil.depth, or describe that ground in soil.layers."
        )
    if fit.theta.value < 2 * fit.spacing:
        yield f"Readings {fit.spacing:.2f} m apart cannot resolve so short a correlation length."


def _clay_trend(site: Site) -> Iterator[str]:
    top, bottom = site.mean_trend
    if top < bottom / 10:
        yield (
            f"The trend leaves only {top:.2g} kPa at the top of the layer, where the footing stands. "
            "A straight line may not fit there: see the figure, and start the layer at the footing's base."
        )
    if bottom < top / 1.5:
        yield (
            f"The strength falls from {top:.0f} to {bottom:.0f} kPa. If that is a crust over softer clay, "
            "fit each on its own and put them in soil.layers."
        )


def _sand(site: Site, sand: Sand) -> Iterator[str]:
    top, bottom = fit_trend(site.profiles).strengths
    if abs(top - bottom) > 3:
        yield (
            f"The friction angle runs from {top:.0f} to {bottom:.0f} degrees, but the study has one mean and "
            "takes the rest as scatter. Choose a thinner layer, or put several in soil.layers."
        )
    if not 28 <= site.mean <= 45:
        yield f"A mean friction angle of {site.mean:.0f} degrees is unusual; check the soil and the units."
    if site.fit.trend.depths[0] < 1:
        yield "In the top metre the stress is so low that the correlation may overstate the friction angle."
    if sand.water_table_source.startswith("assumed"):
        yield "The water table is taken at the ground; give its depth with --water-table."


def _pooling(site: Site) -> Iterator[str]:
    layers = site.layers.values()
    means = [np.exp(site.fit.trend.residual(profile).mean()) for profile in site.profiles]
    if max(means) > 1.5 * min(means):
        yield (
            f"The strongest sounding is {max(means) / min(means):.1f} times the weakest. They share one "
            "trend, so the difference counts as scatter and lengthens the vertical correlation; "
            "check that they are in the same soil."
        )
    if len({layer.correction.startswith("q_c stands") for layer in layers}) > 1:
        yield "Only some of the soundings are corrected for pore pressure, which adds to the scatter."
    levels = [layer.sounding.ground_level for layer in layers if np.isfinite(layer.sounding.ground_level)]
    if levels and np.ptp(levels) > site.fit.theta.value / 2:
        yield (
            f"The ground's level differs by {np.ptp(levels):.2f} m between soundings. They are compared "
            "at equal depths, so where the layers are level the horizontal length is understated."
        )
