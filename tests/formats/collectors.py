"""Made-up jobs as collectors store them, with coordinates from plane geometry.

A stands at east 1000, north 5000 and height 50. All sights are level, and instrument and targets
are 1.5 m high, unless a test says otherwise.
"""

import math

from tests.formats.samples import NIKON_HEAD, jobxml, m5, sdr, sdr_header

A = (1000.0, 5000.0, 50.0)


def polar(start, bearing, distance, rise=0.0):
    angle = math.radians(bearing)
    return (
        start[0] + distance * math.sin(angle),
        start[1] + distance * math.cos(angle),
        start[2] + rise,
    )


def gsi_place(word, place):
    return " ".join(f"{word + n}..16{round(value * 1e4):+017}" for n, value in enumerate(place))


def gsi_station(name, place=A):
    return f"*110001+{name:0>16} {gsi_place(84, place)} 88..16+{15000:016}\n"


def gsi_point(name, place):
    return f"*110001+{name:0>16} {gsi_place(81, place)}\n"


def gsi_shot(name, hz, distance, stored=None):
    words = f"21.323+{round(hz * 1e5):016} 22.323+{9000000:016} 31..06+{round(distance * 1e4):016}"
    place = f" {gsi_place(81, stored)}" if stored else ""
    return f"*110002+{name:0>16} {words} 87..16+{15000:016}{place}\n"


def gsi_shots(start, *shots, scale=1.0):
    """Shots of name, bearing and distance, each with the coordinates that it gives from here."""
    return "".join(gsi_shot(n, hz, far, polar(start, hz, far * scale)) for n, hz, far in shots)


def rw5(*records, scale=1.0):
    return f"MO,AD0,UN1,SF{scale},EC0,EO0.0,AU0\nLS,HI1.5,HR1.5\n" + "\n".join(records) + "\n"


def rw5_point(kind, name, place):
    return f"{kind},{'OP' if kind == 'OC' else 'PN'}{name},N {place[1]},E {place[0]},EL{place[2]}"


def rw5_shot(station, target, hz, distance, kind="SS"):
    return f"{kind},OP{station},FP{target},AR{hz},ZE90,SD{distance}"


def sdr_point(kind, name, place, *more):
    return sdr(kind, name, place[1], place[0], place[2], *more)


SDR_AT_A = sdr_point("02TP", "A", A, 1.5) + sdr("03NM", 1.5)


def tags(**children):
    return "".join(f"<{name}>{value}</{name}>" for name, value in children.items())


def xml(tag, **children):
    return f"<{tag}>{tags(**children)}</{tag}>\n"


def jobxml_grid(place):
    return tags(East=place[0], North=place[1], Elevation=place[2])


def jobxml_sight(name, hz, distance, **more):
    readings = tags(HorizontalCircle=hz, VerticalCircle=90, EDMDistance=distance)
    return xml("PointRecord", Name=name, Circle=readings, **more)


JOBXML_A = xml("PointRecord", Name="A", Method="Coordinates", Grid=jobxml_grid(A))
JOBXML_AT_A = xml("TargetRecord", TargetHeight=1.5) + xml(
    "StationRecord", StationName="A", TheodoliteHeight=1.5
)
GTS_HEAD = "GTS-700 v3.0\nJOB     TEST,\nUNITS   M,D\nSTN     A,1.500,\n"

# P is 100 m due east of A. Where the format has a backsight record, R bears 30° and reads 10°.
ORIENTED = {
    "GSI": gsi_station("A") + gsi_shot("P", 90, 100),
    "SDR": sdr_header()
    + SDR_AT_A
    + sdr("07TP", "A", "R", 30.0, 10.0)
    + sdr("09F1", "A", "P", 100.0, 90.0, 70.0),
    "SDR, keyed azimuth": sdr_header()
    + SDR_AT_A
    + sdr("11KI", "A", "R", 30.0)
    + sdr("09F1", "A", "R", 20.0, 90.0, 10.0)
    + sdr("09F1", "A", "P", 100.0, 90.0, 70.0),
    "RW5": rw5(rw5_point("OC", "A", A), "BK,OPA,BPR,BS30,BC10", rw5_shot("A", "P", 70, 100)),
    "RW5, no name": rw5(
        rw5_point("OC", "A", A),
        "BK,OPA,BP,BS30,BC10",
        rw5_shot("A", "", 10, "", "BD"),
        rw5_shot("A", "P", 70, 100),
    ),
    "Nikon": NIKON_HEAD
    + "MP,A,,5000,1000,50,\nST,A,,R,,1.5,30.0000,10.0000\nSS,P,1.5,100,70,90,\n",
    "Nikon, no name": NIKON_HEAD
    + "CO,HA Raw data: Azimuth\nMC,A,,5000,1000,50,\nST,A,,,,1.5,30.0000,30.0000\n"
    "F1,,,,0.0000,90.0000,8:27:58\nSS,P,1.5,100,90,90,\n",
    "M5": m5("TI", "KN STAT", "")
    + m5("PI1", "A", "R", ("Hz", 10, "deg"), ("V1", 90, "deg"))
    + m5("PI1", "S", "A", ("Y", 1000, "m"), ("X", 5000, "m"), ("Z", 50, "m"))
    + m5("TI", "", "", ("Om", 20, "deg"))
    + m5("TI", "INPUT", "", ("th", 1.5, "m"), ("ih", 1.5, "m"))
    + m5("PI1", "", "P", ("SD", 100, "m"), ("Hz", 90, "deg"), ("V1", 90, "deg")),
    "JobXML, keyed azimuth": jobxml(
        JOBXML_A,
        JOBXML_AT_A,
        xml("PointRecord", Name="R", Method="AzimuthOnly", SourcePoint="A", Azimuth=30),
        xml("BackBearingRecord", BackSight="R", Face1HorizontalCircle=10),
        jobxml_sight("P", 70, 100),
    ),
    "JobXML, correction": jobxml(
        JOBXML_A,
        JOBXML_AT_A,
        xml("BackBearingRecord", BackSight="R", Face1HorizontalCircle=10, OrientationCorrection=20),
        jobxml_sight("P", 70, 100),
    ),
    "JobXML, by coordinates": jobxml(
        JOBXML_A,
        JOBXML_AT_A,
        jobxml_sight("P", 70, 100, ComputedGrid=jobxml_grid((1100, 5000, 50))),
    ),
    "GTS-7": GTS_HEAD + "XYZ     1000,5000,50\nBKB     R,30.0000,10.0000\n"
    "SS      P,1.500,PEG\nSD      70.0000,90.0000,100.000\n",
}
