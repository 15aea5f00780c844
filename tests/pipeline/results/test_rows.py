"""`replay` finds the sample behind any simulated row."""

from types import SimpleNamespace

import pandas as pd
import pytest

from bearcal.errors import InputError
from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.results.rows import Request, find
from bearcal.pipeline.studyfile.load import study_from_text

STUDY = """
methods: [theory, rfem]
limit_states: [uls, sls]
recommend: {step: 0.05}
grid: {v_c: [0.2, 0.3], theta: [1, 4, 16], r: 4.5, p_m: 0.001}
soil: {young: 60000}
simulation: {target_se: 0.02, search_theta: true, audit_published: true}
"""
CELL = {"method": "rfem", "v_c": 0.3, "r": 4.5, "p_m": 0.001}
ROWS = {
    "resistance_factor": [CELL | {"theta": theta, "phi_g": 0.51} for theta in (4.0, 5.0)],
    "worst_case": [
        CELL | {"theta": 4.7, "phi_g": 0.5},
        CELL | {"method": "theory", "theta": 5, "phi_g": 0.4},
    ],
    "settlement_factor": [CELL | {"theta": 8.0, "phi_g": 0.3}],
    "published_audit": [{"v_c": 0.3, "r": 4.5, "p_m": 0.001, "theta": 4.96, "phi_g": 0.46}],
    "limit_states": [CELL | {"p_m_uls": 0.001, "limit_state": name, "theta": 4.7} for name in ("sls", "uls")],
    "recommended": [
        {"method": "rfem", "limit_state": "uls", "p_m": 0.001, "governing": "v_c = 0.3, theta = 4.7, r = 4.5"}
    ],
}


@pytest.fixture(scope="module")
def found():
    graph = plan_study(study_from_text(STUDY, "s"), "s")
    result = SimpleNamespace(
        table=lambda name: pd.DataFrame(ROWS[name]) if name in ROWS else None,
        keys=graph.key_columns.get,
        folder="results/s",
    )

    def found(words="", **more):
        sample, notes = find(graph, result, Request(words.split(), 3, **more))
        assert sample.point["v_c"] == 0.3
        return (sample.node.identity, sample.point["limit_state"], sample.point.get("theta")), " ".join(notes)

    return found


@pytest.mark.parametrize(
    ("table", "row", "sample"),
    [
        ("resistance_factor", 0, ("lrfd_search", "uls", 4)),
        ("worst_case", 0, ("lrfd_search", "uls", 5)),
        ("settlement_factor", 0, ("lrfd_search", "sls", 8)),
        ("published_audit", 0, ("lrfd_chunk.audit", "uls", None)),
        ("limit_states", 0, ("lrfd_chunk.both_states", "sls_of_both", None)),
        ("recommended", 0, ("lrfd_chunk.delivery", "uls_recommended", None)),
    ],
)
def test_by_its_number(found, table, row, sample):
    assert found(table=table, row=row)[0] == sample


def test_by_its_values_and_it_says_where_another_could_be_meant(found):
    audit = ("lrfd_chunk.audit", "uls", None)
    assert found("v_c=0.3 r=4.5 p_m=0.001 theta=5 phi_g=0.46")[0] == audit
    assert found("v_c=0.3 theta=5", table="published_audit")[0] == audit
    sample, notes = found("v_c=0.3 theta=5 limit_state=uls")
    assert sample == ("lrfd_search", "uls", 5) and "published_audit" in notes
    assert "the nearest simulated is 5" in found("v_c=0.3", table="worst_case")[1]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"table": "worst_case", "row": 1}, "nothing was simulated"),
        ({"table": "worst_case", "row": 2}, "has 2 rows"),
        ({"table": "worst_cases"}, "did you mean worst_case"),
        ({"table": "resistance_factor"}, "theta: 4, 5"),
        ({"row": 0}, "with --table"),
    ],
)
def test_what_cannot_be_found_is_explained(found, asked, message):
    with pytest.raises(InputError, match=message):
        found(**asked)
