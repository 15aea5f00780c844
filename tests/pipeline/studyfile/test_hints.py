import pytest

from bearcal.errors import InputError
from bearcal.pipeline.studyfile.hints import key_paths, meanings
from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.pipeline.studyfile.shapes import Shape
from bearcal.studies import kinds

GRID = "grid: {v_c: 0.3, theta: 2, r: 0, beta: 3.8, %s}"


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("footing: {width: 2}", "footing.width: unknown key; did you mean grid.width?"),
        ("footing: {B: 2}", "did you mean grid.width?"),
        ("footing: {depth: 1}", "did you mean footing.embedment?"),
        ("soil: {Su: 50}", "did you mean soil.mean_c?"),
        ("soil: {gamma: 18}", "did you mean soil.unit_weight?"),
        ("soil: {phi: 30}", "did you mean soil.mean_phi?"),
        ("soil: {len_scale: 2}", "did you mean grid.theta? θ is the scale of fluctuation, twice"),
        (GRID % "phi: 0.5", "did you mean grid.phi_g? The friction angle is soil.mean_phi."),
        (GRID % "gamma_R: 1.4", "φ_g multiplies the resistance"),
        (GRID % "mean_c: 50", "a swept setting is written like soil.mean_c"),
        ("loads: {components: [{name: a, mean: 9, cov: 0.1}]}", "did you mean loads.components.variation?"),
        ("simulation: {realizations: 50}", "did you mean simulation.realisations?"),
        ("study: circular\nfooting: {diameter: 2}", "did you mean footing.radius? It is half the diameter."),
        ("study: clay\nsoil: {theta: 2}", "did you mean grid.theta_over_b?"),
        ("study: terzaghi\nbeta: 3", "did you mean grid.reliability? It is 1 − p_f"),
        ("study: circular\nsoil: {radius: 2}", "it belongs under footing ("),
        ("soil: {mean_c:50}", "put a space after the colon"),
        ("soil.mean_c: 50", "write mean_c under soil"),
        ("grid: {theta: {min: 1, to: 2, count: 3}}", "did you mean from?"),
    ],
)
def test_an_unknown_key_is_answered_by_its_meaning(text, hint):
    with pytest.raises(InputError) as refusal:
        study_from_text(text, "s.yaml")
    assert hint in str(refusal.value)


def test_every_synonym_leads_to_a_key():
    models = [kinds.load(kind, "settings", "Study") for kind in kinds.names()]
    paths = {path for model in models for path in key_paths(Shape.of(model))}
    assert {key for meaning in meanings() for key in meaning["keys"].split()} - paths == set()
