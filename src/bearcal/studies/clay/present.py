"""The report of a clay study."""

from collections.abc import Mapping

import pandas as pd

from bearcal.studies.clay import figures, reading, realisation_figures
from bearcal.studies.clay.answer import answer
from bearcal.studies.clay.labels import describe
from bearcal.studies.clay.settings import Study, nearest
from bearcal.studies.presentation import Item, Presentation, Section

NOTABLE_BIAS = 0.02
FEW_REALISATIONS = 100


def present(study: Study, tables: Mapping[str, pd.DataFrame]) -> Presentation:
    bearing = tables["bearing_factor"]
    sections = [_bearing_factor(bearing), _design_failure(study, tables)]
    if bearing.v_c.max() > 0 and "realisations" in tables:
        sections.append(_distribution(study, bearing, tables["realisations"]))
    if "mesh_bias" in bearing:
        sections.append(_mesh_bias(study, bearing))
    warnings = _warnings(study, bearing) + _heavy_tails(tables["design_failure"])
    if "curves" in tables and "deformation" in tables:
        where = describe(study.curves_point)
        pictures = [
            realisation_figures.load_displacement(tables["curves"], where),
            *realisation_figures.mechanism(tables["deformation"], f"realisation 0 at {where}"),
        ]
        sections.append(Section("Single realisations", pictures))
        warnings += realisation_figures.unfinished(tables["curves"])
    files = {"tables/curves.csv": tables["curves"].to_csv(index=False).encode()} if "curves" in tables else {}
    return Presentation(
        "Bearing capacity of random undrained clay",
        sections,
        _assumptions(study),
        warnings,
        files,
        answer(study, tables),
    )


def _bearing_factor(bearing: pd.DataFrame) -> Section:
    items: list[Item] = [
        "N_c is the bearing capacity over the mean strength, and is 5.14 in uniform clay.",
        reading.estimates("mean_nc", "The mean of N_c", bearing, "mean_nc", 2),
        figures.mean_factor(bearing),
        reading.estimates("cov_nc", "The coefficient of variation of N_c", bearing, "cov_nc", 3),
        figures.variation(bearing),
    ]
    return Section("Bearing capacity factor", items)


def _design_failure(study: Study, tables: Mapping[str, pd.DataFrame]) -> Section:
    failure = tables["design_failure"]
    items: list[Item] = [
        "A design fails if the capacity is below Prandtl's, for the mean strength, divided by the factor of "
        "safety F. The load is certain.",
        figures.failure_against_variation(failure),
        figures.failure_by_factor(failure, nearest(study.grid.theta_over_b, 1)),
    ]
    if max(study.grid.v_c) > 0:
        items.append(figures.failure_against_factor(tables["bearing_factor"], failure))
    items += [reading.factors(tables["required_factor"])]
    items += [reading.probabilities(failure, counted) for counted in (False, True)]
    return Section("Design failure", items)


def _distribution(study: Study, bearing: pd.DataFrame, realisations: pd.DataFrame) -> Section:
    v_c = nearest(tuple(bearing.v_c), 1)
    theta = nearest(tuple(bearing.theta_over_b[bearing.v_c == v_c]), 2)
    row, sample = (rows[(rows.v_c == v_c) & (rows.theta_over_b == theta)] for rows in (bearing, realisations))
    return Section("Lognormal fit", [figures.histogram(sample.nc, row.iloc[0]), reading.goodness(bearing)])


def _mesh_bias(study: Study, bearing: pd.DataFrame) -> Section:
    count = min(study.simulation.mesh_check, study.simulation.realisations)
    items: list[Item] = [
        "Elements of finite size cannot follow every weak path. To measure that, the first "
        f"{count} realisations were also solved on two graded meshes, and extrapolated to no element size.",
        reading.estimates(
            "mesh_bias", "How far the mean of N_c is too high, per cent", bearing, "mesh_bias", 1, 0.01
        ),
        reading.estimates(
            "mean_nc_extrapolated", "The mean without that bias", bearing, "mean_nc_extrapolated", 2
        ),
    ]
    return Section("Bias of the mesh", items)


def _warnings(study: Study, bearing: pd.DataFrame) -> list[str]:
    warnings, remedy = [], "For design, set simulation.mesh to extrapolated."
    if "mesh_bias" in bearing:
        worst = bearing.loc[bearing.mesh_bias.idxmax()]
        if worst.mesh_bias > NOTABLE_BIAS:
            warnings.append(
                f"The uniform mesh, as in the paper, overestimates the mean of N_c: by "
                f"{100 * worst.mesh_bias:.0f} % at worst ({describe(worst)}). So it also underestimates "
                f"the probability of failure. {remedy}"
            )
    elif study.simulation.mesh == "uniform":
        warnings.append(
            f"The uniform mesh overestimates N_c, and this study did not measure by how much. {remedy}"
        )
    if study.simulation.realisations < FEW_REALISATIONS:
        warnings.append(
            f"With under {FEW_REALISATIONS} realisations, the standard errors are themselves rough."
        )
    return warnings


def _heavy_tails(failure: pd.DataFrame) -> list[str]:
    excess = (failure.p_f_counted - failure.p_f) / failure.p_f_counted_se
    excess = excess[(excess > 2.5) & (failure.p_f_counted > 1.5 * failure.p_f)]
    if excess.empty:
        return []
    worst = failure.loc[excess.idxmax()]
    return [
        f"The lognormal fit underrates weak clay: at {describe(worst)} it gives {worst.p_f:.2g}, but "
        f"{worst.p_f_counted:.2g} was counted. Small fitted probabilities, and the factors of safety found "
        "from them, are then unsafe."
    ]


def _assumptions(study: Study) -> list[str]:
    simulation, soil, (rows, columns) = study.simulation, study.soil, study.cells
    stretched = "" if soil.anisotropy == 1 else f" Horizontally θ is {soil.anisotropy:g} times as long."
    generator = "exactly" if simulation.generator == "exact" else "by Local Average Subdivision"
    meshes = {
        "uniform": "a mesh with one eight-node element to a cell",
        "extrapolated": "two graded meshes, extrapolated to no element size",
    }
    scaled = " Each is scaled by the factor that makes uniform clay give 5.14." * simulation.scale_to_prandtl
    return [
        f"A rigid, {'rough' if study.footing.rough else 'smooth'} strip footing settles without tilting "
        f"into the surface of a Tresca clay, {soil.width_over_b:g} B wide between smooth walls and "
        f"{soil.depth_over_b:g} B deep on a rough base.",
        f"The strength is lognormal, and its logarithm has the correlation exp(−2|τ|/θ).{stretched} "
        f"It is generated {generator}, as averages over {columns} × {rows} square cells. Variation within a "
        "cell is lost, which matters once θ nears the cell's size.",
        f"Capacities come from the {simulation.solver} solver, on {meshes[simulation.mesh]}.{scaled}",
        f"Each point has {simulation.realisations:,} realisations. Points share random numbers, so their "
        "errors are correlated. At θ = ∞ the moments and the fit are exact.",
        "A lognormal is fitted to the mean and standard deviation of ln N_c. A fitted probability below "
        f"about {10 / simulation.realisations:.2g} rests on that shape, which the sample cannot confirm.",
    ]
