"""The words of a field sheet.

A list has English words, the proper one first, and after a semicolon German ones.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, Generic, Literal, TypeAlias, TypeVar

from astroorient.base.errors import InputError, did_you_mean
from astroorient.base.notation import plain
from astroorient.fieldbook.observations import AzimuthKind, Edge, Role, Side

T = TypeVar("T")
Language: TypeAlias = Literal["English", "German"] | None

_FOLDED = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"} | dict.fromkeys(" _-.:"))


def fold(text: str) -> str:
    """A word without what does not tell words apart: case, spaces, dots, umlauts' dots."""
    return plain(text).translate(_FOLDED)


class Words(Generic[T]):
    """Meanings by spelling."""

    def __init__(self, what: str, meanings: Mapping[str, T]) -> None:
        self.what = what
        self.proper = list(dict.fromkeys(re.split("[|;]", words)[0] for words in meanings))
        self._spelt: dict[str, T] = {}
        self._languages: dict[str, Language] = {}
        for words, meaning in meanings.items():
            english, _, german = words.partition(";")
            self._spelt |= dict.fromkeys(re.split("[|;]", words), meaning)
            self._languages |= dict.fromkeys(english.split("|"), "English" if german else None)
            self._languages |= dict.fromkeys(filter(None, german.split("|")), "German")
        self._folded = {fold(word): meaning for word, meaning in self._spelt.items()}

    def get(self, text: str) -> T | None:
        return self._spelt[text] if text in self._spelt else self._folded.get(fold(text))

    def parse(self, text: str) -> T:
        meaning = self.get(text)
        if meaning is None:
            raise InputError(self.complaint(text))
        return meaning

    def language(self, text: str) -> Language:
        return self._languages.get(text.lower())

    def spelling(self, meaning: T | None, language: Language) -> str:
        """The first word for a meaning, in German if that is the language and there is one."""
        words = [word for word, its in self._spelt.items() if its == meaning]
        german = [word for word in words if language == self._languages[word] == "German"]
        return "".join((german or words)[:1])

    def resembles(self, text: str) -> bool:
        return bool(did_you_mean(text, self._spelt))

    def nearest(self, text: str, language: Language = None) -> str:
        """The word that was probably meant, or nothing. An English sheet gets no German one.

        All of "sigma ..." look alike, so there only the rest is compared.
        """
        kin = self._kin(text)
        start = len(text.split()[0]) if kin else 0
        words = {
            word[start:].lower(): word
            for word in kin or self._spelt
            if (language, self._languages[word]) != ("English", "German")
        }
        close = get_close_matches(plain(text)[start:], words, n=1, cutoff=0.7)
        return words[close[0]] if close else ""

    def _kin(self, text: str) -> list[str]:
        """The words of a family such as "sigma ...", if the text starts like them."""
        first, space, _ = plain(text).partition(" ")
        kin = [word for word in self._spelt if space and word.startswith(f"{first} ")]
        return kin if len({self._spelt[word] for word in kin}) > 2 else []

    def suggestion(self, text: str, language: Language = None) -> str:
        if word := self.nearest(text, language):
            return f' Did you mean "{word}"?'
        kin = dict.fromkeys(self.spelling(self._spelt[word], language) for word in self._kin(text))
        return f" Use one of: {', '.join(kin)}." if kin else ""

    def complaint(self, text: str, language: Language = None) -> str:
        advice = self.suggestion(text, language) or f" Use one of: {', '.join(self.proper)}."
        return f'"{text}" is not {self.what}.{advice}'


def names(what: str, *lists: str) -> Words[str]:
    """Words that mean their proper spelling."""
    return Words(what, {words: re.split("[|;]", words)[0] for words in lists})


# Settings and columns of this name are for people, and are not read.
REMARK = "remark"
_REMARKS = (
    "remark|remarks|note|notes|comment|comments|description|desc|code|observer|instrument|weather;"
    "bemerkung|bemerkungen|anmerkung|notiz|kommentar|beschreibung|beobachter|wetter|punktart"
)

