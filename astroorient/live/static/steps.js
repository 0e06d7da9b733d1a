// The programme: which pointings a set asks for, and which comes next.

/** @import {Row, Setup, Step} from "./types.js" */
import { book, newRow } from "./book.js";
import { HOUR, SECOND, timeOfCell } from "./times.js";

const LONGEST_BREAK = HOUR; // after which the instrument may have been set up anew

/** @returns {Setup | null} the last one that was booked */
export function currentSetup() {
  const tags = book.setupTags;
  if (!tags) return null;
  return {
    station: tags.station,
    mark: tags.mark,
    distance: tags.distance ?? "",
    bodies: tags.bodies.split("_"),
    accuracy: Number(tags.accuracy),
    zenith: tags.zenith,
    firstSet: Number(tags.firstSet),
    sigmaClock: tags.sigmaClock ? Number(tags.sigmaClock) : null,
    compass: tags.compass ? Number(tags.compass) : null,
  };
}

/** @param {Setup} setup */
export function setupRow(setup) {
  const values = Object.entries({ ...setup, bodies: setup.bodies.join("_") });
  const given = values.filter(([, value]) => value !== null && value !== "");
  return newRow("settings", {}, Object.fromEntries(given.map(([key, one]) => [key, String(one)])));
}

export const bookedPointings = () => book.rows.filter((row) => row.table === "pointings");

/** @type {(steps: Step[]) => Row} a comment, so that any device goes on after them */
export const skippingRow = (steps) =>
  newRow("settings", {}, { skipped: steps.map(stepKey).join("_") });

const skippedSteps = () => book.rows.flatMap((row) => row.tags.skipped?.split("_") ?? []);

/** @type {(row: Row) => number} a pointing at the mark has its time only in its comment */
const takenAt = ({ cells, tags }) =>
  cells.time ? timeOfCell(cells.time) : Number(tags.at) * SECOND;

/** The highest number that a set in the sheet has, or that was skipped. */
export function lastSet() {
  const booked = book.journal.map((row) => Number(row.cells.set) || 0);
  return Math.max(book.sheet.earlier.lastSet, ...booked, ...skippedSteps().map(parseFloat));
}

/**
 * The mark and the bodies in face 1, then back through the bodies to the mark in face 2.
 * @param {Setup} setup
 * @param {number} set
 * @returns {Step[]}
 */
export function stepsOf(setup, set) {
  const mark = { target: setup.mark, isBody: false, limb: "" };
  const bodies = setup.bodies.map((code) => {
    const [target, limb = ""] = code.split(".");
    const limbs = target === "Sun" ? ["leading", "trailing"] : [limb];
    return limbs.map((limb) => ({ target, isBody: true, limb }));
  });
  const aims = [mark, ...bodies.flat(), ...bodies.reverse().flat(), mark];
  return aims.map((aim, index) => {
    const isAsked = setup.zenith === "always" || (setup.zenith === "once" && index === 1);
    const face = index < aims.length / 2 ? 1 : 2;
    return { ...aim, set, index, face, withZenith: aim.isBody && isAsked };
  });
}

/** @type {(step: Step, rows: Row[]) => Row | undefined} */
export const rowOfStep = (step, rows) =>
  rows.find((row) => Number(row.cells.set) === step.set && Number(row.tags.step) === step.index);

/** @type {(step: Step) => string} */
export const stepKey = (step) => `${step.set}-${step.index}`;

/**
 * The first step of the last set that is neither booked nor skipped, or else a new set's first.
 * So a pointing that is voided is asked for again, but not after a long pause.
 * @param {Setup} setup
 */
export function nextStep(setup) {
  const [rows, skipped] = [bookedPointings(), skippedSteps()];
  const set = Math.max(setup.firstSet, lastSet());
  /** @type {(step: Step) => boolean} */
  const isOpen = (step) => !rowOfStep(step, rows) && !skipped.includes(stepKey(step));
  const last = rows.filter((row) => Number(row.cells.set) === set).pop();
  const isStale = last && Date.now() - takenAt(last) > LONGEST_BREAK;
  return (!isStale && stepsOf(setup, set).find(isOpen)) || stepsOf(setup, set + 1)[0];
}

/**
 * Such as "Face 2, sun, trailing limb".
 * @param {{face?: string | number, target?: string, limb?: string}} pointing
 */
export function pointingName({ face, target = "", limb }) {
  const what = ["Sun", "Moon"].includes(target) ? target.toLowerCase() : target;
  return `Face ${face}, ${what}${limb ? `, ${limb} limb` : ""}`;
}
