// What the result of `reduce` means for the observer: go on, repeat something, or pack up.

/** @import {Line, Setup, Warning} from "./types.js" */
import { shownSmall } from "./angles.js";
import { START, book } from "./book.js";
import { checksAtOdds, clocksAtOdds, isClockChecked } from "./checking.js";
import { checksOf } from "./clock.js";
import { computer } from "./devices.js";
import { counted } from "./dom.js";
import { bookedPointings, nextStep, pointingName } from "./steps.js";
import { timeOfCell } from "./times.js";

/**
 * @typedef {object} Verdict
 * @property {"good" | "warn" | "bad" | "plain"} tone
 * @property {string} title
 * @property {string} text
 * @property {boolean} [isOnClock] whether a check of the clock is the thing to do
 */

/** @type {(setup: Setup) => Line | undefined} */
export const lineOfSetup = ({ station, mark }) =>
  book.sheet.answer.lines.find((line) => line.station === station && line.target === mark);

/** @returns {Warning[]} those of `reduce`, after the one that no sheet can show */
export function allWarnings() {
  const text = clocksAtOdds();
  const own = text ? [{ text, fails: false, line: null, row: null }] : [];
  return [...own, ...book.sheet.answer.warnings];
}

/**
 * Whether a warning is only about a set that is not finished yet, and may end with it.
 * @param {Warning} warning
 * @param {Setup} setup
 */
export function isPremature(warning, setup) {
  const row = bookedPointings().find((one) => one.id === warning.row);
  const isAside = book.sheet.answer.residuals[warning.row ?? ""]?.aside;
  return !warning.fails && !isAside && Number(row?.cells.set) === nextStep(setup).set;
}

/** @type {(setup: Setup) => Verdict} */
export function verdictOn(setup) {
  const { answer } = book.sheet;
  const step = nextStep(setup);
  if (!bookedPointings().some((row) => row.cells.time) && !isClockChecked()) {
    const text = clocksAtOdds() || "Tap here to check it against a time signal.";
    return { tone: "warn", title: "The clock is unchecked", text, isOnClock: true };
  }
  if (!START.served) return verdictWithoutServer(step.set - setup.firstSet);
  if (book.kept.unsaved.length) {
    const title = book.trouble ? "The last rows are not reduced yet" : "Reducing…";
    return { tone: "plain", title, text: "" };
  }
  const failure = answer.warnings.find((warning) => warning.fails);
  if (failure) return { tone: "bad", title: "Failed a check", text: sentence(failure.text) };
  const latestSet = step.index ? step.set : step.set - 1;
  const slip = bookedPointings().find(
    (row) => answer.residuals[row.id]?.aside && Number(row.cells.set) === latestSet,
  );
  if (slip) {
    const text = `${pointingName(slip.cells)} does not fit. Correct it, or void and repeat it.`;
    return { tone: "warn", title: "A pointing is set aside", text };
  }
  const line = lineOfSetup(setup);
  if (line && !step.index) return verdictOnAccuracy(line, setup);
  const doubt = allWarnings().find((warning) => !isPremature(warning, setup));
  const text = doubt ? sentence(doubt.text) : "";
  const title = line ? `Finish set ${step.set}` : "No bearing yet";
  return { tone: doubt ? "warn" : "plain", title, text };
}

/** @type {(line: Line, setup: Setup) => Verdict} */
function verdictOnAccuracy(line, setup) {
  const warnings = allWarnings();
  const doubt = warnings.length ? sentence(warnings[0].text) : "";
  const wanted = shownSmall(setup.accuracy, book.unit);
  const withWarnings = doubt && `, with ${counted(warnings.length, "warning")}`;
  if (line.sigma <= setup.accuracy) {
    if (!doubt) return { tone: "good", title: "Accuracy reached, checks passed", text: lastDuty() };
    return { tone: "warn", title: `Accuracy reached${withWarnings}`, text: doubt };
  }
  if (line.floor < setup.accuracy) {
    const title = `Observe another set for ${wanted}`;
    return { tone: doubt ? "warn" : "plain", title, text: doubt };
  }
  const check = isClockChecked() ? checksAtOdds() : "Check it against a time signal.";
  const isOnClock = line.limit === "clock" && Boolean(check);
  const text = `The limit is the ${line.limit}. ${isOnClock ? check : line.remedy}`;
  return {
    tone: "warn",
    title: `More sets will not give ${wanted}${withWarnings}`,
    text,
    isOnClock,
  };
}

/** @type {(sets: number) => Verdict} */
function verdictWithoutServer(sets) {
  const advice = sets < 2 ? "Observe two or more." : `Save the sheet. ${lastDuty()}`;
  return { tone: "plain", title: `${counted(sets, "set")} recorded`, text: advice };
}

/** What is left to do about the clock before packing up. */
function lastDuty() {
  const last = bookedPointings()
    .filter((row) => row.cells.time)
    .pop();
  const check = last && checksOf(book.rows, last.tags.watch).pop();
  if (!check) return "The clock is unchecked: make sure of its date and minute.";
  const isClosed = check.time > timeOfCell(last.cells.time) || computer.fix;
  return isClosed ? "You can pack up." : "Check the clock once more, then pack up.";
}

/** @type {(text: string) => string} */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
