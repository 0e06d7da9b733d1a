"""Real sun records, whose sources are in their first lines, and what others make of them."""

from typing import NamedTuple

import astroorient
from tests.paths import SHEETS
from tests.reductions import arcsec_between

RECORDS = SHEETS / "records"


class Expected(NamedTuple):
    record: str
    mark: str
    azimuth_deg: float
    basis: str
    within_arcsec: float

    def found(self):
        """The line as reduced, and how far it is from the expected azimuth."""
        result = astroorient.reduce(astroorient.read(RECORDS / f"real-{self.record}.csv"))
        assert result.passed
        (line,) = [one for one in result.orientations if one.target == self.mark]
        return line, arcsec_between(line.astronomic_azimuth_deg, self.azimuth_deg)


EXPECTED = [
    Expected("czech-2011-1002", "1004", 3.9198539, "the author's mean", 1),
    Expected("czech-2011-1003", "1004", 21.1188568, "the author's mean", 1),
    Expected("czech-2011-1004", "1003", 201.1484995, "the author's mean", 1),
    Expected("czech-2018-26-1004", "1003", 201.141991, "astropy", 5),
    Expected("czech-2018-26-1004", "1002", 184.013612, "astropy", 5),
    # Geodetic azimuths: the deflection of the vertical is unknown.
    Expected("czech-2025-1002", "1004", 3.8680219, "GNSS", 20),
    Expected("czech-2025-1002", "1001", 296.1681842, "GNSS", 20),
    Expected("surabaya", "R", 142.0114611, "the author's three sound values", 20),
]
