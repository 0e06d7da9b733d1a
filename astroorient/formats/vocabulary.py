"""The words of a field sheet, English and German. The first of each list is the proper one."""

import re
from collections.abc import Mapping
from typing import Generic, Literal, TypeAlias, TypeVar

from astroorient.base.errors import InputError, did_you_mean
from astroorient.base.notation import plain, spellings
from astroorient.fieldbook.observations import AzimuthKind, Edge, Role, Side

T = TypeVar("T")

_FOLDED = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"} | dict.fromkeys(" _-.:"))


def fold(text: str) -> str:
    """A word without what does not tell words apart: case, spaces, dots, umlauts' dots."""
    return plain(text).translate(_FOLDED)


class Words(Generic[T]):
    """Meanings by spelling."""

    def __init__(self, what: str, meanings: Mapping[str, T]) -> None:
        self.what = what
        self.proper = [words.partition("|")[0] for words in meanings]
        self._spelt = spellings(meanings)
        self._folded = {fold(word): meaning for word, meaning in self._spelt.items()}

    def get(self, text: str) -> T | None:
        return self._spelt[text] if text in self._spelt else self._folded.get(fold(text))

    def parse(self, text: str) -> T:
        meaning = self.get(text)
        if meaning is None:
            raise InputError(self.complaint(text))
        return meaning

    def suggestion(self, text: str) -> str:
        return did_you_mean(text, self._spelt)

    def complaint(self, text: str) -> str:
        advice = self.suggestion(text) or f" Use one of: {', '.join(self.proper)}."
        return f'"{text}" is not {self.what}.{advice}'


def names(what: str, *lists: str) -> Words[str]:
    """Words that mean their proper spelling."""
    return Words(what, {words: words.partition("|")[0] for words in lists})


# Settings and columns of this name are for people, and are not read.
REMARK = "remark"
_REMARKS = (
    "remark|remarks|note|notes|comment|comments|description|desc|code|observer|instrument|weather|"
    "bemerkung|bemerkungen|anmerkung|notiz|kommentar|beschreibung|beobachter|wetter|punktart"
)

SETTINGS = names(
    "a setting",
    "format",
    "crs|coordinate system|grid|koordinatensystem",
    "angles|angle unit|angle units|winkel|winkeleinheit",
    "lengths|length unit|length units|längen|längeneinheit",
    "heights|height unit|height units|höhen|höheneinheit",
    "date|datum",
    "timezone|zeitzone",
    "stopwatch start|stopwatch|start time|start|stoppuhr start|stoppuhr|startzeit",
    "reaction time|reaktionszeit",
    "dut1|ut1-utc",
    "method|methode|verfahren",
    "temperature|temperatur",
    "pressure|luftdruck|druck",
    "distances|strecken",
    "geoid height|geoid separation|geoidhöhe|undulation",
    "geoid",
    "refraction|refraktion|refraktionskoeffizient",
    "calibration|kalibrierung|eichung",
    "calibration range",
    "limit angular",
    "limit along",
    "limit across",
    "limit height",
    "limit ratio",
    "sigma direction|sigma richtung",
    "sigma zenith|sigma zenit|sigma zenitwinkel",
    "sigma time|sigma zeit",
    "sigma clock|sigma uhr",
    "sigma tilt|sigma neigung",
    "sigma deflection|sigma lotabweichung",
    "sigma position|sigma lage",
    "sigma centring|sigma centering|sigma zentrierung",
    "sigma distance|sigma strecke",
    "sigma levelling|sigma leveling|sigma nivellement",
    "confidence",
    "variance",
    "station|standpunkt",
    "station codes",
    f"{_REMARKS}|title|job|project|site|client|surveyor|titel|projekt|auftrag|ort",
)

SETTINGS_TABLE = "settings"
TABLES = names(
    "a table",
    "points|control|control points|coordinates|punkte|festpunkte|koordinaten",
    "clock|watch|uhr|uhrvergleich",
    "pointings|observations|readings|zielungen|beobachtungen|messungen",
    "angles|winkel",
    "distances|strecken",
    "azimuths|bearings|azimute|richtungswinkel",
    "heights|height differences|höhen|höhenunterschiede",
    "levelling|leveling|nivellement",
    "times|zeiten",
    f"{SETTINGS_TABLE}|einstellungen",
)

