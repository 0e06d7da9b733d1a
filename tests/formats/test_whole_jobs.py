"""A simulated traverse, oriented by the sun alone, as each instrument would have recorded it."""

import csv
import json
from itertools import groupby

import numpy as np
import pytest

from astroorient import sky_position
from tests.formats.samples import jobxml, jobxml_shot, m5, sdr, sdr_header
from tests.paths import SHEETS

HEAD, _, TABLE = (SHEETS / "traverse-no-backsight.csv").read_text().partition("[pointings]\n")
TRUTH = json.loads((SHEETS / "traverse-no-backsight.json").read_text())
ROWS = list(csv.DictReader(TABLE.splitlines()))
# Every sight is recorded as level, so the far control's height would not fit.
CONTROL = HEAD.replace(",429.0", ",") + "[times]\ntime\n" + "".join(f"{r['time']}\n" for r in ROWS)


def gsi_station(name):
    return f"*410001+{21:016} 42....+{name:0>16} 43....+{1500:016}\n"


def gsi_shot(_, name, hz, zenith, slope):
    words = {"21.322": hz * 1e5, "22.322": zenith * 1e5, "31..06": slope * 1e4}
    return f"*110002+{name:0>16} {' '.join(f'{k}+{round(v):016}' for k, v in words.items())}\n"


def m5_shot(_, name, hz, zenith, slope):
    return m5("PI1", "", name, ("SD", slope, "m"), ("Hz", hz, "gon"), ("V1", zenith, "gon"))


# The file around its records, a set-up, and a shot in gon and metres.
FORMATS = {
    "GSI": ("{}", gsi_station, gsi_shot),
    "SDR": (
        sdr_header(options="213111") + "{}",
        lambda name: sdr("02TP", name),
        lambda at, name, hz, zenith, slope: sdr("09F1", at, name, slope, zenith, hz),
    ),
    "RW5": (
        "MO,AD0,UN1,AU1\n{}",
        "OC,OP{}\n".format,
        "SS,OP{},FP{},AR{},ZE{},SD{}\n".format,
    ),
    "Nikon": (
        "CO,Dist Units: Metres\nCO,Angle Units: Gons\n{}",
        "ST,{},,,,1.5,0,0\n".format,
        "SS,{1},,{4},{2},{3},\n".format,
    ),
    "M5": ("{}", lambda name: m5("PI1", "S", name, ("Y", 0, "m"), ("X", 0, "m")), m5_shot),
    "JobXML": (
        jobxml("{}"),
        '<StationRecord ID="s"><StationName>{}</StationName></StationRecord>'.format,
        lambda _, name, hz, zenith, slope: jobxml_shot(name, hz * 0.9, zenith * 0.9, slope),
    ),
}


def zenith_of_the_sun(time):
    """In gon, and roughly: it only tells the face, and has to pass as the sun's."""
    utc = np.datetime64(f"2026-07-01T{time}") - np.timedelta64(2, "h")
    return round(float(sky_position("sun", utc, 47.1, 15.39).zenith_deg) / 0.9, 2)


def recorded(frame, set_up, shot):
    records = []
    for station, rows in groupby(ROWS, key=lambda row: row["station"]):
        records.append(set_up(station))
        for row in rows:
            name = f"SUN-{row['limb'][0].upper()}" if row["limb"] else row["target"]
            zenith = zenith_of_the_sun(row["time"]) if row["limb"] else 100.0
            zenith = zenith if row["face"] == "1" else round(400 - zenith, 2)
            records.append(
                shot(station, name, float(row["hz"]), zenith, float(row["distance"] or 0))
            )
    return frame.format("".join(records))


@pytest.mark.parametrize("command", ["traverse", "adjust"])
@pytest.mark.parametrize("name", FORMATS)
def test_a_raw_file_beside_a_sheet_gives_the_true_coordinates(cli, write, name, command):
    run = cli(command, write(recorded(*FORMATS[name]), "job.dat"), write(CONTROL), "--json")
    assert run.status == 0
    found = {point["name"]: [point["east"], point["north"]] for point in run.json["points"]}
    for point, truth in TRUTH["east_north"].items():
        assert found[point] == pytest.approx(truth, abs=TRUTH["tolerance_m"])
