"""The designer: reads the soundings, takes characteristic values, and sizes the footing by the rules."""

import math
from collections.abc import Collection
from typing import NamedTuple, get_args

import numpy as np

from bearcal.arrays import Array
from bearcal.calibration.case import Case
from bearcal.design.characteristic import caution, per_variance
from bearcal.design.rule import Characteristic, per_ln_phi_g
from bearcal.limit_states.averaging import read_layers
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.problem import Problem
from bearcal.soil.investigation import Readings
from bearcal.soil.profile import Layer, Property
from bearcal.soil.random_soil import RandomSoil, deviation_of

_STEEPEST = math.radians(75)
_STEP = 1e-6


class _Core(NamedTuple):
    """What the soundings read of one layer."""

    place: int
    cells: np.ndarray  # flat indices
    shares: Array
    residual: float  # deviation of the part of the readings' mean that the cells do not hold
    errors: Array  # by property: the deviation of the error of measurement
    caution: Array  # by property
    within: Array  # by property: the variance of the readings within their cells


class Design(NamedTuple):
    width: float
    soil: Characteristic  # as the governing rule takes it
    state: LimitState  # whose rule governs
    factor: float
    readings: Array  # (properties, layers): characteristic deviations from the profile
    read: list[Array]  # the properties of the cells that each core reads


def characteristic_soil(state: LimitState, readings: Array) -> Characteristic:
    """As its rule takes it. `readings` has the properties along its first axis, and layers along its last."""
    mean_phi = np.array([layer.friction.mean for layer in state.problem.profile.layers])
    phi = np.minimum(np.maximum(mean_phi + readings[1], 0.0), _STEEPEST) * (mean_phi > 0)
    return state.design_ground.soil(np.exp(readings[0]), phi, np.exp(readings[2]))


def _cautions(
    problem: Problem, layer: Layer, read: Readings, v_c: float, names: Collection[Property]
) -> Array:
    variances = read.errors**2
    variances += read.uncertainty * np.square(
        [deviation_of(name, layer, v_c) * (name in names) for name in get_args(Property)]
    )
    return np.array([caution(problem.characteristic, float(variance)) for variance in variances])


def cautions(state: LimitState, v_c: float, theta: float, r: float) -> Array:
    """What the designer takes off the mean readings, by property and layer."""
    problem = state.problem
    found = np.zeros((3, len(problem.profile.layers)))
    for place in read_layers(problem.profile, problem.investigation):
        layer = problem.profile.random_layers[place]
        read = problem.investigation.of(layer, v_c, theta, r, problem.shape.dimensions)
        found[:, place] = _cautions(problem, layer, read, v_c, state.properties)
    return found


