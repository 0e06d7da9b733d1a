"""Makes one field book of the transcripts of a job's files."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from astroorient.base.errors import Problem
from astroorient.base.notation import NO_ZONE, plain
from astroorient.fieldbook.book import FieldBook, InputFile
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.settings import Sheet, Watch
from astroorient.formats import tables
from astroorient.formats.angle_cells import check_angle_cells
from astroorient.formats.cells import Cells
from astroorient.formats.commented_rows import names_in, settle_commented_rows
from astroorient.formats.labels import similar_names, spell_labels_alike
from astroorient.formats.loose_rows import read_loose_rows
from astroorient.formats.plausibility import (
    notice_another_date,
    notice_bare_lengths,
    notice_doubtful_times,
    notice_packed_degrees,
    notice_twelve_hour_watch,
    with_common_step,
    with_verticals,
)
from astroorient.formats.pointings import PointingReader, fill_down
from astroorient.formats.points import merge_points, read_points, read_stored, written_axes
from astroorient.formats.settings import as_keywords, job_settings, settings_of_each, title_block
from astroorient.formats.sites import by_site
from astroorient.formats.timed_angles import file_timed_angles
from astroorient.formats.times import read_clock
from astroorient.formats.transcript import Entry, Transcript


def assemble(
    whole_files: Sequence[Transcript],
    options: Mapping[str, Entry],
    problems: list[Problem],
    *,
    draft: bool,
) -> FieldBook:
    """The book of all sound rows. The faults of the others are added to ``problems``."""
    files = [part for file in whole_files for part in file.with_parts]
    readers = list(map(Cells, files, settings_of_each(files, options)))
    if not readers:
        return FieldBook()
    length_titles = dict(title for file in reversed(files) for title in file.length_titles.items())
    for cells in readers:
        if not cells.settings.is_faulty("columns"):
            read_loose_rows(cells.file, cells.settings.values.get("columns"))
    names = names_in(files) if any(file.commented for file in files) else set()
    for cells in readers:
        settle_commented_rows(cells.file, names)
    readers = [site for cells in readers for site in by_site(cells)]
    files = [cells.file for cells in readers]
    for cells in readers:
        spell_labels_alike(cells.file)
        fill_down(cells.file, cells.settings.values.get("station"))
        notice_packed_degrees(cells.file, cells.units.angles)
        if not cells.file.from_instrument:
            notice_bare_lengths(cells, length_titles)
            check_angle_cells(cells.file, cells.units.angles)
    on_the_ground = {
        row.cells.get(column, "")
        for file in files
        for table, column in (("points", "point"), ("pointings", "station"), ("angles", "station"))
        for row in file.tables[table]
    }
    for cells in readers:
        file_timed_angles(cells.file, on_the_ground, cells.settings.values.get("station"))
    if any(file.from_instrument or file.tables["times"] for file in files):
        from astroorient.formats.instruments.review import review

        review(readers, on_the_ground)
    leading = next((cells for cells in readers if cells.file.has_readings), readers[0])
    axes = (
        written_axes(cells, row.cells)
        for cells in (leading, *readers)
        for row in (*cells.file.tables["points"], *cells.file.tables["stored"][:1])
    )
    settings = job_settings(
        [cells.settings for cells in readers],
        leading.settings,
        next(filter(None, axes), None),
        problems,
    )
    points = (row for cells in readers for row in read_points(cells))
    keepers = _keepers_of_the_clocks(readers)
    book = FieldBook(
        settings=replace(settings, title=title_block(whole_files, options)),
        points=merge_points(points, problems, has_crs=bool(settings.crs)),
        stored=tuple(row for cells in readers for row in read_stored(cells)),
        pointings=tuple(
            row
            for cells, keeper in zip(readers, keepers, strict=True)
            for row in _pointings(cells, keeper, on_the_ground, draft)
        ),
        angles=tuple(row for cells in readers for row in tables.read_angles(cells)),
        distances=tuple(row for cells in readers for row in tables.read_distances(cells)),
        azimuths=tuple(row for cells in readers for row in tables.read_azimuths(cells)),
        height_differences=tuple(row for cells in readers for row in tables.read_heights(cells)),
        levelling=tuple(row for cells in readers for row in tables.read_levelling(cells)),
        dates=tuple(
            sorted({day for cells in readers if (day := cells.settings.values.get("date"))})
        ),
        files=tuple(map(_input_file, readers)),
    )
    for cells in readers:
        if cells.settings.is_faulty("timezone"):
            _advise_a_zone(cells, book)
    problems += [problem for file in whole_files for problem in file.problems]
    warnings = dict.fromkeys(notice for file in whole_files for notice in file.warnings)
    return replace(book, warnings=(*warnings, *similar_names(book)))


def _advise_a_zone(cells: Cells, book: FieldBook) -> None:
    """Adds to the fault of an unknown zone what it stands for at the file's first station."""
    from astroorient.base.zones import zone_advice

    stations = (row.cells.get("station", "") for row in cells.file.tables["pointings"])
    grid, (text, source) = cells.settings.grid, cells.settings.entries["timezone"]
    for point in filter(None, (*map(book.point_named.get, stations), *book.points)):
        place: tuple[Any, Any] = point.latitude, point.longitude
        if point.east is not None and grid and grid.projected:
            place = grid.unproject(np.array(point.east), np.array(point.north))
        if place[0] is not None and place[1] is not None and np.isfinite(place).all():
            advice = zone_advice(text, float(place[0]), float(place[1]))
            cells.file.problems[:] = (
                Problem(f"{one.message} {advice}", source)
                if one.source == source and one.message.endswith(NO_ZONE)
                else one
                for one in cells.file.problems
            )
            return


