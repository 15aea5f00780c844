"""What was read and estimated, in words."""

from collections.abc import Iterator

from bearcal.soundings.layer import describe_rows
from bearcal.soundings.site import Site
from bearcal.soundings.soils import Clay
from bearcal.yaml_text import number


def describe(site: Site) -> Iterator[str]:
    how, soil, fit, ratios = site.how, site.soil, site.fit, site.ratios
    for (title, layer), profile in zip(site.layers.items(), site.profiles, strict=True):
        yield f"Sounding: {title}"
        yield from layer.sounding.notes
        yield f"Whole sounding: {describe_rows(layer.in_sounding)}"
        yield f"From {how.top:g} to {how.bottom:g} m: {describe_rows(layer.in_layer)}"
        own_mean = f"; its mean is {number(profile.strength.mean())} {soil.unit}"
        yield f"Cone resistance: {layer.correction}{own_mean if len(site.layers) > 1 else ''}"
    if len(site.layers) > 1:
        yield f"Pooled: {len(site.layers)} soundings, {len(ratios)} readings"
    if isinstance(soil, Clay):
        top, bottom = map(number, site.mean_trend)
        yield soil.formula
        yield f"Mean strength: {number(site.mean)} kPa; the trend runs from {top} to {bottom} kPa"
    else:
        if how.soil is None:
            yield "The layer behaves like sand, and is taken as drained; --soil clay overrules that."
        yield soil.formula
        yield f"Mean friction angle: {number(site.mean)} degrees"
    yield "{} about the {}: {} (90% interval {} to {}); the readings themselves scatter by {}".format(
        soil.variation_symbol,
        "trend" if isinstance(soil, Clay) else "mean",
        *map(number, (*fit.variation, ratios.std() / ratios.mean())),
    )
    yield "Vertical correlation length: {} m (90% interval {} to {} m)".format(*map(number, fit.theta))
    if len(site.layers) > 1:
        yield f"Horizontal correlation length: {site.horizontal.finding}"
