"""The closed forms' variance, by its source."""

import numpy as np

from bearcal.arrays import Array
from bearcal.soil.random_soil import Transform
from bearcal.theory.closed_form import ClosedForm, Designed, Ground


def ground_variances(
    theory: ClosedForm, ground: Ground, designed: Designed, within: Array, shared: Array
) -> Array:
    """From c, φ, the modulus and the measurement. They add up to `ClosedForm.variance`.

    What correlated properties have in common counts for the first of them, as in the simulation.
    """
    mixing = Transform(theory.layer, ("ln_c", "phi", "ln_young"), 0.0).mixing
    zone, reading = (
        mixing.T @ (one * ground.deviations) for one in (designed.per_zone, designed.per_reading)
    )
    of_soil = zone**2 * within + 2 * zone * reading * shared + reading**2 * ground.sampled
    of_errors = ((designed.per_reading * ground.errors) ** 2).sum(axis=0)
    return np.vstack([np.maximum(of_soil, 0.0), of_errors])


def of_design(theory: ClosedForm, v_c: Array, theta: Array, r: Array, phi_g: Array) -> Array:
    ground = theory.ground(v_c, theta, r, phi_g)
    designed = theory.design(ground, phi_g)
    terms = theory.zone_terms(ground, theory.width_of_zone(ground, designed, phi_g))
    return ground_variances(theory, ground, designed, *terms)


def of_width(theory: ClosedForm, v_c: Array, theta: Array, width: Array) -> Array:
    ground, zone = theory.ground(v_c, theta), theory.zone(width)
    ln_resistance, per_zone = theory.resistance(ground.to_median, width)
    designed = Designed(width, ln_resistance, per_zone, 0 * per_zone)
    return ground_variances(theory, ground, designed, theory.correlation(zone, zone, theta), 0 * width)