# Of the remarks, these columns say what a point is, and these settings head a report.
DESCRIPTIONS = names(
    "a description",
    "description|desc|descr|d|raw description|full description|code|feature code|feature;"
    "beschreibung|punktart",
)
TITLE_BLOCK = names(
    "a title",
    "project|job|title;projekt|auftrag|titel",
    "client;auftraggeber",
    "observer|surveyor;beobachter",
    "instrument",
)

SETTINGS = names(
    "a setting",
    "format",
    "crs|coordinate system|grid;koordinatensystem",
    "basis",
    "bearings",
    "angles|angle unit|angle units;winkel|winkeleinheit",
    "lengths|length unit|length units;längen|längeneinheit",
    "heights|height unit|height units;höhen|höheneinheit",
    "date;datum",
    "timezone;zeitzone",
    "stopwatch start|stopwatch|start time|start;stoppuhr start|stoppuhr|startzeit",
    "watch name;name der uhr",
    "reaction time;reaktionszeit",
    "dut1|ut1-utc",
    "method;methode|verfahren",
    "temperature;temperatur",
    "pressure;luftdruck|druck",
    "distances;strecken",
    "geoid height|geoid separation;geoidhöhe|undulation",
    "geoid",
    "refraction;refraktion|refraktionskoeffizient",
    "calibration;kalibrierung|eichung",
    "calibration range",
    "limit angular",
    "limit along",
    "limit across",
    "limit height",
    "limit ratio",
    "limit relative",
    "sigma direction;sigma richtung",
    "sigma zenith;sigma zenit|sigma zenitwinkel",
    "sigma time;sigma zeit",
    "sigma clock;sigma uhr",
    "sigma tilt;sigma neigung",
    "sigma deflection;sigma lotabweichung",
    "sigma position;sigma lage",
    "sigma centring|sigma centering;sigma zentrierung",
    "sigma distance;sigma strecke",
    "sigma levelling|sigma leveling;sigma nivellement",
    "confidence",
    "variance",
    "station;standpunkt",
    "station codes",
    "unresolved",
    "columns|column order;spalten",
    _REMARKS.replace(";", "|title|job|project|site|client|surveyor;")
    + "|titel|projekt|auftrag|auftraggeber|ort",
)

SETTINGS_TABLE = "settings"
PART = re.compile(r"(?i)\s*(?:part|teil)\b.*")  # a heading, which may have a label: [part 2]
TABLES = names(
    "a table",
    "points|control|control points|coordinates;punkte|festpunkte|koordinaten",
    "clock|watch;uhr|uhrvergleich",
    "pointings|observations|readings;zielungen|beobachtungen|messungen",
    "angles;winkel",
    "distances;strecken",
    "azimuths|bearings|calls;azimute|richtungswinkel",
    "heights|height differences;höhen|höhenunterschiede",
    "levelling|leveling;nivellement",
    "times;zeiten",
    "stored|stored coordinates;gespeichert",
    f"{SETTINGS_TABLE};einstellungen",
)

