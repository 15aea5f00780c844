import numpy as np
import pytest

from bearcal.errors import InputError
from bearcal.soundings.layer import Interpretation, extract_layer

TO_KPA = np.array([1, 1000, 1000, 1000])
WHOLE = Interpretation(0, 100, 15, 17)

GEF = """\
#GEFID= 1, 1, 0
#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#PROJECTID= Coëfficiënt
#COLUMNSEPARATOR= ;
#RECORDSEPARATOR= !
#COLUMNINFO= 1, m, length, 1
#COLUMNINFO= 2, MPa, cone, 2
#COLUMNINFO= 3, MPa, sleeve, 3
#COLUMNINFO= 4, MPa, water, 6
#COLUMNVOID= 2, 9999
#MEASUREMENTVAR= 3, 0.8, -, area ratio
#MEASUREMENTVAR= 13, 50, cm, pre-excavated
#EOH=
"""

BRO = """\
<?xml version="1.0" encoding="UTF-8"?>
<dispatchDataResponse xmlns="urn:dscpt" xmlns:swe="urn:swe" xmlns:brocom="urn:brocom" xmlns:gml="urn:gml"
  xmlns:cptcommon="urn:cptcommon"><dispatchDocument><CPT_O>
<brocom:broId>CPT1</brocom:broId>
<conePenetrometerSurvey>
<cptcommon:trajectory><cptcommon:predrilledDepth>0.5</cptcommon:predrilledDepth></cptcommon:trajectory>
<cptcommon:conePenetrometer>
<cptcommon:coneSurfaceQuotient>0.8</cptcommon:coneSurfaceQuotient>
</cptcommon:conePenetrometer>
<cptcommon:conePenetrationTest><cptcommon:cptResult>
<swe:encoding><swe:TextEncoding decimalSeparator="." tokenSeparator="," blockSeparator=";"/></swe:encoding>
<cptcommon:values>{}</cptcommon:values>
</cptcommon:cptResult></cptcommon:conePenetrationTest>
<cptcommon:parameters>
<cptcommon:penetrationLength>ja</cptcommon:penetrationLength>
<cptcommon:coneResistance>ja</cptcommon:coneResistance>
<cptcommon:localFriction>ja</cptcommon:localFriction>
<cptcommon:porePressureU2>ja</cptcommon:porePressureU2>
</cptcommon:parameters>
</conePenetrometerSurvey></CPT_O></dispatchDocument></dispatchDataResponse>
"""


def records(rows, between, end):
    return "".join(between.join(f"{value:g}" for value in row) + end for row in rows)


def gef(rows, header=GEF):
    return header + records(rows, ";", ";!\n")


def bro(rows):
    return BRO.format(records(rows, ",", ";"))


def ags(*pushes):
    """Each push is a location, a name and its rows."""
    lines = [
        ["GROUP", "SCPG"],
        ["HEADING", "LOCA_ID", "SCPG_TESN", "SCPG_CAR"],
        *(["DATA", place, name, "0.8"] for place, name, _ in pushes),
        [],
        ["GROUP", "SCPT"],
        ["HEADING", "LOCA_ID", "SCPG_TESN", "SCPT_DPTH", "SCPT_RES", "SCPT_FRES", "SCPT_PWP2"],
        ["UNIT", "", "", "m", "MN/m2", "kN/m2", "kN/m2"],
        *(["DATA", place, name, *row] for place, name, rows in pushes for row in rows * [1, 1, 1000, 1000]),
    ]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\r\n" for line in lines)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("write", [gef, bro, lambda rows: ags(("A", "1", rows))], ids=["GEF", "BRO", "AGS4"])
def test_every_format_gives_the_readings_and_the_area_ratio(read, as_rows, clay, write, encoding):
    sounding = read(write(clay).encode(encoding))
    np.testing.assert_allclose(as_rows(sounding), clay * TO_KPA)
    assert np.all(sounding.area_ratio == 0.8)


@pytest.mark.parametrize(("write", "void"), [(gef, 9999), (bro, -999999)], ids=["GEF", "BRO"])
def test_every_row_is_accounted_for(read, clay, write, void):
    rows = clay.copy()
    rows[50:53, 1] = void
    rows[80:82, 1] = 0, 0.01
    layer = extract_layer(read(write(rows)), WHOLE)
    assert {name: count for name, count in layer.in_layer.items() if count} == {
        "usable": 178,
        "pre-excavated": 12,
        "void": 3,
        "non-positive": 2,
        "at the start of a push": 5,
    }
    assert not np.isin(rows[50:53, 0], layer.depth).any()


def test_gef_units_are_read(read, clay):
    header = GEF.replace("2, MPa", "2, kPa")
    np.testing.assert_allclose(read(gef(clay * [1, 1000, 1, 1], header))["qc"], 1000 * clay[:, 1])
    with pytest.raises(InputError, match="--unit qc="):
        read(gef(clay, GEF.replace("2, MPa", "2, -")))


def test_gef_may_open_with_a_long_run_of_voids_and_end_in_half_a_row(read, clay):
    rows = clay.copy()
    rows[:120, 1] = 9999
    assert np.isnan(read(gef(rows) + "8.04;0.")["qc"]).sum() == 121


def test_gef_depth_follows_the_inclination_and_survives_its_voids(read, clay):
    header = GEF.replace("4, MPa, water, 6", "4, degrees, tilt, 8\n#COLUMNVOID= 4, 999")
    rows = clay.copy()
    rows[:, 3] = np.where(rows[:, 0] > 4, 60, 999)
    assert read(gef(rows, header))["depth"][[99, -1]] == pytest.approx([4, 6])


def test_pushes_are_joined_without_their_first_readings(read, clay):
    layer = extract_layer(read(ags(("A", "1", clay[24:100]), ("A", "2", clay[124:]))), WHOLE)
    np.testing.assert_array_equal(layer.depth, np.r_[clay[29:100, 0], clay[129:, 0]])


def test_locations_and_repeated_pushes_are_never_mixed(read, clay):
    text = ags(("A", "1", clay), ("A", "2", clay[:50]), ("B", "1", clay[:70]))
    with pytest.raises(InputError, match="pick one of 'A', 'B'"):
        read(text)
    with pytest.raises(InputError, match="cover the same depths"):
        read(text, select="A")
    assert [len(read(text, select=name)["depth"]) for name in ("A/2", "B")] == [50, 70]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GEF[:100], "ends with #EOH="),
        (GEF, "not a sound GEF file"),
        (BRO[:400], "not a sound BRO XML file"),
        ("<html/>", "holds 0 cone tests"),
        (ags(), "no cone readings"),
    ],
)
def test_a_damaged_file_gives_a_message(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
