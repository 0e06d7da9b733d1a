"""Which settings hold for which file, and which for the whole job."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from astroorient.base.errors import InputError, Problem
from astroorient.base.notation import plain
from astroorient.base.units import METRE, AngleUnit, Axes, Units
from astroorient.fieldbook.settings import Calibration, Limits, Settings, Sigmas, TitleBlock
from astroorient.formats.setting_values import PARSERS
from astroorient.formats.transcript import OPTIONS, Entry, Transcript
from astroorient.formats.vocabulary import REMARK, SETTINGS, TITLE_BLOCK, language_of
from astroorient.formats.wkt import crs_text

if TYPE_CHECKING:
    from astroorient.geodesy.grid import Grid

# These hold for the whole job, so files must agree on them.
_OF_THE_JOB = (
    *("crs", "distances", "geoid height", "geoid", "refraction", "confidence", "variance"),
    *("basis", "bearings", "calibration", "calibration range", "limit relative"),
    *("limit angular", "limit along", "limit across", "limit height", "limit ratio"),
)
# These say how one file is written, so an option never overrules the file's own.
_OF_THE_WRITING = ("angles", "lengths", "heights", "date", "stopwatch start", "columns")
# These belong to one session, and are never borrowed from a sheet that has its own pointings.
_OF_A_SESSION = (
    *("date", "stopwatch start", "watch name", "reaction time", "dut1", "station"),
    *("method", "temperature", "pressure"),
)


class FileSettings:
    """The settings in force for one file. One that cannot be read is reported, then absent."""

    def __init__(self, entries: Mapping[str, Entry], problems: list[Problem]) -> None:
        self.entries = dict(entries)
        self.values: dict[str, Any] = {}
        self.units = Units()
        self._parse(("crs", "angles", "lengths", "heights"), problems)
        self.grid: Grid | None = self.values.get("crs")
        grid = self.grid if self.grid and self.grid.projected else None
        lengths = self.values.get("lengths", grid.unit if grid else METRE)
        of_the_crs = self.grid and self.grid.height_unit
        self.units = Units(
            self.values.get("angles", AngleUnit.DMS),
            lengths,
            self.values.get("heights", of_the_crs or lengths),
            grid.unit if grid else lengths,
            Axes(south_oriented=bool(grid and grid.south_oriented)),
        )
        self._parse(list(entries), problems)

    def _parse(self, keys: Sequence[str], problems: list[Problem]) -> None:
        for key in keys:
            if key in self.entries and key in PARSERS and key not in self.values:
                try:
                    self.values[key] = PARSERS[key](self._text(key), self.units)
                except InputError as error:
                    message = f"{key} " + str(error).removeprefix(f"{key} ")
                    problems.append(Problem(message, self.entries[key].source))

    def _text(self, key: str) -> str:
        """The cells as one text. Commas that split a decimal or a WKT string are put back.

        A .prj file is replaced by its content, so that the book does not depend on it.
        """
        text = self.entries[key].text
        if key in ("crs", "basis"):
            source = self.entries[key].source
            text = crs_text(text.replace("\t", ","), Path(source.file).parent)
            self.entries[key] = Entry(text, source)
        return text if key in ("calibration", "columns") else re.sub(r"(?<=\d)\t(?=\d)", ",", text)

    def is_faulty(self, key: str) -> bool:
        return key in self.entries and key not in self.values

    @property
    def sigmas(self) -> Sigmas:
        keys = ("direction", "time", "clock", "tilt", "deflection", "centring", "levelling")
        given = as_keywords(self.values, *keys, "zenith", "position", "distance", prefix="sigma ")
        stated = frozenset(given)
        if "distance" in given:
            given["distance"], given["distance_ppm"] = given["distance"]
        return Sigmas(**given, stated=stated)


def as_keywords(values: Mapping[str, Any], *keys: str, prefix: str = "") -> dict[str, Any]:
    """The settings that were given, as keyword arguments. The others keep their defaults."""
    return {key.replace(" ", "_"): values[prefix + key] for key in keys if prefix + key in values}


def option_entries(options: Mapping[str, object], problems: list[Problem]) -> dict[str, Entry]:
    """Settings that were given as options, under their proper names."""
    entries = {}
    for key, value in options.items():
        name = TITLE_BLOCK.get(key) or SETTINGS.get(key)
        if name is None:
            problems.append(
                Problem(SETTINGS.complaint(key, language_of(options) or "English"), OPTIONS)
            )
        elif name != REMARK and value is not None:
            entries[name] = Entry(_option_text(value).strip(), OPTIONS)
    return entries


def _option_text(value: object) -> str:
    if isinstance(value, str):
        return value
    from astroorient.formats.in_memory import as_text

    return "\t".join(map(as_text, value)) if isinstance(value, list | tuple) else as_text(value)


def settings_of_each(
    files: Sequence[Transcript], options: Mapping[str, Entry]
) -> list[FileSettings]:
    """For each file its own settings, those that it may borrow from the others, and the options."""
    lenders = _Lenders(file for file in files if not file.from_instrument)
    return [_settings_of(file, lenders, options) for file in files]


class _Lenders:
    """Sheets with no readings lend to all; those with readings only to files with no settings."""

    def __init__(self, sheets: Iterable[Transcript]) -> None:
        self.keys: dict[str, None] = {}
        self._to_all: dict[str, dict[str, Entry]] = {}  # the entries that differ, by setting
        self._to_bare: dict[str, dict[str, Entry]] = {}
        for sheet in sheets:
            for key, entry in sheet.settings.items():
                self.keys[key] = None
                if key == "crs":
                    self._to_all.setdefault(key, {"": entry})
                elif key in _OF_THE_JOB:  # these are read in the units of their own file
                    continue
                elif sheet.lends:
                    self._to_all.setdefault(key, {})[plain(entry.text)] = entry
                elif key not in _OF_A_SESSION or not (sheet.tables["pointings"] or sheet.is_part):
                    self._to_bare.setdefault(key, {})[plain(entry.text)] = entry

    def offers(self, key: str, file: Transcript) -> list[Entry]:
        """Up to two entries that differ, as one is to be taken and two are too many."""
        is_bare = file.from_instrument or not file.settings
        entries = self._to_all.get(key) or (self._to_bare.get(key, {}) if is_bare else {})
        return list(islice(entries.values(), 2))


def _settings_of(file: Transcript, lenders: _Lenders, options: Mapping[str, Entry]) -> FileSettings:
    own = {} if file.from_instrument else file.settings
    entries = dict(file.settings)
    for key in lenders.keys:
        if key not in own and key not in options and (entry := _borrowed(key, file, lenders)):
            entries[key] = entry
    for key, option in options.items():
        kept = key in own and key in _OF_THE_WRITING
        if key in own and plain(own[key].text) != plain(option.text):
            outcome = "is kept in spite of" if kept else "is replaced by"
            message = f'{key} "{own[key].text}" {outcome} the option\'s "{option.text}".'
            file.warn("setting-differs", message, own[key].source)
        if not kept:
            entries[key] = option
    return FileSettings(entries, file.problems)


def _borrowed(key: str, file: Transcript, lenders: _Lenders) -> Entry | None:
    entries = lenders.offers(key, file)
    if len(entries) > 1 and key != "angles":  # a missing angle unit is reported where it is needed
        message = (
            f'{key} is "{entries[0].text}" here but "{entries[1].text}" at {entries[1].source}, so '
            f"{file.name} takes neither. Give it in that file, or with --set."
        )
        if key in ("lengths", "heights") and not file.from_instrument:
            file.fault(message, entries[0].source)
        elif file.has_readings:
            file.warn("setting-differs", message, entries[0].source)
    return entries[0] if len(entries) == 1 else None


def title_block(files: Sequence[Transcript], options: Mapping[str, Entry]) -> TitleBlock:
    """An option's words, or else those of all files."""
    said = dict.fromkeys(title for file in files for title in file.title)
    return TitleBlock._make(
        options[key].text if key in options else "; ".join(text for of, text in said if of == key)
        for key in TitleBlock._fields
    )


