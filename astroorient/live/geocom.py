"""The circles of a Leica total station, by GeoCOM on a serial port. It is only ever asked."""

import math
import threading
from typing import NamedTuple

import serial
from geocompy.communication import SerialConnection
from geocompy.geo import GeoCom
from geocompy.geo.gctypes import GeoComCode

from astroorient.base.errors import InputError

_PATIENCE = 2.0  # seconds for each reply
_UNCORRECTED = "The instrument could not apply all its corrections. Check the level."
_DOUBTFUL = "The instrument doubts this reading. Check the level, and let it come to rest."
# The return codes that come with angles. geocompy takes all but the first for failures.
_CAUTIONS = {
    GeoComCode.OK: "",
    GeoComCode.TMC_ANGLE_OK: "",
    GeoComCode.TMC_NO_FULL_CORRECTION: _UNCORRECTED,
    GeoComCode.TMC_ANGLE_NO_FULL_CORRECTION: _UNCORRECTED,
    GeoComCode.TMC_ACCURACY_GUARANTEE: _DOUBTFUL,
    GeoComCode.TMC_ANGLE_ACCURACY_GUARANTEE: _DOUBTFUL,
}
_ASK_AGAIN = GeoComCode.TMC_ANGLE_ERROR, GeoComCode.TMC_BUSY


class CircleReadings(NamedTuple):
    """Both circles in degrees. The instrument has corrected ``hz`` for its tilt."""

    hz: float
    zenith: float
    caution: str


class TotalStation:
    """Connects when it is first asked, and again after any failure."""

    def __init__(self, port: str, baud: int) -> None:
        self._port, self._baud = port, baud
        self._lock = threading.Lock()
        self._line: serial.Serial | None = None
        self._geocom: GeoCom | None = None

    def read_circles(self) -> CircleReadings:
        """Raises ``InputError`` with what to check, if the instrument gives no angles."""
        with self._lock:
            geocom = self._geocom or self._connect()
            reply = geocom.tmc.get_angle()
            if reply.error in _ASK_AGAIN:
                reply = geocom.tmc.get_angle()
            if reply.error in _ASK_AGAIN:
                raise InputError("The instrument is busy or out of level, and gave no angles.")
            if reply.error not in _CAUTIONS or reply.params is None:
                self._disconnect()  # a late reply would be taken for that to the next request
                raise self._no_answer()
            hz, zenith = (math.degrees(float(angle)) % 360 for angle in reply.params)
            return CircleReadings(hz, zenith, _CAUTIONS[reply.error] or _switched_off(geocom))

    def close(self) -> None:
        with self._lock:
            self._disconnect()

    def _connect(self) -> GeoCom:
        try:
            self._line = serial.Serial(
                self._port, self._baud, timeout=_PATIENCE, write_timeout=_PATIENCE
            )
        except (OSError, ValueError):
            message = f"No instrument is found on {self._port}. Check its cable and the port."
            raise InputError(message) from None
        try:
            self._geocom = GeoCom(SerialConnection(self._line), attempts=1)
        except OSError:
            self._disconnect()
            raise self._no_answer() from None
        return self._geocom

    def _disconnect(self) -> None:
        if self._line:
            self._line.close()
        self._line = self._geocom = None

    def _no_answer(self) -> InputError:
        return InputError(
            f"The instrument on {self._port} does not answer. Check that it is on and plugged "
            f"in, and set to GeoCOM at {self._baud} baud."
        )


def _switched_off(geocom: GeoCom) -> str:
    """Two faces cancel the errors of the axes, but not a lean that is left uncorrected."""
    corrections = geocom.tmc.get_angle_correction().params
    if geocom.tmc.get_compensator_status().params is False or not all((corrections or ())[:2]):
        return "The compensator or its correction of Hz is off. Level afresh for each set."
    return ""
