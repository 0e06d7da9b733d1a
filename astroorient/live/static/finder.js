// The circle readings at which the next target stands, from whatever has oriented the circle.

/** @import {Position, Row, Setup} from "./types.js" */
import { degreesOfKeys, keysOfCell, parseGeographic, signed, wrapped } from "./angles.js";
import { START, book } from "./book.js";
import { checksOf, correctionAt } from "./clock.js";
import { azimuthBetween, sightOf } from "./sky.js";
import { bookedPointings } from "./steps.js";
import { MINUTE, SECOND, timeOfCell } from "./times.js";

/** @type {(name: string) => Position | undefined} */
export function positionOf(name) {
  const own = book.rows.find((row) => row.cells.point === name)?.cells;
  const latitude = parseGeographic(own?.latitude ?? "", "NS")?.degrees;
  const longitude = parseGeographic(own?.longitude ?? "", "EW")?.degrees;
  if (latitude !== undefined && longitude !== undefined) return { latitude, longitude };
  const places = [...book.sheet.places.points, ...(START.offered?.points ?? [])];
  return places.find((place) => place.name === name);
}

/**
 * What the circles should read for a pointing, as far as that is known. `isRough` says that
 * `hz` rests on no pointing at the sky.
 * @param {Row} pointing with its time, if it is at a body
 * @param {Setup} setup
 * @returns {{hz: number | null, zenith: number | null, azimuth: number | null, isRough: boolean}}
 */
export function expectedReadings(pointing, setup) {
  const { set, face, time, target } = pointing.cells;
  const others = bookedPointings().filter(
    (row) => row.cells.station === setup.station && row.id !== pointing.tags.corrects,
  );
  const own = others.filter((row) => row.cells.set === set);
  const turn = face === "2" ? 180 : 0;
  const markReading = middleOf(own.filter((row) => row.cells.target === setup.mark).map(readingOf));
  if (target === setup.mark && markReading !== null) {
    return { hz: wrapped(markReading + turn), zenith: null, azimuth: null, isRough: false };
  }
  const aim = time ? aimOf(pointing) : null;
  if (!aim) return { hz: null, zenith: null, azimuth: null, isRough: true };

  const elsewhere = others.filter((row) => row.cells.set !== set);
  /** @type {(azimuth: number | null) => number} */
  const zeroByMark = (azimuth) => (azimuth ?? NaN) - (markReading ?? NaN);
  const observed = middleOf([...zerosOf(own), zeroByMark(observedAzimuth(setup, elsewhere))]);
  const zero = observed ?? middleOf([zeroByMark(roughAzimuth(setup))]);
  return {
    hz: zero === null ? null : wrapped(aim.azimuth - zero + turn),
    zenith: turn ? 270 + aim.altitude : 90 - aim.altitude,
    azimuth: aim.azimuth,
    isRough: observed === null,
  };
}

/** @param {Row} row the place of the limb that it aims at; `onward` is 1 if that moves right */
export function aimOf({ cells, tags }) {
  const [position, shown] = [positionOf(cells.station), timeOfCell(cells.time)];
  const time = shown + correctionAt(checksOf(book.rows, tags.watch), shown, 0).correction * SECOND;
  const [now, later] = [time, time + MINUTE].map(
    (moment) => position && sightOf(cells.target, moment, position),
  );
  if (!now || !later) return null;
  const onward = Math.sign(signed(later.azimuth - now.azimuth));
  const side = { right: 1, left: -1, leading: onward, trailing: -onward }[cells.limb] ?? 0;
  return { azimuth: now.azimuth + side * now.halfWidth, altitude: now.altitude, onward };
}

/** @type {(row: Row) => number} as in face 1 */
const readingOf = ({ cells }) =>
  degreesOfKeys(keysOfCell(cells.hz ?? "", book.unit), book.unit) - (cells.face === "2" ? 180 : 0);

/** @type {(rows: Row[]) => number[]} the azimuth of a set's zero, by each pointing at the sky */
const zerosOf = (rows) =>
  rows.filter((row) => row.cells.time).map((row) => (aimOf(row)?.azimuth ?? NaN) - readingOf(row));

/**
 * The mark's azimuth by `reduce`, or else by the last set that gives one.
 * @param {Setup} setup
 * @param {Row[]} rows
 */
function observedAzimuth({ station, mark }, rows) {
  const line = book.sheet.answer.lines.find(
    (one) => one.station === station && one.target === mark,
  );
  if (line) return line.azimuth;
  for (const sight of rows.filter((row) => row.cells.target === mark).reverse()) {
    const zero = middleOf(zerosOf(rows.filter((row) => row.cells.set === sight.cells.set)));
    if (zero !== null) return zero + readingOf(sight);
  }
  return null;
}

/** @type {(setup: Setup) => number | null} by coordinates, or else by the compass */
function roughAzimuth({ station, mark, compass }) {
  const [from, to] = [positionOf(station), positionOf(mark)];
  return from && to ? azimuthBetween(from, to) : compass;
}

/** @type {(directions: number[]) => number | null} their median, which one slip does not move */
function middleOf(directions) {
  const known = directions.filter((one) => !isNaN(one));
  known.sort((a, b) => signed(a - b));
  return known.length ? known[Math.floor((known.length - 1) / 2)] : null;
}
