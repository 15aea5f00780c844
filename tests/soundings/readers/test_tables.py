import re

import numpy as np
import pytest

from bearcal.errors import InputError

HEADER = "depth (m),qc (MPa),fs (MPa),u2 (MPa)"
TO_KPA = np.array([1, 1000, 1000, 1000])


def continental(text):
    return text.replace(",", ";").replace(".", ",")


def under(header):
    return lambda text: text.replace(HEADER, header)


VARIANTS = {
    "clean": str,
    "semicolons and decimal commas": continental,
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", "   "),
    "quoted decimal commas": lambda text: "\n".join(
        '"' + line.replace(";", '","') + '"' for line in continental(text).splitlines()
    ),
    "title rows": lambda text: "Site 12, north; cone 3\nDepth,8.0\n\n" + text,
    "units row": under("Depth,Cone resistance,Sleeve friction,Pore pressure\n[m],MPa,(MPa),MN/m²"),
    "units as suffixes": under("z_m,q_c_MPa,fs in MPa,u2/MPa"),
    "Dutch": under("Diepte [m],Conusweerstand qc [MPa],Plaatselijke wrijving [MPa],Waterspanning u2 [MPa]"),
    "German": under("Tiefe, Conus, Reibung, PW-Druck\n(m), (MPa), (MPa), (MPa)"),
    "American": under("Depth (m),Tip Stress UNC (MPa),Sleeve Stress (MPa),u (MPa)"),
    "symbols beside names": under('"Depth, z (m)",Cone resistance (qc) [MPa],Friction (fs) (MPa),PWP2 (MPa)'),
    "line breaks in the header": under('"Depth\n(m)","qc\n(MPa)","fs\n(MPa)","u2\n(MPa)"'),
    "commented header": lambda text: "# made by a script\n# " + text.replace(" (", "(").replace(",", " "),
    "commented units": under("#depth,qc,fs,u2\n#m,MPa,MPa,MPa"),
    "spaces in names": lambda text: under("Depth (m) Cone resistance (MPa) Sleeve friction (MPa) u2 (MPa)")(
        text
    ).replace(",", " "),
    "a title like a header": lambda text: "Depth:,8.0,Cone:,15\n12,3,4,5\n" + text,
    "aligned by tabs": lambda text: text.replace(HEADER, HEADER.replace(",", "\t")).replace(",", "\t\t"),
    "joined words": under("Depth_m,ConeTipResistance_MPa,SleeveFriction_MPa,PorePressure_MPa"),
    "repeated columns": lambda text: re.sub(r"(?m)^([\d.]+),([\d.]+)(.*)", r"\1,\2\3,0,\2,1,2", text).replace(
        HEADER, f"{HEADER},depth (ft),qc (MPa),x,x"
    ),
    "a stray quote": lambda text: '"12 inch casing\n' + text.replace("\n4.04,", ',"wet\n4.04,'),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    **{
        encoding: lambda text, encoding=encoding: (
            ("Coördinaten\n" + continental(text))
            .replace("MPa", "MN/m²")
            .replace("\n", "\r\n")
            .encode(encoding)
        )
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_csv_gives_the_same_readings_however_it_is_saved(read, write, as_rows, clay, variant):
    np.testing.assert_array_equal(as_rows(read(VARIANTS[variant](write.csv(clay)))), clay * TO_KPA)


def test_units_are_converted(read, write, as_rows, clay):
    text = write.csv(clay * [1 / 0.3048, 10.442717, 1000, 145.03774], "depth (ft),qc (tsf),fs (kPa),u2 (psi)")
    np.testing.assert_allclose(as_rows(read(text)), clay * TO_KPA, rtol=1e-6)


@pytest.mark.parametrize("header", ["a,b,c,d", ""])
def test_columns_and_units_can_be_given(read, write, as_rows, clay, header):
    names = ("depth", "qc", "fs", "u2")
    columns = dict(zip(names, "abcd" if header else "1234", strict=True))
    units = dict(zip(names, ("m", "MPa", "MPa", "MPa"), strict=True))
    sounding = read(write.csv(clay, header).lstrip(), columns=columns, units=units)
    np.testing.assert_array_equal(as_rows(sounding), clay * TO_KPA)


def test_normalised_resistance_is_not_taken_for_corrected_resistance(read):
    assert read("depth (m),Qt (-),qt (kPa)\n1,12,300\n")["qt"].tolist() == [300]


def test_negative_depths_are_flipped_and_reported(read, write, clay):
    sounding = read(write.csv(clay * [-1, 1, 1, 1]))
    np.testing.assert_array_equal(sounding["depth"], clay[:, 0])
    assert "negative" in sounding.notes[0]


def test_voids_stay_void(read):
    sounding = read("depth (m),qc (MPa)\n1,\n2,#N/A\n3,-9999.0\n4,-\n5,0.5\n6\n")
    np.testing.assert_array_equal(sounding["qc"], [np.nan] * 4 + [500, np.nan])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("depth (m),qc\n1,0.5\n", "cone resistance has no unit; give it with --unit qc=UNIT"),
        ("depth (m),qc (t)\n1,0.5\n", "unknown unit 't'"),
        ("depth (m),qc (MPa)\nm,kPa\n1,0.5\n", "both MPa and kPa"),
        ("depth (m),qc (MPa),qc (MPa)\n1,0.5,0.6\n", "columns 2 and 3"),
        ("depth (m),qc (MPa)\n1,0.5\n2,O.5\n", "row 3, qc: 'O.5' is not a number"),
        ('depth (m),qc (kPa)\n1,"1,234"\n', "decimal mark or a thousands separator"),
        ("depth (m),qc (MPa)\n1,02,0,5\n", "row 2 has 4 cells"),
        ("depth (m) qc (MPa) fs (MPa)\n1 0.5 0.01\n2 0.01\n", "row 3 has 2 cells"),
        ("depth (m),qc (MPa)\n1,1\n2,1\n3,1\n1,1\n2,1\n", "row 5: the depth turns back"),
        ("level (m),qc (MPa)\n1,0.5\n", "--column depth=HEADER"),
        ("depth (m),qc (MPa)\n1 m,0.5\n", "row 2, depth: '1 m' is not a number"),
        ("z (m),qc (MPa)\n2,0.5\n-2,0.5\n", "both signs"),
        ("", "is empty"),
        (b"\x01\0\0 and so on", "is not text"),
        (b"PK\x03\x04 cut short", "damaged xlsx"),
        ("depth (m NAP),qc (MPa)\n-1,0.5\n-2,0.5\n", "levels above a datum"),
        ("z (m),qc (MPa)\n25,0.5\n24,0.5\n", "falls from 25 to 24 m, like levels"),
        ("z (m),qc (MPa)\n-1.5,0.5\n-2,0.5\n", "like levels"),
        ("depth (m);qc (MPa)\n1;0.02;0.5\n2;0.04;0.5\n", "give every column a heading"),
        ("depth (m),Qt\n1,12\n", "normalised Qt is no pressure"),
        ("depth (m),qc (MPa)\n1,0.5\ndepth (m),qc (kPa)\n2,500\n", "row 3 starts another table"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_column_of_names_separates_soundings(read):
    text = "sounding,depth (m),qc (kPa)\n" + "A,1,100\nA,2,100\nA,3,100\nB,1,200\n,2,300\n"
    with pytest.raises(InputError, match="pick one of 'A', 'B' with --select"):
        read(text)
    assert read(text, select="B")["qc"].tolist() == [200, 300]


def test_a_workbook_is_read_from_the_sheet_that_holds_a_sounding(read, write, as_rows, clay):
    top = [["Report"], [], [None, "Depth", "qc", "fs", "u2"], [None, "m", "MPa", "MPa", "MPa"]]
    rows = [[None, z, str(qc).replace(".", ","), *rest] for z, qc, *rest in clay.tolist()]
    sounding = read(write.workbook(notes=[["Drilled in May"]], data=top + rows))
    np.testing.assert_array_equal(as_rows(sounding), clay * TO_KPA)


def test_one_of_several_sheets_must_be_chosen(read, write):
    content = write.workbook(A=[["z (m)", "qc (kPa)"], [1, 100]], B=[["z (m)", "qc (kPa)"], [1, 200]])
    with pytest.raises(InputError, match="--select"):
        read(content)
    assert read(content, select="B")["qc"].tolist() == [200]


def test_aligned_text_may_have_blank_cells(read, write, as_rows, clay):
    rows, expected = clay.astype(object), clay * TO_KPA
    for blank in np.s_[:3, 2], np.s_[:1, 3], np.s_[70, 1], np.s_[-40:, 2]:
        rows[blank], expected[blank] = "", np.nan
    np.testing.assert_array_equal(as_rows(read(write.aligned(rows))), expected)


@pytest.mark.parametrize(
    ("row", "fate"),
    [
        ("Total,477.0,59.1,2.1,3", "not readings"),
        ("Mean,4.02,0.5,0.01,0.1", "not readings"),
        (f"sounding,{HEADER}", "not readings"),
        ("# S1,4.01,0.5,0.01,0.1", "not readings"),
        ("End of push", "not readings"),
        ("S1,about 4.01,0.5,0.01,0.1", "unreadable"),
        ("S1,4,01,0,5,0,01,0,1", "unreadable"),
        ("S1,2.01,0.5,0.01,0.1", "out of order"),
    ],
)
@pytest.mark.parametrize("place", [1, 101, 201])
def test_a_row_that_is_no_reading_is_counted_and_not_used(layer_of, write, clay, row, fate, place):
    lines = write.csv([["S1", *cells] for cells in clay], f"sounding,{HEADER}").split("\n")
    layer = layer_of("\n".join([*lines[:place], row, *lines[place:]]))
    np.testing.assert_allclose(layer.resistance, 1000 * clay[37:162, 1])
    if place > 1 or fate != "not readings":  # above the first reading, words belong to the header
        assert (layer.in_sounding[fate], sum(layer.in_sounding.values())) == (1, 201)


@pytest.mark.parametrize("heading", ["PointID", "LocationID", "CPT no.", "Bezeichnung"])
def test_soundings_that_are_sorted_together_are_told_apart(read, write, clay, heading):
    rows = [row for z, qc, *_ in clay for row in (["Quay", "A", z, qc], ["Quay", "B", z + 0.02, 2 * qc])]
    text = write.csv(rows, f"Site,{heading},depth (m),qc (MPa)")
    with pytest.raises(InputError, match="pick one of 'A', 'B'"):
        read(text)
    np.testing.assert_allclose(read(text, select="B")["qc"], 2000 * clay[:, 1])
    with pytest.raises(InputError, match="zigzags, repeating every 2 rows"):
        read(write.csv([row[2:] for row in rows], "depth (m),qc (MPa)"))


def test_a_column_of_soil_types_does_not_separate_soundings(read, write, clay):
    rows = [[z, qc, "clay" if z % 2 < 1 else "peat"] for z, qc, *_ in clay]
    assert len(read(write.csv(rows, "depth (m),qc (MPa),soil"))["qc"]) == 200


@pytest.mark.parametrize("heading", ["Qt", "Qt (-)", "Normalised Qt", "qt (MPa)"])
def test_a_normalised_or_empty_qt_gives_way_to_qc(layer_of, write, clay, heading):
    rows = [[z, qc, 0 if "MPa" in heading else 140 * qc / z] for z, qc, *_ in clay]
    text = write.csv(rows, f"depth (m),qc (MPa),{heading}")
    np.testing.assert_allclose(layer_of(text).resistance, 1000 * clay[37:162, 1])
    if heading == "Qt":
        with pytest.raises(InputError, match="times q_c, which is impossible"):
            layer_of(text, units={"qt": "MPa"})
