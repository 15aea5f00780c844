import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bearcal.errors import InputError
from bearcal.soundings.readers.numbers import parse_columns

HEADER = "depth (m),qc (MPa),fs (MPa),u2 (MPa)"
TO_KPA = np.array([1, 1000, 1000, 1000])


def csv_text(rows, header=HEADER):
    return "\n".join([header, *(",".join(f"{value:.10g}" for value in row) for row in rows)]) + "\n"


def continental(text):
    return text.replace(",", ";").replace(".", ",")


def under(header):
    return lambda text: text.replace(HEADER, header)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


VARIANTS = {
    "clean": str,
    "semicolons and decimal commas": continental,
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", "   "),
    "quoted decimal commas": lambda text: "\n".join(
        '"' + line.replace(";", '","') + '"' for line in continental(text).splitlines()
    ),
    "title rows": lambda text: "Site 12, north; cone 3\nDepth,8.0\n\n" + text,
    "footer": lambda text: text + ",,,\nEnd of test\n",
    "units row": under("Depth,Cone resistance,Sleeve friction,Pore pressure\n[m],MPa,(MPa),MN/m²"),
    "units as suffixes": under("z_m,q_c_MPa,fs in MPa,u2/MPa"),
    "Dutch": under("Diepte [m],Conusweerstand qc [MPa],Plaatselijke wrijving [MPa],Waterspanning u2 [MPa]"),
    "repeated header": lambda text: text.replace("\n4,", f"\n{HEADER}\n4,"),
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
def test_a_csv_gives_the_same_readings_however_it_is_saved(read, as_rows, clay, variant):
    np.testing.assert_array_equal(as_rows(read(VARIANTS[variant](csv_text(clay)))), clay * TO_KPA)


def test_units_are_converted(read, as_rows, clay):
    text = csv_text(clay * [1 / 0.3048, 10.442717, 1000, 145.03774], "depth (ft),qc (tsf),fs (kPa),u2 (psi)")
    np.testing.assert_allclose(as_rows(read(text)), clay * TO_KPA, rtol=1e-6)


@pytest.mark.parametrize("header", ["a,b,c,d", ""])
def test_columns_and_units_can_be_given(read, as_rows, clay, header):
    names = ("depth", "qc", "fs", "u2")
    columns = dict(zip(names, "abcd" if header else "1234", strict=True))
    units = dict(zip(names, ("m", "MPa", "MPa", "MPa"), strict=True))
    sounding = read(csv_text(clay, header).lstrip(), columns=columns, units=units)
    np.testing.assert_array_equal(as_rows(sounding), clay * TO_KPA)


def test_normalised_resistance_is_not_taken_for_corrected_resistance(read):
    assert read("depth (m),Qt (-),qt (kPa)\n1,12,300\n")["qt"].tolist() == [300]


def test_negative_depths_are_flipped_and_reported(read, clay):
    sounding = read(csv_text(clay * [-1, 1, 1, 1]))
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
        (b"\x89PNG\0\0 and so on", "is not text"),
        (b"PK\x03\x04 cut short", "not a sound xlsx file"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(-(10**8), 10**8), st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from([0, 3]))
def test_thousands_separators_follow_the_decimal_mark_of_the_file(whole, marks, decimals):
    value = 2 * whole / 10**decimals  # even, since a row of nines is a void
    text = f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert parse_columns({"depth": [f"0{marks[1]}02"], "qc": [text]}, [1])["qc"][0] == value


def test_a_column_of_names_separates_soundings(read):
    text = "sounding,depth (m),qc (kPa)\n" + "A,1,100\nA,2,100\nA,3,100\nB,1,200\n,2,300\n"
    with pytest.raises(InputError, match="pick one of 'A', 'B' with --select"):
        read(text)
    assert read(text, select="B")["qc"].tolist() == [200, 300]


def test_a_workbook_is_read_from_the_sheet_that_holds_a_sounding(read, as_rows, clay):
    top = [["Report"], [], [None, "Depth", "qc", "fs", "u2"], [None, "m", "MPa", "MPa", "MPa"]]
    rows = [[None, z, str(qc).replace(".", ","), *rest] for z, qc, *rest in clay.tolist()]
    sounding = read(workbook(notes=[["Drilled in May"]], data=top + rows))
    np.testing.assert_array_equal(as_rows(sounding), clay * TO_KPA)


def test_one_of_several_sheets_must_be_chosen(read):
    content = workbook(A=[["z (m)", "qc (kPa)"], [1, 100]], B=[["z (m)", "qc (kPa)"], [1, 200]])
    with pytest.raises(InputError, match="--select"):
        read(content)
    assert read(content, select="B")["qc"].tolist() == [200]
