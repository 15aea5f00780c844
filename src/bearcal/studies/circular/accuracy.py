"""The errors of the model, measured in every study. Each row sets a value beside a better one."""

from itertools import product

import numpy as np
import pandas as pd

from bearcal.numerics.circular.envelope import FootingOnSoil
from bearcal.studies.circular.parameters import AccuracyCheck
from bearcal.studies.circular.solved import Inputs, curves_of, envelope_of

Row = tuple[str, str, float, str, float, float]


def _table(rows: list[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["check", "case", "friction", "mesh", "value", "reference"])
    return table.assign(error=table.value / table.reference - 1)


def exact_rows(params: AccuracyCheck, inputs: Inputs) -> pd.DataFrame:
    """Collapse pressures over c, and the elastic settlement, against exact solutions on one mesh."""
    rays, punches = inputs
    rows = [
        ("exact", ray.case, ray.friction, params.mesh, ray.load / np.pi, ray.exact)
        for ray in rays.itertuples()
    ]
    # The boundary's effect falls as 1 / size. Mossakovskii (1954) solved the bonded punch on a half-space.
    half_space = np.polynomial.polynomial.polyfit(1 / punches["size"], punches.settlement, 1)[0]
    poisson = punches.poisson[0]
    exact = (1 + poisson) * (1 - 2 * poisson) / (2 * np.log(3 - 4 * poisson))
    return _table(
        [
            *rows,
            ("exact", f"elastic punch, bonded, ν = {poisson:g}", np.nan, params.mesh, half_space, exact),
        ]
    )


def mesh_rows(params: AccuracyCheck, inputs: Inputs) -> pd.DataFrame:
    """Inclined collapse loads on the study's mesh, against the next finer."""
    own, finer = inputs
    return _table(
        [
            ("mesh", _label(ray), ray.friction, params.mesh, ray.load, finer.load[ray.Index])
            for ray in own.itertuples()
        ]
    )


def collapse_interpolation_rows(params: AccuracyCheck, inputs: Inputs) -> pd.DataFrame:
    envelope, rows = envelope_of(inputs[0]), []
    for ray in inputs[1].itertuples():
        friction, inclination = np.radians([ray.friction, ray.inclination])
        footing = FootingOnSoil(1, 1, friction, ray.weight / np.tan(friction), 1)
        load = np.hypot(*envelope.collapse_along(footing, inclination))
        rows.append(("interpolation", _label(ray), ray.friction, params.mesh, load, ray.load))
    return _table(rows)


def dilation_rows(params: AccuracyCheck, inputs: Inputs) -> pd.DataFrame:
    """Davis's collapse load, against the greatest load reached with the true flow rule on the same mesh."""
    rows = []
    for curve in inputs:
        label = f"φ = {curve.friction[0]:g}°, α = {curve.inclination[0]:g}°"
        rows.append(("dilation", label, curve.friction[0], params.mesh, curve.limit[0], curve.load.max()))
    return _table(rows)


def displacement_rows(params: AccuracyCheck, inputs: Inputs) -> pd.DataFrame:
    """Interpolated displacements, against curves between the others, on a finer mesh in shorter steps."""
    curves, rows = curves_of(inputs[0]), []
    for direct, share in product(inputs[1:], (0.3, 0.6)):
        state = direct.loc[(direct.load / direct.limit - share).abs().idxmin()]
        values = curves.displacements(state.load, np.radians(state.inclination), state.poisson)
        for name, value in zip(("settlement", "translation"), values, strict=True):
            label = f"{name} near {share:g} of collapse, α = {state.inclination:g}°"
            rows.append(("displacement", label, state.friction, params.mesh, value, state[name]))
    return _table(rows)


def _label(ray: pd.Series) -> str:
    return f"φ = {ray.friction:g}°, γR tan φ / c = {ray.weight:g}, α = {ray.inclination:g}°"
