"""The jobs of a Terzaghi study."""

from functools import partial

from bearcal.studies.jobs import BASE_MEGABYTES, Gathering, Job, Plan, Stage
from bearcal.studies.terzaghi.parameters import (
    Capacities,
    Distributions,
    MonteCarlo,
    Scatter,
    StoppingRule,
    WorkbookCheck,
)
from bearcal.studies.terzaghi.settings import FOOTING, TAIL_DRAWS, Study

CAPACITY = Stage("terzaghi_capacity", "bearcal.studies.terzaghi.simulate:capacity_table")
GATHER = Stage("terzaghi_gather", "bearcal.studies.gathering:gather")
DISTRIBUTION = Stage("terzaghi_distribution", "bearcal.studies.terzaghi.simulate:distribution_table")
WORKBOOK_ERROR = Stage("terzaghi_workbook_error", "bearcal.studies.terzaghi.interpolation:error_table")

ROW_KEY = (*FOOTING, "reliability")
CHECKED_SOILS = 120  # pairs of c and φ at which the workbook is compared with simulation
SECONDS_PER_DRAW, MEGABYTES_PER_DRAW = 3e-8, 2e-4


def plan(study: Study) -> Plan:
    grid, sampling = study.grid, vars(_monte_carlo(study))
    footing_seconds = SECONDS_PER_DRAW * study.simulation.realisations
    drawing = partial(Job, megabytes=BASE_MEGABYTES + MEGABYTES_PER_DRAW * study.simulation.realisations)

    slices = tuple(
        drawing(
            CAPACITY,
            Capacities(**sampling, axes=grid.axes | {"phi": (phi,)}),
            seconds=1 + footing_seconds * grid.combinations / len(grid.phi),
        )
        for phi in grid.phi
    )
    capacity = Job(GATHER, Gathering(ROW_KEY), needs=slices)

    plotted = tuple(footing.model_dump() for footing in study.plotted)
    distribution = drawing(DISTRIBUTION, Distributions(**sampling, footings=plotted, tail_draws=TAIL_DRAWS))

    exhibits = {}
    if study.workbook:
        exhibits["workbook_error"] = drawing(
            WORKBOOK_ERROR,
            WorkbookCheck(**sampling, order=FOOTING, soils=CHECKED_SOILS),
            needs=(capacity,),
            seconds=1 + footing_seconds * (10 * CHECKED_SOILS if grid.combinations > 1 else 1),
        )
    tables = {"capacity": capacity, "distribution": distribution}
    return Plan(tables, exhibits, keys=dict.fromkeys(tables, ROW_KEY))


def _monte_carlo(study: Study) -> MonteCarlo:
    rule, grid = study.simulation.convergence, study.grid
    stop = StoppingRule(rule.tolerance, rule.batch, max(rule.batch, grid.fewest_draws)) if rule else None
    scatter = study.soil.as_parameters(Scatter)
    return MonteCarlo(study.seed, scatter, grid.reliability, study.simulation.realisations, stop)
