"""What an lrfd study shows. Any table or exhibit may be missing, as in a result of an earlier release."""

from bearcal.studies.lrfd.page import cautions, codes, figures, tables
from bearcal.studies.lrfd.page.answer import governing
from bearcal.studies.lrfd.page.assumptions import assumptions
from bearcal.studies.lrfd.page.cases import Tables, expected
from bearcal.studies.lrfd.page.comparison import comparison_tables
from bearcal.studies.lrfd.page.design_cautions import design_cautions
from bearcal.studies.lrfd.page.designed import loads_table, soil_table
from bearcal.studies.lrfd.page.section import sketch
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.soil_figure import soil_section
from bearcal.studies.presentation import Answer, Item, Presentation, Section


def present(study: Study, results: Tables) -> Presentation:
    cases = list(governing(study, results))
    footings = [case.footing for case in cases if case.footing] or expected(study)
    shown = max(footings, key=lambda footing: footing.width)
    sections = [
        *codes.sections(study, results),
        Section(
            "Factors against collapse",
            [
                *tables.factor_tables(study, results, "worst_case"),
                *figures.factor_figures(study, results, "resistance_factor"),
            ],
        ),
        Section(
            "Factors against settlement",
            [
                *tables.factor_tables(study, results, "settlement_factor"),
                *figures.factor_figures(study, results, "settlement_by_theta"),
            ],
        ),
        Section("Which limit state governs", tables.limit_state_tables(study, results)),
        Section(
            "Footings of a given width",
            [*tables.given_width_tables(study, results), *figures.given_width_figures(study, results)],
        ),
        Section("What was designed", [loads_table(study, shown), soil_table(study, shown)]),
        _delivered(study, results, "collapse", "delivered", "failure_probability"),
        _delivered(study, results, "settlement", "settlement_delivered", "settlement_probability"),
        Section(
            "The closed forms against finite elements", comparison_tables(results, list(study.grid.sweeps))
        ),
        Section(
            "The price of a poor investigation",
            [
                *figures.width_figures(study, results, "worst_case", "footing_width"),
                *figures.width_figures(study, results, "settlement_factor", "settlement_width"),
            ],
        ),
        *([soil_section(results["realisation"])] if "realisation" in results else []),
        Section("Cost", tables.solve_tables(results)),
    ]
    warnings = [
        *cautions.from_settings(study),
        *cautions.odd_widths(footings),
        *cautions.from_results(study, results),
        *codes.cautions(results),
        *design_cautions(study),
    ]
    asked = "Resistance factors for" if study.grid.targets else "The reliability of"
    return Presentation(
        f"{asked} a {study.footing.shape.replace('rectangle', 'rectangular')} footing",
        [section for section in sections if section.items],
        assumptions(study),
        warnings,
        answer=Answer([*codes.findings(study, results), *(case.finding for case in cases)], [sketch(shown)]),
    )


def _delivered(study: Study, results: Tables, against: str, worst: str, by_theta: str) -> Section:
    items: list[Item] = [
        *tables.delivered_tables(study, results, worst),
        *figures.probability_figures(study, results, by_theta),
    ]
    return Section(f"What each factor delivers against {against}", items)