_POINT = (
    "point|name|id|point name|point id|point number|point no|pt|no|number|station|p|pnt|"
    "pt no|pt id|pt name|point num|num|stn;"
    "punkt|punktnummer|punktname|punktnr|pkt|pktnr|nr"
)
_STATION = "station|stn|at|occupied;standpunkt|stand"
_FROM, _TO = "from|station;von|standpunkt", "to|target;nach|zielpunkt|ziel"
_DISTANCE = (
    "distance|dist|hd|horizontal distance|horiz dist|hor dist|h dist|hz dist;"
    "strecke|horizontalstrecke|distanz|entfernung"
)
_SIGMA = "sigma|stdev|std dev|standard deviation;standardabweichung"
_TIME, _DATE = "time|watch time;zeit|uhrzeit", "date;datum"
_LIMB, _EVENT = "limb|edge;rand|sonnenrand", "event;ereignis"
_SET, _FACE, _TILT = "set|round;satz", "face;lage|fernrohrlage", "tilt;neigung|kippachsneigung"
_TIMING = (
    _DATE,
    _TIME.replace(";", "|stopwatch|stopwatch time|stopwatch reading|elapsed;") + "|stoppuhr",
    "stopwatch start|start time|start;stoppuhr start|startzeit",
)
_VERTICAL = (
    "zenith|v|vz|za|zd|zenith angle|zenith distance|va|vertical|vertical angle|vertical circle|"
    "vert|vert angle|v angle;zenit|zenitwinkel|zenitdistanz|v-winkel|vertikalwinkel",
    "altitude|alt|altitude angle|elevation angle|angle of elevation;höhenwinkel",
)
_PLANE = (
    "east|easting|eastings|e;rechtswert|rechts|rw|ost|ostwert",
    "north|northing|northings|n;hochwert|hoch|hw|nord|nordwert",
    "y",
    "x",
)
_GEOGRAPHIC = "latitude|lat;breite", "longitude|lon|long|lng;länge"
_HEIGHT = "height|h|z|elevation|elev|el|ht|altitude|alt|level|rl|reduced level|point elevation;höhe"
_COLUMNS = {
    "points": (
        _POINT,
        *_PLANE,
        *_GEOGRAPHIC,
        _HEIGHT,
        "xi|ξ",
        "eta|η",
        "laplace|laplace correction",
        "sigma xi|sigma ξ",
        "sigma eta|sigma η",
        "role|status;rolle",
        "height role",
        _SIGMA,
        "sigma height;sigma höhe",
        f"{REMARK}|d|descr|raw description|full description|feature code|feature",
    ),
    "clock": (
        _TIME.replace(";", "|watch;"),
        _DATE,
        "correction|clock correction;korrektur|korrektion|uhrkorrektur",
        "true|true time|signal|signal time|time signal;wahr|wahre zeit|zeitsignal|sollzeit",
    ),
    "pointings": (
        _STATION.replace(";", "|from|site;") + "|standort",
        _SET,
        _FACE,
        "target|to|point|body|object;zielpunkt|ziel",
        _LIMB,
        *_TIMING,
        _EVENT,
        "hz|ha|horizontal|horizontal angle|horizontal circle|direction|hcr|h angle|angle right|"
        "hor|horiz|hor angle|horiz angle|hz angle;"
        "richtung|horizontalrichtung|horizontalwinkel|hz-winkel",
        *_VERTICAL,
        _DISTANCE,
        "slope|sd|slope distance|slope dist|s dist;schrägstrecke|schrägdistanz",
        "hi|ih|instrument height;instrumentenhöhe",
        "ht|th|hr|target height;zielhöhe|reflektorhöhe|tafelhöhe",
        _TILT,
        "preset",
        "station inferred",
        "orientation;orientierung",
        "unused ht",
        "scale;maßstab",
        # Of the station, in a flat table of many sites.
        *_GEOGRAPHIC,
        "height|elevation|elev;höhe",
        "timezone|zone|tz;zeitzone",
    ),
    "angles": (
        _STATION,
        "from|back|backsight|mark|reference;von|rückblick|mire",
        "to|fore|foresight|target|body|object;nach|vorblick|ziel|zielpunkt|gestirn",
        "angle;winkel",
        _SIGMA,
        *(_SET, _FACE, _LIMB, *_TIMING, _EVENT, *_VERTICAL, _TILT),  # of an angle to a body
    ),
    "distances": (_FROM, _TO, _DISTANCE, _SIGMA),
    "azimuths": (
        _FROM,
        _TO,
        "azimuth|bearing;azimut|richtungswinkel",
        "kind|type;art",
        _DISTANCE,
        _SIGMA,
        _DATE,
        # What `reduce` writes beside its lines.
        f"{REMARK}|horizon altitude|horizon declination|sigma horizon declination|"
        "magnetic declination|sigma magnetic declination|magnetic declination from",
    ),
    "heights": (_FROM, _TO, "difference|dh|height difference;höhenunterschied", _DISTANCE, _SIGMA),
    "levelling": (
        _POINT,
        "back|backsight|bs;rückblick",
        "intermediate|intermediate sight|is;zwischenblick",
        "fore|foresight|fs;vorblick",
        _DISTANCE,
    ),
    "times": (_DATE, _TIME, _LIMB, _EVENT),
    "stored": (_POINT, *_PLANE, _HEIGHT),
}
COLUMNS = {
    table: names(f"a column of [{table}]", *columns, _REMARKS)
    for table, columns in _COLUMNS.items()
}
NAMES = ("point", "station", "target", "from", "to")
CIRCLES = ("hz", "zenith", "altitude", "angle")  # the columns that are read in a face
ANGLES = (*CIRCLES, "azimuth", "latitude", "longitude")
SEXAGESIMAL = (*ANGLES, "time", "true", "stopwatch start")  # these may fill three cells
PLANE = ("east", "north", "x", "y")
LENGTHS = (*PLANE, "height", "distance", "slope", "difference")

