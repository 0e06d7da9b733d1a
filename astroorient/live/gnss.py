"""UTC and the position from a receiver that sends NMEA 0183. Nothing is sent to it."""

import threading
import time
from collections import deque
from datetime import UTC, datetime

import serial
from pynmeagps import NMEAMessageError, NMEAParseError, NMEAReader, NMEATypeError

from astroorient.report.json import Json

_LAG = 0.25  # seconds: a sentence comes 0.05 s to 0.5 s after the second that it names
_SILENT = 3.0  # seconds without a sentence
_LEAP_SECONDS_KNOWN = 750.0  # seconds: GPS sends UTC's offset once in 12.5 minutes
_LONGEST_SENTENCE = 200  # bytes; the standard allows 82


class Receiver:
    """Listens in the background, and opens the port again when it has been unplugged."""

    def __init__(self, port: str, baud: int) -> None:
        self._port, self._baud = port, baud
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._fault = ""
        self._heard = self._fixed = self._first_fix = -float("inf")
        self._offsets: deque[float] = deque(maxlen=5)
        self._position: dict[str, float] = {}
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def status(self) -> Json:
        """``offset`` is UTC less this computer's time, in seconds. A ``fault`` replaces all."""
        now = time.monotonic()
        with self._lock:
            if self._fault:
                return {"fault": self._fault}
            if now - self._heard > _SILENT:
                advice = f"Check that it is on, and sends NMEA at {self._baud} baud."
                return {"fault": f"The receiver on {self._port} is silent. {advice}"}
            if now - self._fixed > _SILENT:
                return {"fault": "The receiver has no fix yet, or sends no RMC sentence."}
            return {
                "offset": max(self._offsets) + _LAG,  # by the sentence that was least delayed
                "settled": now - self._first_fix > _LEAP_SECONDS_KNOWN,
                **self._position,
            }

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _listen(self) -> None:
        while not self._closing.is_set():
            try:
                with serial.Serial(self._port, self._baud, timeout=0.5) as line:
                    self._fault = ""
                    while not self._closing.is_set():
                        self._take(line.read_until(size=_LONGEST_SENTENCE), time.time())
            except (OSError, ValueError):
                self._fault = f"No receiver is found on {self._port}. Check its cable and the port."
                self._closing.wait(0.5)

    def _take(self, line: bytes, arrival: float) -> None:
        try:
            sentence = NMEAReader.parse(line) if line.startswith(b"$") else None
        except (NMEAParseError, NMEAMessageError, NMEATypeError, ValueError, IndexError):
            return
        if sentence is None:
            return
        with self._lock:
            self._heard = now = time.monotonic()
            if sentence.msgID == "GGA" and isinstance(getattr(sentence, "alt", ""), float):
                self._position["height"] = sentence.alt
            # Without a fix the status is V and the date may be in 1980. Second 60 has no time.
            if sentence.msgID != "RMC" or getattr(sentence, "status", "") != "A":
                return
            try:
                utc = datetime.combine(sentence.date, sentence.time, UTC)
                place = {"latitude": float(sentence.lat), "longitude": float(sentence.lon)}
            except (TypeError, ValueError, AttributeError):
                return
            if now - self._fixed > _SILENT:  # it may have been switched off
                self._first_fix = now
                self._offsets.clear()
            self._fixed = now
            self._offsets.append(utc.timestamp() - arrival)
            self._position |= place
