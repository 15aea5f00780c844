"""The tables of a clay study, from its realisations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Never

import pandas as pd

from bearcal.studies.clay.parameters import POINT, PRANDTL, Point, SafetyFactors, Scaling, TargetProbabilities
from bearcal.studies.clay.statistics import Estimate, Sample, corrected_mean


def realisations(params: Scaling, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """`nc` is the reported factor, and `nc_uniform` the same in uniform clay."""
    table = pd.concat(inputs, ignore_index=True)[[*POINT, "realisation", "nc_solved", "nc_uniform"]]
    if params.scale_to_prandtl:
        return table.assign(nc=PRANDTL * (table.nc_solved / table.nc_uniform), nc_uniform=PRANDTL)
    return table.assign(nc=table.nc_solved)


def _samples(table: pd.DataFrame) -> Iterator[tuple[dict[str, float], Sample]]:
    for (v_c, theta), rows in table.groupby(list(POINT)):
        exact = (float(rows.nc_uniform.iloc[0]), v_c) if Point(v_c, theta).is_uniform else None
        yield {"v_c": v_c, "theta_over_b": theta}, Sample(rows.nc.to_numpy(), exact)


def _columns(**estimates: Estimate) -> dict[str, float]:
    return {
        name + suffix: value
        for name, pair in estimates.items()
        for suffix, value in zip(("", "_se"), pair, strict=True)
    }


def bearing_factor(params: Mapping[str, Never], inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    table, *checks = inputs
    extrapolated = {(check.v_c[0], check.theta_over_b[0]): check.nc_solved.to_numpy() for check in checks}
    rows = []
    for point, sample in _samples(table):
        (mean, sd, variation), (mean_ln, sd_ln), (gap, p_value) = (
            sample.moments(),
            sample.fit(),
            sample.goodness(),
        )
        row = point | _columns(mean_nc=mean, sd_nc=sd, cov_nc=variation, mean_ln_nc=mean_ln, sd_ln_nc=sd_ln)
        row |= {"fit_distance": gap, "fit_p_value": p_value, "realisations": len(sample.values)}
        if checks:
            (ratio, error), better = corrected_mean(
                sample.values, extrapolated[point["v_c"], point["theta_over_b"]]
            )
            if sample.exact:
                error, better = 0.0, (ratio * mean[0], 0.0)
            row |= _columns(mesh_bias=(1 / ratio - 1, error / ratio**2), mean_nc_extrapolated=better)
        rows.append(row)
    return pd.DataFrame(rows)


def design_failure(params: SafetyFactors, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame(
        point
        | {"safety_factor": float(factor)}
        | _columns(
            p_f=sample.fitted_below(PRANDTL / factor), p_f_counted=sample.counted_below(PRANDTL / factor)
        )
        for point, sample in _samples(inputs[0])
        for factor in params.safety_factor
    )


def required_factor(params: TargetProbabilities, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    def factor(quantile: float, error: float) -> Estimate:
        return PRANDTL / quantile, PRANDTL * error / quantile**2

    return pd.DataFrame(
        point
        | {"p_m": p_m}
        | _columns(
            safety_factor=factor(*sample.fitted_quantile(p_m)),
            safety_factor_counted=factor(*sample.counted_quantile(p_m)),
        )
        for point, sample in _samples(inputs[0])
        for p_m in params.p_m
    )
