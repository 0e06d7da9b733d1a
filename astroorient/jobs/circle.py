"""Whether a circle still stands as its set found it, so that a reading can be set out on it."""

from collections.abc import Iterator

from astroorient.base.errors import Notice
from astroorient.fieldbook.observations import SetKey
from astroorient.ground.lines import Ground
from astroorient.orientation.set_orientations import GridOrientations


def moved_circle(ground: Ground, found: GridOrientations, key: SetKey) -> Iterator[Notice]:
    """Fails if a reading of the set was set aside, and no later one shows the circle unmoved.

    A bearing is sound without that reading. But if it was the circle that slipped, all that is set
    out afterwards is wrong by as much. Only a body, or a target that was read before, can tell.
    """
    means = ground.rounds.directions.get(key, {}).values()
    kept = {reading.pointing for mean in means for reading in mean.readings}
    aside = {row.pointing for one in found.sessions for row in one.rows if row.aside}
    suspect, read = None, set[str]()
    for row in ground.book.pointings:
        if row.station != key.station or row.hz is None:
            continue
        if row.set_key == key:
            if row in aside or not (row.body or row in kept):
                suspect = row
            elif row.body or row.target in read:
                suspect = None
        read.add(row.target)
    if suspect:
        message = (
            "this reading does not fit, and none after it shows that the circle has stayed as it "
            f'was. So no reading can be set out at "{key.station}". Observe another set.'
        )
        yield Notice("circle-moved", message, suspect.source, fails=True)
