"""What an lrfd study shows. Any table or exhibit may be missing, as in a result of an earlier release."""

from bearcal.studies.lrfd.page import breakdowns, codes, figures, tables
from bearcal.studies.lrfd.page.answer import governing
from bearcal.studies.lrfd.page.assumptions import assumptions
from bearcal.studies.lrfd.page.cases import Tables, expected
from bearcal.studies.lrfd.page.code_checks import outdated
from bearcal.studies.lrfd.page.comparison import comparison_tables
from bearcal.studies.lrfd.page.design_checks import design_checks
from bearcal.studies.lrfd.page.designed import loads_table, soil_table
from bearcal.studies.lrfd.page.input_checks import input_checks
from bearcal.studies.lrfd.page.period import with_period
from bearcal.studies.lrfd.page.result_checks import result_checks
from bearcal.studies.lrfd.page.section import sketch
from bearcal.studies.lrfd.page.sheet import design_sheets
from bearcal.studies.lrfd.realisation_figure import realisation_section
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.page.sections import with_calibration
from bearcal.studies.lrfd.whole_code.tables import OWN_TABLES
from bearcal.studies.presentation import Answer, Presentation, Section


def present(study: Study, results: Tables) -> Presentation:
    if recommend := study.whole_code:
        others = {name: rows for name, rows in results.items() if name not in OWN_TABLES}
        return with_period(study, with_calibration(study, recommend, results, _page(study, others)))
    return with_period(study, _page(study, results))


def _page(study: Study, results: Tables) -> Presentation:
    states, cases = study.states(), list(governing(study, results))
    footings = [case.footing for case in cases if case.footing] or expected(study)
    shown = max(footings, key=lambda footing: (bool(footing.state.companion), footing.width))
    sizes = " or ".join(
        dict.fromkeys(f"{one.labels.structure}s of a given {one.labels.size}" for one in states)
    )
    sections = [
        *codes.sections(study, results),
        *(
            Section(
                f"Factors against {state.labels.failure}",
                [
                    *tables.factor_tables(study, results, state),
                    *figures.factor_figures(study, results, state),
                ],
            )
            for state in states
        ),
        Section("Which limit state governs", tables.limit_state_tables(study, results)),
        Section(
            sizes[0].upper() + sizes[1:],
            [*tables.given_width_tables(study, results), *figures.given_width_figures(study, results)],
        ),
        Section("The numerical error", breakdowns.error_tables(study, results, cases)),
        Section("Which uncertainties matter", breakdowns.sensitivity_figures(study, results, cases)),
        Section("What was designed", [loads_table(study, shown), soil_table(study, shown)]),
        Section("Design sheet", design_sheets(study, shown)),
        *(
            Section(
                f"What each factor delivers against {state.labels.failure}",
                [
                    *tables.delivered_tables(study, results, state),
                    *figures.probability_figures(study, results, state),
                ],
            )
            for state in states
        ),
        Section(
            "The closed forms against finite elements", comparison_tables(results, list(study.grid.sweeps))
        ),
        Section(
            "The price of a poor investigation",
            [figure for state in states for figure in figures.width_figures(study, results, state)],
        ),
        *(
            [
                realisation_section(
                    results["realisation"],
                    states[0],
                    next(study.variants(study.simulated_grid))[1].load_names,
                )
            ]
            if "realisation" in results
            else []
        ),
        Section("Cost", tables.solve_tables(study, results)),
    ]
    asked = "Resistance factors for" if study.grid.targets else "The reliability of"
    titles = (
        f"{'an' if one[:1].lower() in tuple('aeiou') else 'a'} {one}"
        for one in dict.fromkeys(x.title for x in states)
    )
    findings = [*codes.findings(study, results), *(case.finding for case in cases)]
    which = "The widest footing" if study.whole_code else "The governing case"
    return Presentation(
        f"{asked} {' and '.join(titles)}",
        [section for section in sections if section.items],
        assumptions(study),
        [
            *outdated(study, results),
            *input_checks(study, footings),
            *result_checks(study, results),
            *design_checks(study),
        ],
        answer=Answer(findings, [sketch(shown, which)] if shown.state.companion else []),
    )
