"""Which design sheets a study has."""

from dataclasses import replace

from bearcal.limit_states.bearing import Bearing
from bearcal.limit_states.settlement import Settlement
from bearcal.studies.jobs import Job, Plan, Stage
from bearcal.studies.lrfd.collapse_rule import backfill_share, load_cases_of
from bearcal.studies.lrfd.job_params import Sheet, Sheets
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.settings import Study

SHEET = Stage("lrfd_table", "bearcal.studies.lrfd.sheet_job:run", "design_sheet")
_KEYS = ("given", "footing_width", "combination", "load_case", "check")


def sheet_of(model: Model, phi_g: float, widths: tuple[float, ...] = ()) -> Sheet:
    """Settlement is on it where a code gives its factor."""
    names = (one.name if one else "as given" for one in model.design.load_factors)
    cases = load_cases_of(model.design, model.loads, backfill_share(model.footing, model.profile()))
    settles = Settlement.name in model.limit_states
    factor = model.todays_factor(model.state(Settlement.name)) if settles else None
    return Sheet(model.problem(), tuple(zip(names, cases, strict=True)), phi_g, factor, widths)


def with_sheet(study: Study, plan: Plan) -> Plan:
    """The table is there if the study has factors of its own, from a code or from `design.factors`."""
    if Bearing.name not in study.limit_states or not (study.cases or study.own_factor()):
        return plan
    grid = study.grid.model_copy(update={"leading": None})
    each = tuple(
        (swept, sheet_of(model, factor, grid.width or ()))
        for swept, model in study.variants(grid)
        if (factor := model.own_factor())
    )
    if not each:
        return plan
    job = Job(SHEET, Sheets(each), seconds=0.1 + 0.01 * len(each))
    keys = {"design_sheet": (*grid.sweeps, *_KEYS)}
    return replace(plan, tables={**plan.tables, "design_sheet": job}, keys={**plan.keys, **keys})