class Designer:
    """Besides the fields, a design takes `dimension` standard normal variables.

    For each property there is the error of measurement, and then a residual for each layer. That gives a
    sounding its true variance where it straddles cells or is narrower than they are.
    """

    def __init__(self, case: Case, soils: RandomSoil) -> None:
        self._case, self._soils = case, soils
        read = case.problem.investigation
        self._biases = np.array([error.mean for error in read.errors])
        self._slots = [("ln_c", "phi", "ln_young").index(name) for name in soils.names]
        kind = case.problem.characteristic
        self._per_variance = np.array([per_variance(kind) * (name != "phi") for name in soils.names])
        layers = case.problem.profile.layers
        self._cores = [self._core(k) for k, layer in enumerate(layers) if read.reads(layer)]
        self._layers = len(layers)
        self.dimension = 3 + len(soils.names) * len(self._cores)

    def _core(self, place: int) -> _Core:
        case, problem, cells = self._case, self._case.problem, self._soils.cells
        layer, shares = problem.profile.random_layers[place], np.zeros(cells.shape)
        read = problem.investigation.of(layer, case.v_c, case.theta, case.r, problem.shape.dimensions)
        for share, box in read.cores:
            covered, parts = cells.under(box)
            np.add.at(shares.reshape(-1), covered, share * parts)
        true = float(read.variance)
        own = shares[None, cells.rows[place]]
        held = float((own * self._soils.exact_field(place).covariance_times(own)).sum())
        cautions = _cautions(problem, layer, read, case.v_c, self._soils.names)
        covered = np.flatnonzero(shares)
        residual = math.sqrt(true - held) if true - held > 1e-4 * true else 0.0
        hidden = own.reshape(own.shape[1], -1).sum(axis=1) @ self._soils.variance_within(place)
        within = np.square(self._soils.transforms[place].deviations) * hidden
        return _Core(place, covered, shares.ravel()[covered], residual, read.errors, cautions, within)

    def design(self, fields: Array, normals: Array, phi_g: float) -> Design:
        case, count = self._case, len(fields)
        flat, residuals = fields.reshape(count, -1), normals[3:].reshape(-1, count, 1)
        readings, read = np.zeros((3, self._layers)), []
        for core, residual in zip(self._cores, residuals, strict=True):
            gaussians = flat[:, core.cells] + core.residual * residual
            values = self._soils.transforms[core.place].properties(gaussians, np.empty(gaussians.shape))
            mean = values @ core.shares
            if self._per_variance.any():
                mean += self._per_variance * ((values - mean[:, None]) ** 2 @ core.shares + core.within)
            readings[self._slots, core.place] = mean
            readings[:, core.place] += self._biases + core.errors * normals[:3] - core.caution
            read.append(values)
        designs = []
        for state, factor in case.designs(phi_g):
            soil = characteristic_soil(state, readings)
            designs.append(
                Design(case.width or float(state.width(factor, soil)), soil, state, factor, readings, read)
            )
        return max(designs, key=lambda design: design.width)

    def by_layer(self, values: Array) -> tuple[float, Array]:
        """From a number for each variable: the errors' sum, and the residuals' by property and layer."""
        residuals = np.zeros((len(self._slots), len(self._soils.transforms)))
        residuals[:, [core.place for core in self._cores]] = values[3:].reshape(-1, len(self._slots)).T
        return float(values[:3].sum()), residuals

    def is_capped(self, design: Design) -> bool:
        return not self._case.width and design.state.is_capped(design.factor, design.soil)

    def per_ln_factor(self, design: Design) -> float:
        """Of ln(width)."""
        if self._case.width:
            return 0.0
        return float(per_ln_phi_g(design.state.rule, design.soil, design.state.factors(design.factor)))

    def _per_reading(self, design: Design) -> Array:
        """Derivatives of ln(width) in each layer's characteristic values, by forward differences."""
        state, slopes = design.state, np.zeros(design.readings.shape)
        for core in () if self._case.width else self._cores:
            for slot in {*self._slots, *np.flatnonzero(core.errors)}:
                step = np.zeros(slopes.shape)
                step[slot, core.place] = _STEP
                if (moved := characteristic_soil(state, design.readings + step)) != design.soil:
                    slopes[slot, core.place] = (
                        math.log(state.width(design.factor, moved) / design.width) / _STEP
                    )
        return slopes

    def gradient(self, design: Design) -> tuple[Array, Array]:
        """Of ln(width), in the fields and in the designer's own normal variables."""
        per_reading = self._per_reading(design)
        per_field = np.zeros(self._soils.shape)
        per_normal = [np.sum([per_reading[:, core.place] * core.errors for core in self._cores], axis=0)]
        for core, values in zip(self._cores, design.read, strict=True):
            centred = values - (values @ core.shares)[:, None]
            per_value = core.shares * (1 + 2 * self._per_variance[:, None] * centred)
            per_value *= per_reading[self._slots, core.place, None]
            per_gaussian = self._soils.transforms[core.place].pull_back(values, per_value)
            per_field.reshape(len(values), -1)[:, core.cells] = per_gaussian
            per_normal.append(core.residual * per_gaussian.sum(axis=1))
        return per_field, np.concatenate(per_normal)