def _input_file(cells: Cells) -> InputFile:
    file = cells.file
    rows = (row.source for table in file.tables.values() for row in table)
    return InputFile(
        file.name,
        file.format,
        file.sha256,
        Path(file.name).absolute(),
        cells.settings.sigmas,
        frozenset(rows) if file.is_part else None,
    )


def _pointings(cells: Cells, keeper: Cells, points: Collection[str], draft: bool) -> list[Pointing]:
    file, settings = cells.file, cells.settings
    timing = keeper.settings if file.timed_by else settings
    zone = timing.values.get("timezone")
    label = timing.values.get("watch name", "")
    watch = Watch(
        # One error has one size. With two, parts that agree would seem to prove the watch right.
        f"{plain(label) or keeper.file.name} ±{settings.sigmas.clock:.1f} s",
        zone and ("UT1" if str(zone) == "UT1" else timing.entries["timezone"].text),
        **as_keywords(timing.values, "reaction time", "dut1"),
        label=label,
    )
    conditions = as_keywords(settings.values, "method", "temperature", "pressure")
    angles = None if file.from_instrument else settings.values.get("angles")
    sheet = Sheet(file.name, watch, settings.sigmas, angles=angles, **conditions)
    pointings = PointingReader(cells, points, draft=draft).read(sheet)
    if file.from_spreadsheet:
        pointings = with_common_step(pointings)
    times = [pointing.time for pointing in pointings if pointing.time]
    if checks := read_clock(keeper, times):
        sheet = replace(sheet, watch=replace(watch, checks=checks))
        pointings = [replace(pointing, sheet=sheet) for pointing in pointings]
    notice_doubtful_times(file, pointings)
    notice_another_date(cells, pointings)
    notice_twelve_hour_watch(file, pointings)
    pointings = with_verticals(file, pointings, cells.units)
    if file.from_instrument:
        from astroorient.formats.instruments.sets import split_where_the_circle_moved

        return split_where_the_circle_moved(file, pointings)
    return pointings


def _lends_its_clock(file: Transcript) -> bool:
    return bool(file.tables["clock"]) and not (
        file.tables["pointings"] or file.tables["times"] or file.is_part
    )


def _keepers_of_the_clocks(readers: Sequence[Cells]) -> Iterator[Cells]:
    """A part with no [clock] has the last one of a watch of its name, or else the next."""
    lenders = [cells for cells in readers if _lends_its_clock(cells.file)]
    names = [plain(cells.settings.values.get("watch name", "")) for cells in readers]
    named = list(zip(names, readers, strict=True))
    checked = {name: cells for name, cells in named[::-1] if cells.file.tables["clock"]}
    for name, cells in named:
        if cells.file.tables["clock"]:
            checked[name] = cells
        keeper = _keeper_of_the_clock(cells, lenders, readers)
        yield checked.get(name, keeper) if name and keeper is cells else keeper


def _keeper_of_the_clock(cells: Cells, lenders: Sequence[Cells], readers: Sequence[Cells]) -> Cells:
    """The file whose [clock] counts: its own, or that of a sheet with no pointings of its own."""
    table = cells.file.clock_of
    if keeper := cells.file.timed_by or (table if table and table.tables["clock"] else None):
        return next(other for other in readers if other.file is keeper)
    if cells.file.tables["clock"] or not lenders or not cells.file.tables["pointings"]:
        return cells
    if len(lenders) > 1:
        cells.file.fault(
            f"both this [clock] and that of {lenders[0].file.name} could be meant for "
            f"{cells.file.name}. Keep one, or put each in the sheet of its pointings.",
            lenders[1].file.tables["clock"][0].source,
        )
    return lenders[0]
