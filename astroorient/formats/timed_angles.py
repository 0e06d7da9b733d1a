"""Angles between a mark and a body, which are filed as the pointings that they stand for."""

from collections.abc import Collection

from astroorient.formats.cells import DITTO
from astroorient.formats.pointings import AS_IN_FACE_1, body_like
from astroorient.formats.transcript import Row, Transcript
from astroorient.formats.vocabulary import FACES
from astroorient.sky.bodies import find_body

_OF_A_POINTING = frozenset(("limb", "event", "zenith", "altitude", "tilt"))


def file_timed_angles(file: Transcript, points: Collection[str], station: str | None) -> None:
    """Moves them from [angles] to [pointings].

    The angles from one mark form a set whose circle reads zero on the mark. That zero is booked
    once for each face: it was not observed to repeat exactly, and must not seem to.
    """
    rows = file.tables["angles"]
    timed = [row.cells for row in rows if "time" in row.cells or row.cells.keys() & _OF_A_POINTING]
    if not timed:
        return
    names = {cells.get(end, "") for cells in timed for end in ("from", "to")}.difference(points)
    bodies = {name for name in names if not name.isdigit() and (find_body(name) or body_like(name))}
    file.tables["angles"], zeros, with_sigma = [], set(), []
    above = {"station": station} if station else {}
    for row in rows:
        cells = above = _filled_down(row.cells, above)
        ends = cells.get("from", ""), cells.get("to", "")
        if not (bodies.intersection(ends) or cells.keys() & _OF_A_POINTING) or not all(ends):
            file.tables["angles"].append(Row(cells, row.source))
            continue
        if "sigma" in cells:
            with_sigma.append((cells["sigma"], row.source))
        backwards = ends[0] in bodies
        mark, body = ends[::-1] if backwards else ends
        circle = {
            "station": cells.get("station", ""),
            "set": f"{cells.get('set', 'angles')} from {mark}",
            "face": cells.get("face", "1"),
            AS_IN_FACE_1: "yes",
        }
        if (zero := (circle["station"], circle["set"], FACES.get(circle["face"]))) not in zeros:
            zeros.add(zero)
            file.tables["pointings"].append(Row(circle | {"target": mark, "hz": "0"}, row.source))
        sight = cells | circle | {"target": body}
        if angle := sight.pop("angle", None):
            sight["hz"] = f"-{angle}".removeprefix("--") if backwards else angle
        file.tables["pointings"].append(Row(sight, row.source))
    for sigma, source in with_sigma[:1]:
        message = (
            f'sigma "{sigma}" was not used: a timed angle weighs as two pointings, each with the '
            '"sigma direction". Set that to 0.7 times the angle\'s sigma.'
        )
        file.warn("sigma-unused", message, source)


def _filled_down(cells: dict[str, str], above: dict[str, str]) -> dict[str, str]:
    """Blank cells mean "as above": on a timed row all that say what was aimed at, and how."""
    carried = ["station"]
    if "time" in cells or "event" in cells:
        carried += ["from", "to"]
        if cells.get("station", above.get("station")) in (above.get("station"), *DITTO):
            same_set = cells.get("set", above.get("set")) in (above.get("set"), *DITTO)
            carried += ["set", "face"] if same_set else []
    own = {key: above.get(key, "") if cell in DITTO else cell for key, cell in cells.items()}
    return {key: above[key] for key in carried if key in above} | {
        k: c for k, c in own.items() if c
    }