_POINT = (
    "point|name|id|point name|point id|point number|point no|pt|no|number|station|"
    "punkt|punktnummer|punktname|punktnr|pkt|pktnr|nr"
)
_STATION = "station|stn|at|occupied|standpunkt|stand"
_FROM, _TO = "from|station|von|standpunkt", "to|target|nach|zielpunkt|ziel"
_DISTANCE = "distance|dist|hd|horizontal distance|strecke|horizontalstrecke|distanz|entfernung"
_SIGMA = "sigma|stdev|std dev|standard deviation|standardabweichung"
_TIME, _DATE = "time|watch time|zeit|uhrzeit", "date|datum"
_LIMB, _EVENT = "limb|edge|rand|sonnenrand", "event|ereignis"
_COLUMNS = {
    "points": (
        _POINT,
        "east|easting|eastings|e|rechtswert|rechts|rw|ost|ostwert",
        "north|northing|northings|n|hochwert|hoch|hw|nord|nordwert",
        "y",
        "x",
        "latitude|lat|breite",
        "longitude|lon|long|lng|länge",
        "height|h|z|elevation|elev|höhe",
        "xi|ξ",
        "eta|η",
        "laplace|laplace correction",
        "role|status|rolle",
        "height role",
        _SIGMA,
        "sigma height|sigma höhe",
    ),
    "clock": (
        f"{_TIME}|watch",
        _DATE,
        "correction|clock correction|korrektur|korrektion|uhrkorrektur",
        "true|true time|signal|signal time|time signal|wahr|wahre zeit|zeitsignal|sollzeit",
    ),
    "pointings": (
        f"{_STATION}|from",
        "set|round|satz",
        "face|lage|fernrohrlage",
        "target|to|point|body|object|zielpunkt|ziel",
        _LIMB,
        _DATE,
        _TIME,
        _EVENT,
        "hz|ha|horizontal|horizontal angle|horizontal circle|direction|richtung|horizontalrichtung|"
        "horizontalwinkel|hz-winkel",
        "zenith|v|vz|za|zenith angle|zenith distance|zenit|zenitwinkel|zenitdistanz|v-winkel",
        _DISTANCE,
        "slope|sd|slope distance|schrägstrecke|schrägdistanz",
        "hi|ih|instrument height|instrumentenhöhe",
        "ht|th|hr|target height|zielhöhe|reflektorhöhe|tafelhöhe",
        "tilt|neigung|kippachsneigung",
        "preset",
    ),
    "angles": (
        _STATION,
        "from|back|backsight|von|rückblick",
        "to|fore|foresight|nach|vorblick",
        "angle|winkel",
        _SIGMA,
    ),
    "distances": (_FROM, _TO, _DISTANCE, _SIGMA),
    "azimuths": (_FROM, _TO, "azimuth|bearing|azimut|richtungswinkel", "kind|type|art", _SIGMA),
    "heights": (_FROM, _TO, "difference|dh|height difference|höhenunterschied", _DISTANCE, _SIGMA),
    "levelling": (
        _POINT,
        "back|backsight|bs|rückblick",
        "intermediate|intermediate sight|is|zwischenblick",
        "fore|foresight|fs|vorblick",
        _DISTANCE,
    ),
    "times": (_DATE, _TIME, _LIMB, _EVENT),
}
COLUMNS = {
    table: names(f"a column of [{table}]", *columns, _REMARKS)
    for table, columns in _COLUMNS.items()
}

Face: TypeAlias = Literal[1, 2, "mean"]
FACES: Words[Face] = Words(
    "a face",
    {
        "1|I|L|D|F1|FL|left|direct|face 1|face left|links|lage 1|lage I": 1,
        "2|II|R|F2|FR|right|reverse|reversed|face 2|face right|rechts|lage 2|lage II": 2,
        "mean|m|both|average|avg|1+2|1/2|1&2|I+II|I/II|L+R|L/R|D+R|D/R|FL+FR|FL/FR|both faces|"
        "mittel|beide": "mean",
    },
)
LIMBS: Words[Side | Edge | Literal["centre"]] = Words(
    "a limb",
    {
        "left|l|links|linker": "left",
        "right|r|rechts|rechter": "right",
        "leading|lead|preceding|vorangehend|vorauseilend|vorne|vorderer": "leading",
        "trailing|trail|following|nachfolgend|nachlaufend|hinten|hinterer": "trailing",
        "upper|top|oben|oberer": "upper",
        "lower|bottom|unten|unterer": "lower",
        "centre|center|c|middle|mitte|zentrum": "centre",
    },
)
YES_OR_NO = Words("yes or no", {"yes|ja|true": True, "no|nein|false": False})
ROLES: Words[Role] = Words(
    "a role",
    {
        "fixed|fix|control|known|held|fest|festpunkt": "fixed",
        "weighted|observed|gewichtet": "weighted",
        "new|approximate|approx|adjust|adjusted|free|planned|unknown|neu|neupunkt|näherung": "new",
        "datum|constrained|datumspunkt": "datum",
    },
)
AZIMUTH_KINDS: Words[AzimuthKind] = Words(
    "a kind of azimuth",
    {
        "grid|gitter": "grid",
        "geodetic|geodätisch|ellipsoidal": "geodetic",
        "astronomic|astronomical|astro|astronomisch": "astronomic",
        "gyro|kreisel": "gyro",
        "magnetic|compass|magnetisch|kompass|bussole": "magnetic",
    },
)


def parse_face(text: str) -> Face:
    return FACES.parse(re.sub(r"[.,]0+$", "", text) if len(text) > 2 else text)


def parse_limb(text: str) -> tuple[Side | None, Edge | None]:
    """The limbs on the vertical and on the horizontal wire: ``left``, or ``upper left``."""
    side: Side | None = None
    edge: Edge | None = None
    for word in re.findall(r"[^\s,/+-]+", plain(text)):
        limb = "centre" if word in ("limb", "edge", "rand") else LIMBS.parse(word)
        if limb == "centre":
            continue
        if edge if limb in ("upper", "lower") else side:
            raise InputError(f'"{text}" names two limbs for one wire. Write it like "upper left".')
        if limb == "upper" or limb == "lower":
            edge = limb
        else:
            side = limb
    return side, edge
