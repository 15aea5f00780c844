"""The report of a circular study."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bearcal.studies.circular import figures, published, reading
from bearcal.studies.circular.answer import answer
from bearcal.studies.circular.cautions import cautions
from bearcal.studies.circular.settings import Study
from bearcal.studies.presentation import Picture, Presentation, Section

Tables = Mapping[str, pd.DataFrame]

_SENSITIVITIES = {
    "distribution": "Failure probability under a vertical load, by distribution and correlation",
    "variation": "Failure probability under a vertical load, by coefficient of variation",
    "inclination": "Failure probability by the load's inclination α to the vertical",
}


def present(study: Study, tables: Tables) -> Presentation:
    is_papers = published.applies(study)
    sections = [_interaction(tables, is_papers)]
    if "uls" in tables:
        sections.append(
            _ultimate(published.beside(tables["uls"], published.TABLE_3) if is_papers else tables["uls"])
        )
    if "sls" in tables:
        sls = published.beside(tables["sls"], published.TABLE_4) if is_papers else tables["sls"]
        sections.append(_serviceability(study, sls))
    if "sensitivity" in tables:
        pictures = [
            Picture(f"sensitivity_{name}", f"{_SENSITIVITIES[name]}.", figures.sensitivity(rows))
            for name, rows in tables["sensitivity"].groupby("study", sort=False)
        ]
        sections.append(Section("Sensitivity", pictures))
    sections.append(Section("Accuracy", [reading.accuracy(tables["accuracy"])]))
    return Presentation(
        "A circular footing under inclined load",
        sections,
        _assumptions(study),
        cautions(study, tables),
        answer=answer(study, tables),
    )


def _interaction(tables: Tables, is_papers: bool) -> Section:
    peaks = tables["peak"]
    top = peaks.iloc[0]
    text = (
        f"The mean soil carries a vertical load of {tables['interaction'].vertical.iloc[-1]:.0f} kN. "
        f"It carries the greatest horizontal load, {top.horizontal:.0f} kN, at V = {top.vertical:.0f} kN. "
        f"Loads inclined more than {top.inclination:.1f}° to the vertical fail mainly by sliding, "
        "and the others by punching."
    )
    paper = published.PEAK if is_papers else None
    if paper:
        peaks = peaks.assign(**{f"{name}_paper": pd.Series([value]) for name, value in paper.items()})
    diagram = figures.interaction(tables.get("contours", tables["interaction"]), peaks, paper)
    return Section(
        "Interaction diagram",
        [
            text,
            Picture(
                "interaction",
                "Collapse loads (F = 1) and other contours of F. Dots mark their peaks.",
                diagram,
            ),
            reading.peaks(peaks),
            *([_mechanisms(tables["mechanisms"])] if "mechanisms" in tables else []),
        ],
    )


def _mechanisms(fields: pd.DataFrame) -> Picture:
    caption = (
        "Shear strain at collapse in the plane of the load, from punching (top) to sliding (bottom). "
        f"H acts to the right. The soil is the solved one nearest the mean: φ = {fields.friction[0]:g}° and "
        f"γR tan φ / c = {fields.weight[0]:g}."
    )
    return Picture("mechanisms", caption, figures.mechanisms(fields))


def _ultimate(table: pd.DataFrame) -> Section:
    caption = (
        "The factor of safety by strength reduction, the Hasofer-Lind index and the failure probability."
    )
    return Section(
        "Ultimate limit state", [Picture("uls", caption, figures.ultimate(table)), reading.ultimate(table)]
    )


def _serviceability(study: Study, table: pd.DataFrame) -> Section:
    limits = study.serviceability
    caption = (
        f"The probabilities of a vertical displacement above {1000 * limits.vertical_limit:g} mm, of a "
        f"horizontal one above {1000 * limits.horizontal_limit:g} mm, and of either."
    )
    items = Picture("sls", caption, figures.serviceability(table)), reading.serviceability(table)
    correlations = table.mode_correlation.dropna()
    if correlations.empty:
        return Section("Serviceability", items)
    text = (
        f"The two modes have a correlation of at least {np.floor(1000 * correlations.min()) / 1000:.3f}. The "
        "nearer it is to 1, the nearer the probability of either is to the larger of the two."
    )
    return Section("Serviceability", [*items, text])


def _assumptions(study: Study) -> list[str]:
    soil, ground = study.soil, study.serviceability
    assumptions = [
        f"The footing is rigid, rough and free to tilt, of radius {study.footing.radius:g} m. It is on the "
        "surface. The load acts at the centre of its base, which is as strong as the soil.",
        f"The soil is uniform Mohr-Coulomb material of unit weight {soil.unit_weight:g} kN/m³, with no water "
        f"table and no tension cut-off. Its dilation angle is {soil.dilation_ratio:.3g} φ at every strength.",
        "Collapse loads are those of a half-space, by finite element limit analysis. A dilation angle "
        "below φ enters them through Davis's (1968) reduced strength.",
        "The loads are certain, and probabilities are first-order estimates.",
    ]
    if "sls" in study.limit_states:
        assumptions.append(
            "Displacements are elasto-plastic, with non-associated flow, the mean c and φ, and "
            f"K_0 = {soil.at_rest:.3g}. V and H grow together. The soil is a cylinder "
            f"{ground.soil_radius_over_r:g} R in radius and {ground.soil_depth_over_r:g} R deep."
        )
    return assumptions