def job_settings(
    each: Sequence[FileSettings], leading: FileSettings, axes: Axes | None, problems: list[Problem]
) -> Settings:
    """What holds for the whole job. Units and sigmas are those of the leading file."""
    job: dict[str, Any] = {}
    stated: dict[str, Entry] = {}
    for file in each:
        for key in (key for key in _OF_THE_JOB if key in file.values):
            entry, value = file.entries[key], file.values[key]
            if key == "geoid" and entry.source is not OPTIONS:
                beside = Path(entry.source.file).parent / value
                value = str(beside) if beside.exists() else value
            elif key == "crs":
                value = value.crs
            first = stated.setdefault(key, entry)
            if job.setdefault(key, value) != value and first is not entry:
                message = f'{key} is "{entry.text}" here but "{first.text}" at {first.source}.'
                problems.append(
                    Problem(f"{message} One job has one: correct either.", entry.source)
                )
    crs, line = stated.get("crs"), job.get("calibration")
    limits = ("angular", "along", "across", "height", "ratio", "relative")
    return Settings(
        units=replace(
            leading.units,
            axes=axes or leading.units.axes,
            quadrant=job.get("bearings") == "quadrant",
        ),
        crs=crs.text if crs else None,
        crs_source=crs.source if crs else None,
        basis=job.get("basis"),
        basis_source=stated["basis"].source if "basis" in stated else None,
        calibration=Calibration(line[0], line[1], stated["calibration"].source) if line else None,
        limits=Limits(**as_keywords(job, *limits, prefix="limit ")),
        sigmas=leading.sigmas,
        **as_keywords(job, "distances", "geoid height", "geoid", "refraction"),
        **as_keywords(job, "calibration range", "confidence", "variance"),
    )
