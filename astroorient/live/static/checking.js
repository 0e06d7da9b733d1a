// The screen on which the clock is checked, by tapping along with a time signal.

/** @import {Check} from "./clock.js" */
/** @import {Entry} from "./keypad.js" */
import { book, voided } from "./book.js";
import {
  UNCHECKED_SIGMA,
  beatOf,
  checksOf,
  correctionAt,
  momentsOf,
  nearestInstant,
  recentChecks,
} from "./clock.js";
import { bookCheck, computer } from "./devices.js";
import { ask, button, counted, element, make, onPress, say } from "./dom.js";
import { HOUR, MINUTE, SECOND, shownMoment, shownSpan, shownTime } from "./times.js";
import { acknowledge, instantOf, watchId } from "./watch.js";

const FEWEST_TAPS = 3;
const LONGEST_PAUSE = 65 * SECOND; // some signals mark only the minutes
const PLAUSIBLE = 2.5; // sigmas by which a clock may be out before the observer is told
const LEAST_MISFIT = 0.5; // seconds: less is no mistyped second

/** @type {number[]} */
let taps = [];
/** @type {{time: number, sigma: number, digits: string} | null} the taps, awaiting their time */
let beat = null;
let complaint = "";

export function startChecking() {
  onPress(element("pip"), takePip);
  element("pips-again").addEventListener("click", () => forgetTaps(""));
  element("pips-done").addEventListener("click", () => {
    const found = beatOf(taps);
    if (!found) return forgetTaps("Those taps were not whole seconds apart. Try again.");
    beat = { ...found, digits: "" };
    book.announce();
  });
}

/** @param {Event} event the tap or the key */
export function takePip(event) {
  const time = instantOf(event);
  const pause = time - (taps[taps.length - 1] ?? -Infinity);
  if (pause < SECOND / 2) return;
  taps = pause > LONGEST_PAUSE ? [time] : [...taps, time];
  complaint = "";
  book.announce();
  acknowledge();
}

/** @param {string} reason */
export function forgetTaps(reason) {
  [taps, beat, complaint] = [[], null, reason];
  book.announce();
}

/** @returns {Entry | null} the signal's time, while that is being keyed in */
export function signalEntry() {
  if (!beat) return null;
  const digits = beat.digits.padEnd(4, "–");
  const text = `${digits.slice(0, 2)}:${digits.slice(2)}`;
  return {
    title: "The time of your last tap",
    subtitle: "Minutes and seconds by the signal, not by this device",
    fields: [{ name: "signal", label: "min:s", text, unit: "" }],
    active: "signal",
    hint: complaint,
    pointKey: "",
    enterKey: "Book",
    cancelKey: "Cancel",
    press: pressForSignal,
  };
}

/** @param {string} key */
async function pressForSignal(key) {
  if (!beat || key === "Escape") return forgetTaps("");
  const { time, sigma, digits } = beat;
  const isWhole = /^([0-5]\d){2}$/.test(digits);
  complaint = key === "Enter" && !isWhole ? "Type two digits for each, such as 05 00." : "";
  if (key === "Backspace") beat.digits = digits.slice(0, -1);
  if (/^\d$/.test(key)) beat.digits = (digits + key).slice(0, 4);
  if (key !== "Enter" || !isWhole) return book.announce();

  const pastTheHour = Number(digits.slice(0, 2)) * MINUTE + Number(digits.slice(2)) * SECOND;
  const known = correctionAt(recentChecks(book.rows, watchId()), time, book.sigmaOfHand);
  // The hour and the date may be known from a receiver.
  const signal = nearestInstant(time + known.correction * SECOND, pastTheHour);
  const correction = (signal - time) / SECOND;
  if (Math.abs(correction - known.correction) > Math.max(PLAUSIBLE * known.sigma, LEAST_MISFIT)) {
    const earlier = isClockChecked() ? ` Before, it was ${fastOrSlow(known.correction)}.` : "";
    const doubt = `It showed ${shownTime(time)} when the signal gave ${shownTime(signal)}.`;
    const title = `Is this device ${fastOrSlow(correction)}?`;
    if (!(await ask(title, doubt + earlier, "Yes, book the check"))) return;
  }
  bookCheck(time, signal, sigma, "signal");
  forgetTaps("");
}

/** @type {(correction: number) => string} */
const fastOrSlow = (correction) =>
  Math.abs(correction) < 0.05
    ? "right"
    : `${shownSpan(correction)} ${correction < 0 ? "fast" : "slow"}`;

export const isClockChecked = () => recentChecks(book.rows, watchId()).length > 0;

const clockNow = () => correctionAt(checksOf(book.rows, watchId()), Date.now(), book.sigmaOfHand);

/** A sentence, if the checks that hold now or for some pointing contradict each other. */
export function checksAtOdds() {
  const pointings = momentsOf(book.rows, 0).filter(({ row }) => row.table === "pointings");
  const isAtOdds = [clockNow(), ...pointings].some(({ misfit }) => misfit > LEAST_MISFIT);
  return isAtOdds ? "Its checks disagree. Check again, and void one that was mistyped." : "";
}

/** A sentence, if the computer contradicts this device. A signal proves no hour and no date. */
export function clocksAtOdds() {
  if (computer.ahead === null || computer.fix) return "";
  const isChecked = isClockChecked();
  const apart = computer.ahead - (isChecked ? clockNow().correction : 0);
  const most = isChecked ? HOUR / SECOND / 4 : PLAUSIBLE * UNCHECKED_SIGMA;
  if (Math.abs(apart) < most) return "";
  return `This clock and the computer’s differ by ${shownSpan(apart)}. Find out which is wrong.`;
}

export function showChecking() {
  const checks = checksOf(book.rows, watchId());
  element("checks").replaceChildren(...checks.reverse().map(checkItem));
  say("pip", taps.length ? counted(taps.length, "tap") : "Tap on each pip");
  say("pips-complaint", complaint);
  element("pips-again").toggleAttribute("disabled", !taps.length);
  element("pips-done").toggleAttribute("disabled", taps.length < FEWEST_TAPS);
  showClockState();
}

/** The part of the screen that changes with the time. */
export function showClockState() {
  const [checks, { correction, sigma }] = [recentChecks(book.rows, watchId()), clockNow()];
  const doubts = [checksAtOdds(), clocksAtOdds()].filter(Boolean);
  const isGood = checks.length && sigma < UNCHECKED_SIGMA && !doubts.length;
  element("clock-state").className = `card ${isGood ? "good" : "warn"}`;
  say("clock-title", `The clock is ${checks.length ? fastOrSlow(correction) : "unchecked"}`);
  const counts = `Its times count as ±\u00a0${Number(sigma.toPrecision(2))}\u00a0s.`;
  const isCold = computer.fix && checks.length && checks[0].sigma >= UNCHECKED_SIGMA;
  const cold = isCold ? "A receiver may lack leap seconds in its first 12 minutes." : "";
  say("clock-text", [counts, ...doubts, cold, computer.fault].filter(Boolean).join(" "));
  say("clock-now", shownMoment(Date.now() + correction * SECOND));
}

/** @param {Check} check */
function checkItem({ row, time, correction }) {
  const what = make("span", shownTime(time), make("small", `by the ${row.tags.source}`));
  const offerVoiding = async () => {
    const title = `The check at ${shownTime(time)}`;
    if (await ask(title, "It stays in the sheet as a comment.", "Void it")) book.add([voided(row)]);
  };
  return button("item", offerVoiding, what, make("b", fastOrSlow(correction)));
}
