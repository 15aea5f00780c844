import io
import pickle
import re
from html.parser import HTMLParser

import pandas as pd
from matplotlib.figure import Figure

from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.report.latex import escape
from bearcal.report.layout import Layout
from bearcal.report.notebook import Tables
from bearcal.report.settings import setting_rows
from bearcal.report.tables import csv_bytes, latex, markdown
from bearcal.report.writer import Appendix, render
from bearcal.studies.presentation import Answer, Finding, Picture, Presentation, ReadingTable, Section

AWKWARD = '<script>"&| \\input{x} 5% $a$ [b]'
COLUMNS = pd.MultiIndex.from_product([["r = 0", "r = 9"], ["0.01", "0.001"]])
TABLE = ReadingTable("t", "φ_g", pd.DataFrame([list("1234")], pd.Index(["0.1"], name="V_c"), COLUMNS))


def test_two_rows_of_headings():
    assert r"\multicolumn{2}{c}{r = 9}" in latex(TABLE) and r"\cmidrule(lr){4-5}" in latex(TABLE)
    assert r"0.1 & 1 & 2 & 3 & 4 \\" in latex(TABLE)
    assert "| V_c | r = 0, 0.01 | r = 0, 0.001 | r = 9, 0.01 | r = 9, 0.001 |" in markdown(TABLE)


def test_symbols_are_typeset_and_keys_are_not():
    assert (
        escape("φ_g ≤ 10⁻³, grid.v_c, table_2008") == r"$\phi_{g}$ $\leq$ 10$^{-3}$, grid.v\_c, table\_2008"
    )


def test_text_stays_text_in_tables():
    assert escape(AWKWARD) == r'$<$script$>$"\&$|$ \textbackslash{}input\{x\} 5\% \$a\$ {[}b]'
    row = markdown(ReadingTable("t", "", pd.DataFrame({"a": [AWKWARD + "\nx"]}))).splitlines()[-1]
    assert row == r'| \<script\>"\&\| \\input{x} 5% \$a\$ \[b\] x |'

    frame = pd.DataFrame({"=name": ["=1+1", "plain"], "x": [-0.1 - 0.2, 1e-300]})
    saved = pd.read_csv(io.BytesIO(csv_bytes(frame)), float_precision="round_trip")
    assert list(saved["'=name"]) == ["'=1+1", "plain"] and saved.x.equals(frame.x)


def test_the_page_is_self_contained_and_the_same_on_any_number_of_cores():
    def files(cores):
        pictures = [
            Picture(name, AWKWARD, Figure(figsize=(1, 1), facecolor=name)) for name in ("red", "blue")
        ]
        table = ReadingTable("t", AWKWARD, pd.DataFrame({AWKWARD: [AWKWARD]}))
        shown = Presentation(AWKWARD, [Section(AWKWARD, [AWKWARD, table, *pictures])], [AWKWARD], [AWKWARD])
        return render(shown, Appendix(AWKWARD, [], {}, {"t.csv": b"x"}), cores)

    page = files(1)["report.html"].decode()
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    assert "script" not in dict(tags) and dict(tags)["img"]["alt"] == AWKWARD
    assert all(re.match("data:|#", link) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert files(2) == files(1)


def test_settings_that_differ_from_the_defaults_are_marked():
    rows = setting_rows(study_from_text("study: lrfd\nsoil: {mean_c: 80, phi_max: 30}", "s"))
    assert [(row.key, row.value) for row in rows if row.is_changed] == [("soil.mean_c", "80")]


def test_a_swept_setting_does_not_show_its_default():
    grid = "{v_c: 0.3, theta: 2, r: 0, p_m: 0.01, soil.mean_c: [20, 40], loads.components.live.mean: 90}"
    values = {row.key: row.value for row in setting_rows(study_from_text(f"grid: {grid}", "s"))}
    assert values["soil.mean_c"] == "see grid.soil.mean_c"
    assert values["loads.components"].endswith("but for grid.loads.components.live.mean")


def test_the_page_opens_with_the_findings_and_the_warnings():
    answer = Answer([Finding("φ_g = 0.4", AWKWARD)], [TABLE])
    shown = Presentation("Title", [Section("Details", ["more"])], [], ["careful"], answer=answer)
    files = render(shown, Appendix("name", [], {}))
    page = files["report.html"].decode()
    places = [
        page.index(text) for text in ("<sub>g</sub></var>\u00a0=\u00a00.4", "careful", "<table", "Details")
    ]
    assert places == sorted(places) and "<script>" not in page and "tables/t.tex" in files


def test_a_notebook_shows_the_answer_of_what_is_still_a_dict():
    tables = Tables({"t": pd.DataFrame({"a": [AWKWARD], "b": [0.123456789]})}, ["β ≥ 3.5"], [AWKWARD])
    shown = tables._repr_html_()
    assert "β ≥ 3.5" in shown and "<td>0.1235</td>" in shown and "<script>" not in shown
    copy = pickle.loads(pickle.dumps(tables))
    assert isinstance(copy, dict) and list(copy) == ["t"] and copy._repr_html_() == shown


def test_a_phone_gets_a_wide_table_in_pieces_that_keep_every_cell_and_the_rows_names():
    whole = Layout.of(TABLE)
    first, second = whole.pieces(whole.least_width - 1)
    assert (first.rows, second.rows) == ([["0.1", "1", "2"]], [["0.1", "3", "4"]])
    assert second.groups == [("", 1), ("r = 9", 2)] and whole.pieces(whole.least_width) == []
