// What the checks say of each watch, and the rows of the sheet that follow from that.

/** @import {Earlier, Row} from "./types.js" */
import { HOUR, SECOND, timeOfCell, zoneOffset } from "./times.js";

/** @typedef {{row: Row, time: number, correction: number, sigma: number}} Check */

export const UNCHECKED_SIGMA = 2; // seconds: a clock that a network sets now and then
const DRIFT = 20e-6; // the usual tolerance of a quartz crystal
const LASTING = 3 * HOUR; // in which that comes to the error of a check
const MOST_SCATTER = 0.25; // seconds: taps at random would scatter by 0.29

/**
 * The checks of one watch, in order of time. Corrections and sigmas are seconds.
 * @param {Row[]} rows
 * @param {string} watch
 * @returns {Check[]}
 */
export function checksOf(rows, watch) {
  const own = rows.filter((row) => row.table === "clock" && row.tags.watch === watch);
  const checks = own.map((row) => {
    const time = timeOfCell(row.cells.time ?? "");
    const correction = (timeOfCell(row.cells.true ?? "") - time) / SECOND;
    return { row, time, correction, sigma: Number(row.tags.ms) / SECOND };
  });
  return checks.filter((check) => !isNaN(check.correction)).sort((a, b) => a.time - b.time);
}

/** @type {(rows: Row[], watch: string) => Check[]} those that still say how the watch stands */
export const recentChecks = (rows, watch) =>
  checksOf(rows, watch).filter((check) => Math.abs(Date.now() - check.time) < LASTING);

/**
 * The correction at a time, as the sheet's reader interpolates it, and its sigma. `misfit` is how
 * far one of the two checks around that time, or next to it, is from the correction, beyond drift.
 * Either may be mistyped, or the watch have jumped at any moment between them.
 * @param {Check[]} checks
 * @param {number} time
 * @param {number} sigmaOfHand the observer's own error in any check
 */
export function correctionAt(checks, time, sigmaOfHand) {
  if (!checks.length) {
    return { correction: 0, misfit: 0, sigma: Math.max(UNCHECKED_SIGMA, sigmaOfHand) };
  }
  const before = checks.filter((check) => check.time <= time).pop() ?? checks[0];
  const after = checks.find((check) => check.time > time) ?? before;
  const share = after === before ? 0 : (time - before.time) / (after.time - before.time);
  const correction = before.correction + share * (after.correction - before.correction);
  /** @type {(check: Check) => number} */
  const driftTo = (check) => (DRIFT * Math.abs(time - check.time)) / SECOND;
  const pair = checks.slice(0, checks.indexOf(before) + 2).slice(-2);
  const misfits = pair.map((check) => Math.abs(check.correction - correction) - driftTo(check));
  const [misfit, drift] = [Math.max(0, ...misfits), Math.min(...pair.map(driftTo))];
  const sigma = Math.hypot(sigmaOfHand, Math.max(before.sigma, after.sigma), drift, misfit);
  return { correction, misfit, sigma };
}

/**
 * The page's pointings and checks in order of time, each with the correction of its own watch.
 * @param {Row[]} rows those that count
 * @param {number} sigmaOfHand
 */
export const momentsOf = (rows, sigmaOfHand) =>
  rows
    .filter((row) => row.tags.watch && !isNaN(timeOfCell(row.cells.time ?? "")))
    .map((row) => {
      const time = timeOfCell(row.cells.time);
      const checks = checksOf(rows, row.tags.watch);
      return { row, time, ...correctionAt(checks, time, sigmaOfHand) };
    })
    .sort((a, b) => a.time - b.time);

/**
 * The rows that follow from the others: "sigma clock", and the holds between two watches.
 * @param {Row[]} rows those that count
 * @param {Earlier} earlier
 * @param {number} sigmaOfHand
 * @returns {Row[]}
 */
export function derivedRows(rows, earlier, sigmaOfHand) {
  const moments = momentsOf(rows, sigmaOfHand);
  const pointings = moments.filter(({ row }) => row.table === "pointings");
  if (!pointings.length) return [];

  // A sheet has one correction, linear between its rows. Where another watch takes over, a row on
  // either side keeps the correction of each to its own pointings.
  const watches = moments.map(({ row }) => row.tags.watch);
  const edges = moments.filter(({ row }, i) => {
    const neighbours = [watches[i - 1] ?? (earlier.hold ? "" : watches[i]), watches[i + 1]];
    const isEdge = neighbours.some((watch) => watch !== undefined && watch !== watches[i]);
    return isEdge && row.table === "pointings";
  });
  const holds = edges.map(({ row, correction }) => ({
    time: row.cells.time,
    correction: correction.toFixed(4),
  }));
  if (earlier.hold) holds.unshift(earlier.hold);
  const isCorrected =
    moments.length > pointings.length || Number(earlier.hold?.correction ?? 0) !== 0;
  const derived = (isCorrected ? holds : []).map((cells, i) =>
    derivedRow(`hold-${i + 1}`, "clock", { ...cells, note: "change of watch" }),
  );

  const sigma = Number(Math.max(...pointings.map((one) => one.sigma)).toFixed(2));
  if (sigma > earlier.sigmaClock || !earlier.settings["sigma clock"]) {
    const cells = { name: "sigma clock", value: `${sigma} s` };
    derived.push(derivedRow("sigma-clock", "settings", cells));
  }
  return derived;
}

/** @type {(id: string, table: Row["table"], cells: Row["cells"]) => Row} */
const derivedRow = (id, table, cells) => ({
  id,
  table,
  cells,
  tags: { derived: "yes" },
  void: false,
});

/**
 * The watch's time at the last of some taps on whole seconds, by all of them.
 * @param {number[]} taps
 * @returns {{time: number, sigma: number} | null} null if they keep no beat of seconds
 */
export function beatOf(taps) {
  const last = taps[taps.length - 1];
  const offsets = taps.map((tap) => remainder(tap - last, SECOND) / SECOND);
  const mean = offsets.reduce((sum, one) => sum + one) / taps.length;
  const scatter = Math.hypot(...offsets.map((one) => one - mean)) / Math.sqrt(taps.length - 1);
  if (scatter > MOST_SCATTER) return null;
  return { time: last + mean * SECOND, sigma: scatter / Math.sqrt(taps.length) };
}

/**
 * The instant nearest to a time that is so far past a full hour, of UTC or of the local zone.
 * @param {number} time
 * @param {number} pastTheHour
 */
export function nearestInstant(time, pastTheHour) {
  const [one, other] = [0, zoneOffset(time)].map((zone) =>
    remainder(pastTheHour - zone - time, HOUR),
  );
  return Math.round(time + (Math.abs(one) < Math.abs(other) ? one : other));
}

/** @type {(value: number, period: number) => number} */
const remainder = (value, period) => value - period * Math.round(value / period);
