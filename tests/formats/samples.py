"""One made-up job in every instrument format.

On A (instrument 1.5 m high), the circle reads 10°30' on B and 200°15' on C. Both sights are 100 m
long, to targets 2 m high; B's is level, and C's is taken in face 2 at a zenith angle of 271°.
"""


def sdr(kind, *fields, name=16, number=16):
    """A record; names are given as str, numbers as float."""
    cells = (f.rjust(name) if isinstance(f, str) else f"{f:<{number}}" for f in fields)
    return kind + "".join(cells) + "\r\n"


def sdr_header(version="SDR33 V04-04.02", date="15-Jun-26 07:00", options="113111"):
    return f"00NM{version:<16}0000{date:<16}{options}\r\n"


def sdr_job(header, **widths):
    return header + "".join(
        sdr(*record, **widths)
        for record in (
            ("02TP", "A", 2000.0, 1000.0, 50.0, 1.5),
            ("03NM", 2.0),
            ("09F1", "A", "B", 100.0, 90.0, 10.5),
            ("09F2", "A", "C", 100.0, 271.0, 200.25),
        )
    )


def m5(kind, code, name, *blocks):
    values = [f"{tag:<2} {value:>14} {unit:<4}" for tag, value, unit in blocks]
    information = f"{code:>15}{name:>12}" if kind == "PI1" else f"{code:<27}"
    return (
        f"For M5|Adr 00001|{kind:<3} {information}|{'|'.join([*values, *[' ' * 22] * 3][:3])}| \r\n"
    )


def jobxml(*records):
    return (
        f'<?xml version="1.0"?>\n<JOBFile><FieldBook>\n{"".join(records)}</FieldBook></JOBFile>\n'
    )


def jobxml_shot(name, hz, zenith, slope="", more="", stamp="2026-06-15T07:10:36"):
    return (
        f'<PointRecord TimeStamp="{stamp}"><Name>{name}</Name><StationID>s</StationID>{more}'
        f"<Circle><HorizontalCircle>{hz}</HorizontalCircle><VerticalCircle>{zenith}</VerticalCircle>"
        f"<EDMDistance>{slope}</EDMDistance></Circle></PointRecord>\n"
    )


JOBXML_STATION = (
    '<StationRecord ID="s"><StationName>A</StationName>'
    "<TheodoliteHeight>1.5</TheodoliteHeight></StationRecord>\n"
)
NIKON_HEAD = "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Angle Units: DDDMMSS\n"
RW5_HEAD = "JB,NMJOB,DT06-15-2026,TM07:00:00\nMO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\n"
GSI_STATION = "110001+0000000A 84..10+01000000 85..10+02000000 86..10+00050000 88..10+00001500 \r\n"

JOBS = {
    "GSI-8": GSI_STATION
    + "110002+0000000B 21.324+01030000 22.324+09000000 31..00+00100000 87..10+00002000 \r\n"
    + "110003+0000000C 21.323+20025000 22.323+27100000 31..06+01000000 \r\n",
    "GSI-16": "*410001+0000000000000021 42....+000000000000000A 43....+0000000000001500\n"
    "*110002+000000000000000B 21.324+0000000001029600 22.322+0000000010000000 "
    "31..08+0000000010000000 51..1.+00000008+0000000 87..10+0000000000002000\n"
    "*110003+000000000000000C  21.325+0000000035600000 22.324+0000000027100000 "
    "31..00+0000000000100000 83..00+-------- 86..+\n",
    "SDR33": sdr_job(sdr_header()),
    "SDR2x": sdr_job(sdr_header("SDR20 V03-05"), name=4, number=10),
    "RW5": RW5_HEAD + "OC,OPA,N 2000.0,E 1000.0,EL50.0,--nail, bent\nLS,HI1.5,HR2.0\n"
    "BK,OPA,BPB,BS0.0000,BC10.3000\nBD,OPA,FPB,AR10.3,ZE90.0000,SD100.0,--peg\n"
    "FR,OPA,FPC,AR200.1500,ZE271.0000,SD100.0\n",
    "Nikon": NIKON_HEAD + "ST,A,,B,,1.500,10.3000,10.3000\n"
    "F1,,2.000,100.000,10.3000,90.0000,07:00:00\nSS,C,2.000,100.000,200.1500,271.0000,PEG\n",
    "M5": m5("TI", "KN STAT", "")
    + m5("PI1", "A", "B", ("SD", "100.000", "m"), ("Hz", "0.3000", "DMS"), ("V1", "100", "gon"))
    + m5("PI1", "S", "A", ("Y", "1000.0", "m"), ("X", "2000.0", "m"), ("Z", "50.0", "m"))
    + m5("TI", "", "", ("Om", "10.0000", "DMS"))
    + m5("TI", "INPUT", "", ("th", "2.000", "m"), ("ih", "1.500", "m"))
    + m5("PI1", "", "C", ("SD", "100.000", "m"), ("Hz", "200.25", "deg"), ("V1", "271", "DEG")),
    "GTS-7": "JOB     TEST,\nUNITS   M,D\nSTN     A,1.500,\nENZ     1000.0,2000.0,50.0\n"
    "BS      B,2.000\nSD      10.3000,90.0000,100.000\n"
    "SS      C,2.000,PEG\nSD      200.1500,271.0000,100.000\n",
    "JobXML": jobxml(
        JOBXML_STATION,
        '<TargetRecord ID="t"><TargetHeight>2</TargetHeight>'
        "<PrismConstant>-0.03</PrismConstant></TargetRecord>\n",
        jobxml_shot("B", 10.5, 90, 100.03, "<TargetID>t</TargetID>"),
        jobxml_shot("C", 200.25, 271, 100.03, "<TargetID>t</TargetID>"),
    ),
}
