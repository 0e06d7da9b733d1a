// The computer's clock and the devices on its ports, as seen from this page.

/** @import {Fix} from "./types.js" */
import { book, newRow, voided } from "./book.js";
import { recentChecks } from "./clock.js";
import { addressOf, fetchedJson } from "./link.js";
import { bookedPointings, currentSetup } from "./steps.js";
import { MINUTE, SECOND, cellOfTime, timeOfCell } from "./times.js";
import { watchId } from "./watch.js";

const ROUND_TRIPS = 20;
const LONGEST_TRIP = 0.5 * SECOND; // a slower one does not tie two clocks
// Seconds. A sentence's delay is unknown to 0.13 s, and no tap cancels the observer's own 0.3 s.
const RECEIVER_SIGMA = 0.3;
const COLD_RECEIVER_SIGMA = 2; // one that has just started may be some leap seconds out
const CHECK_INTERVAL = 5 * MINUTE;

/** What the last look at the computer found. `ahead` is its time less this device's, in seconds. */
export const computer = {
  ahead: /** @type {number | null} */ (null),
  fix: /** @type {Fix | null} */ (null),
  fault: "",
};

/**
 * Ties the two clocks by the shortest of some round trips, and asks after the receiver.
 * @returns {Promise<boolean>} whether a trip was quick enough
 */
export async function lookAtComputer(trips = ROUND_TRIPS) {
  let shortest = LONGEST_TRIP;
  for (let trip = 0; trip < trips; trip++) {
    const sent = Date.now();
    const { now, receiver } = await fetchedJson(addressOf("time"));
    const took = Date.now() - sent;
    if (took < shortest) computer.ahead = (now - sent - took / 2) / SECOND;
    shortest = Math.min(shortest, took);
    computer.fault = receiver?.fault ?? "";
    computer.fix = receiver && !computer.fault ? receiver : null;
  }
  return shortest < LONGEST_TRIP;
}

/**
 * Books a check of the present watch, in place of recent ones that are much less sure.
 * @param {number} time by the watch
 * @param {number} signal the true time then
 * @param {number} sigma seconds, beside the observer's own error
 * @param {string} source "signal" or "receiver"
 */
export function bookCheck(time, signal, sigma, source) {
  const tags = { watch: watchId(), ms: (sigma * SECOND).toFixed(0), source };
  const weaker = recentChecks(book.rows, tags.watch).filter(
    (check) => check.sigma >= RECEIVER_SIGMA && check.sigma > sigma,
  );
  const row = newRow("clock", { time: cellOfTime(time), true: cellOfTime(signal) }, tags);
  book.add([...weaker.map((check) => voided(check.row)), row]);
}

/** Looks at the computer, and checks the clock by a receiver: at first, and as pointings go on. */
export async function compareClocks() {
  await lookAtComputer(1);
  if (!isCheckDue() || !(await lookAtComputer()) || !isCheckDue()) return;
  const now = Date.now();
  bookCheck(now, now + correctionByReceiver() * SECOND, sigmaOfReceiver(), "receiver");
}

const correctionByReceiver = () => (computer.ahead ?? NaN) + (computer.fix?.offset ?? NaN);

/** A clock that agrees with it rules out a missing leap second. */
const sigmaOfReceiver = () =>
  computer.fix?.settled || Math.abs(correctionByReceiver()) < 0.5
    ? RECEIVER_SIGMA
    : COLD_RECEIVER_SIGMA;

function isCheckDue() {
  if (!computer.fix || !currentSetup()) return false;
  const last = recentChecks(book.journal, watchId()).pop(); // one that was voided is not made again
  if (!last) return true;
  const sigma = sigmaOfReceiver();
  const hasSurer = recentChecks(book.rows, watchId()).some((check) => check.sigma < sigma);
  const times = bookedPointings().map((row) => timeOfCell(row.cells.time ?? ""));
  return !hasSurer && (sigma < last.sigma || times.some((one) => one > last.time + CHECK_INTERVAL));
}

/** @type {() => Promise<{hz: number, zenith: number, caution: string}>} */
export const readCircles = () => fetchedJson(addressOf("circles"), {});
