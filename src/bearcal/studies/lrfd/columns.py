"""The columns of each table. Swept settings follow the keys."""

from bearcal.limit_states.base import LimitState, TableNames
from bearcal.limit_states.bearing import Bearing

_AXES = "v_c", "theta", "r", "p_m", "phi_g", "width"
KEYS: dict[str, tuple[str, ...]] = {
    "failure_probability": ("method", "v_c", "theta", "r", "phi_g"),
    "resistance_factor": ("method", "v_c", "theta", "r", "p_m"),
    "worst_case": ("method", "v_c", "r", "p_m"),
    "delivered": ("method", "v_c", "r", "phi_g"),
    "published_audit": ("v_c", "r", "p_m"),
    "averaging_fit": ("fit",),
    "given_width": ("method", "limit_state", "v_c", "theta", "width"),
    "limit_states": ("method", "v_c", "r", "p_m_uls", "limit_state"),
    "recommended": ("method", "limit_state", "p_m"),  # and the axes of recommend.by
    # A key that a result's own table lacks is empty.
    "error_budget": ("table", "limit_state", *_AXES, "source"),
    "sensitivity": ("method", "limit_state", *_AXES, "source"),
}

AT_EACH_THETA = "resistance_factor", "failure_probability", "given_width"

# Only a simulation has these; they are empty for the theory.
_SAMPLE = ("effective_realisations", "mesh_correction", "cells_under_footing")
_EFFORT = ("largest_share", "unattainable", "solves_coarse", "solves_production", "solves_fine")
DIAGNOSTICS = (*_SAMPLE, "extrapolation", *_EFFORT)

_PROBABILITY = ("p_f", "p_f_se", "beta", "beta_se")
_WIDTH = ("mean_width", "mean_width_se")
_GAMMA = ("gamma", "gamma_se")
_ERRORS = ("rms_error", "highest_error", "lowest_error")
VALUES: dict[str, tuple[str, ...]] = {
    "failure_probability": (*_PROBABILITY, "realisations", *_SAMPLE, *_EFFORT),
    "resistance_factor": ("phi_g", "phi_g_se", "beta", "realisations", *DIAGNOSTICS, *_GAMMA),
    "worst_case": ("theta", "phi_g", "phi_g_se", "at_end", "beta", *_WIDTH, "realisations", *_GAMMA),
    "delivered": ("theta", *_PROBABILITY, "at_end", "realisations"),
    "published_audit": ("theta", "phi_g", *_PROBABILITY, "realisations"),
    "averaging_fit": ("averaging_fraction", "averaging_fraction_se", *_ERRORS, "cells"),
    "given_width": (*_PROBABILITY, "realisations", *_SAMPLE, *_EFFORT),
    "limit_states": ("p_m", "theta", "phi_g", *_PROBABILITY, "governs", "mean_width"),
    "recommended": (
        *("phi_g", "gamma", "beta_min", "beta_min_se", "beta_max", "beta_max_se"),
        *("least_phi_g", "least_phi_g_se", "governing", "at_end", "mean_area"),
    ),
    "error_budget": ("error", "quantity", "value"),
    "sensitivity": ("share", "share_se"),
}


def whole_errors(name: str) -> dict[str, str]:
    """The column of each whole error, with that of its standard error. They follow all the others."""
    return {f"{one.removesuffix('_se')}_error": one for one in VALUES[name] if one.endswith("_se")}


def kind_of(table: str) -> str:
    """Every limit state has a table like each of collapse's, and jobs label their rows by the latter."""
    if table in KEYS:
        return table
    return next(
        like
        for ending, like in zip(TableNames.starting(""), Bearing.tables, strict=True)
        if table.endswith(ending)
    )


def named_for(state: LimitState, table: str) -> str:
    """The inverse of `kind_of`."""
    return dict(zip(Bearing.tables, state.tables, strict=True)).get(table, table)
