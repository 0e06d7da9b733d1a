// The screen that gives the circle reading for any azimuth or bearing, from the line's result.

/** @import {Line, Setup} from "./types.js" */
/** @import {Entry} from "./keypad.js" */
import {
  degreesOfCell,
  degreesOfKeys,
  faultOfKeys,
  shownAngle,
  shownKeys,
  shownSmall,
  unitWord,
  withKey,
} from "./angles.js";
import { book } from "./book.js";
import { element, radios, say } from "./dom.js";
import { largeAngle } from "./result.js";
import { takenAt } from "./rows.js";
import { allRuns } from "./steps.js";
import { shownTime } from "./times.js";
import { lineOfSetup, warningsOf } from "./verdict.js";
import { LONGEST_BREAK } from "./watch.js";

let wanted = 0;
/** @type {{line: string, hz: number, time: number} | null} the mark in face 1, as read for this */
let reread = null;
/** @type {{label: string, keys: string, fault: string, take: (degrees: number) => void} | null} */
let typing = null;

export function startStakeout() {
  /** @type {(label: string, take: (degrees: number) => void) => () => void} */
  const begin = (label, take) => () => {
    typing = { label, keys: "", fault: "", take };
    book.announce();
  };
  element("stakeout").addEventListener("change", () => book.announce());
  element("stakeout-wanted").addEventListener(
    "click",
    begin("Direction", (degrees) => (wanted = degrees)),
  );
  element("stakeout-mark").addEventListener(
    "click",
    begin("Hz", (hz) => (reread = { line: book.setup?.line ?? "", hz, time: Date.now() })),
  );
}

/** @returns {Entry | null} the direction or the mark's reading, while it is being keyed in */
export function stakeoutEntry() {
  if (!typing) return null;
  const [{ label, keys, fault }, unit] = [typing, book.unit];
  return {
    title: label === "Hz" ? `Face 1, ${book.setup?.mark}` : "The direction to set out",
    subtitle: "This is not booked",
    fields: [{ name: "angle", label, text: shownKeys(keys, unit), unit: unitWord(unit) }],
    active: "angle",
    hint: fault,
    pointKey: unitWord(unit) ? "." : "° ′ ″",
    enterKey: "Done",
    cancelKey: "Cancel",
    press: pressForStakeout,
  };
}

/** @param {string} key */
function pressForStakeout(key) {
  if (!typing || key === "angle") return;
  const keys = /^\d+\.?$/.test(typing.keys) ? `${parseInt(typing.keys)}.00` : typing.keys;
  typing.fault = key === "Enter" ? faultOfKeys(keys, book.unit) : "";
  if (key === "Enter" && !typing.fault) typing.take(degreesOfKeys(keys, book.unit));
  if (key === "Escape" || (key === "Enter" && !typing.fault)) typing = null;
  else if (key !== "Enter") typing.keys = withKey(typing.keys, key, book.unit);
  book.announce();
}

/**
 * The mark's reading in face 1, unless the circle may have been turned since: in a later set, after
 * a long break, or before a last reading that does not fit.
 * @param {Setup} setup
 */
function markReading(setup) {
  const run = allRuns()
    .filter(({ pointings }) => pointings[0]?.cells.station === setup.station)
    .pop();
  const row = run?.pointings.find(({ cells }) => cells.target === setup.mark && cells.face === "1");
  const booked = row && { hz: degreesOfCell(row.cells.hz, book.unit), time: takenAt(row) };
  const last = reread?.line === setup.line && reread.time >= (run?.lastAt ?? 0) ? reread : booked;
  const idle = Date.now() - Math.max(last?.time ?? 0, run?.lastAt ?? 0);
  const ends = last === booked ? [row, run?.pointings.slice(-1)[0]] : [];
  const isAside = ends.some((one) => book.sheet.answer.residuals[one?.id ?? ""]?.aside);
  return idle < LONGEST_BREAK && !isAside ? last : undefined;
}

/** @type {(line: Line, north: string) => [number, number]} its direction from there, and sigma */
function fromNorth(line, north) {
  if (north === "astronomic") return [line.astronomic, line.sigmaAstronomic];
  return [north === "grid" ? (line.bearing ?? NaN) : line.azimuth, line.sigma];
}

/** @param {Setup} setup */
export function showStakeout(setup) {
  const isFailed = warningsOf(setup).some((warning) => warning.fails);
  const line = isFailed || book.kept.unsaved.length ? undefined : lineOfSetup(setup);
  const [north, mark, hasGrid] = [radios("from"), markReading(setup), line?.bearing !== null];
  element("grid-north").hidden = !hasGrid;
  if (line && (!north.value || (north.value === "grid" && !hasGrid)))
    north.value = hasGrid ? "grid" : "true";
  const isFromSouth = north.value === "grid" && line?.isFromSouth;
  say(
    "stakeout-kind",
    north.value === "grid" ? `Bearing${isFromSouth ? " from south" : ""}` : "Azimuth",
  );
  element("stakeout-angle").replaceChildren(largeAngle(wanted));
  element("stakeout-answer").hidden = !line || !mark;
  if (!line || !mark) {
    return say(
      "stakeout-note",
      line
        ? `Aim at ${setup.mark} in face 1, and read the circle.`
        : "This line has no result that has passed.",
    );
  }
  const [direction, sigma] = fromNorth(line, north.value);
  element("stakeout-hz").replaceChildren(largeAngle(mark.hz + wanted - direction));
  say(
    "stakeout-sigma",
    `±\u00a0${shownSmall(sigma, book.unit)}, and the error of your own two pointings`,
  );
  const read = `${shownAngle(mark.hz, book.unit)} at ${shownTime(mark.time).slice(0, 5)}`;
  say("stakeout-note", `${setup.mark} read ${read}. If the circle has moved since, read it again.`);
}