Face: TypeAlias = Literal[1, 2, "mean"]
FACES: Words[Face] = Words(
    "a face",
    {
        "1|I|L|D|F1|FL|left|direct|dir|face 1|face I|face L|face left|left face|circle left|CL;"
        "links|lage 1|lage I": 1,
        "2|II|R|F2|FR|right|reverse|reversed|rev|face 2|face II|face R|face right|right face|"
        "circle right|CR;rechts|lage 2|lage II": 2,
        "mean|m|both|average|avg|1+2|1/2|1&2|I+II|I/II|L+R|L/R|D+R|D/R|FL+FR|FL/FR|both faces;"
        "mittel|beide": "mean",
    },
)
LIMBS: Words[Side | Edge | Literal["centre"]] = Words(
    "a limb",
    {
        "left|l;links|linker": "left",
        "right|r;rechts|rechter": "right",
        "leading|lead|preceding;vorangehend|vorauseilend|vorne|vorderer": "leading",
        "trailing|trail|following;nachfolgend|nachlaufend|hinten|hinterer": "trailing",
        "upper|top;oben|oberer": "upper",
        "lower|bottom;unten|unterer": "lower",
        "centre|center|c|middle|mean|both;mitte|zentrum|mittel|beide": "centre",
    },
)
YES_OR_NO = Words("yes or no", {"yes;ja|true": True, "no;nein|false": False})
ROLES: Words[Role] = Words(
    "a role",
    {
        "fixed|fix|control|known|held;fest|festpunkt": "fixed",
        "weighted|observed;gewichtet": "weighted",
        "new|approximate|approx|adjust|adjusted|free|planned|unknown;neu|neupunkt|näherung": "new",
        "datum|constrained;datumspunkt": "datum",
    },
)
AZIMUTH_KINDS: Words[AzimuthKind] = Words(
    "a kind of azimuth",
    {
        "grid;gitter": "grid",
        "geodetic;geodätisch|ellipsoidal": "geodetic",
        "astronomic|astronomical|astro;astronomisch": "astronomic",
        "gyro;kreisel": "gyro",
        "magnetic|compass;magnetisch|kompass|bussole": "magnetic",
    },
)


CELL_WORDS: dict[str, Words[Any]] = {
    "face": FACES,
    "limb": LIMBS,
    "preset": YES_OR_NO,
    "role": ROLES,
    "height role": ROLES,
    "kind": AZIMUTH_KINDS,
}


def language_of(cells: Iterable[str]) -> Language:
    """That of most settings, headings and titles among these cells."""
    words = {cell.strip("[]") for cell in cells}
    lists = (SETTINGS, TABLES, *COLUMNS.values())
    votes = Counter(
        next(filter(None, (one.language(word) for one in lists)), None) for word in words
    )
    if votes["German"] == votes["English"]:
        return None
    return "German" if votes["German"] > votes["English"] else "English"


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
