// The screen at the telescope: the result so far, the next step, and the one large button.

/** @import {Row, Setup, Step} from "./types.js" */
import { shownRoughly } from "./angles.js";
import { START, book, newRow } from "./book.js";
import { ask, button, element, make, onPress, say } from "./dom.js";
import { aimOf, expectedReadings } from "./finder.js";
import { beginReading, offerChanges } from "./reading.js";
import { bearingParts } from "./result.js";
import {
  bookedPointings,
  currentSetup,
  nextStep,
  pointingName,
  rowOfStep,
  skippingRow,
  stepKey,
  stepsOf,
} from "./steps.js";
import { SECOND, cellOfTime } from "./times.js";
import { lineOfSetup, verdictOn } from "./verdict.js";
import { acknowledge, instantOf, watchId } from "./watch.js";

const MOST_BOXES = 6; // of a longer set, one face is shown

// The filter comes off for any other target, so it is confirmed anew after one, and after a reload.
let hasFilter = false;

/** @type {(step: Step) => boolean} */
const needsFilter = (step) => step.target === "Sun" && !hasFilter;

export function startObserving() {
  onPress(element("take"), takePointing);
  // No key confirms the filter: someone with a remote button might be looking already.
  onPress(element("filter-on"), () => {
    hasFilter = true;
    book.announce();
  });
  element("skip").addEventListener("click", skipSteps);
}

/** @param {Event} event the tap or the key */
export function takePointing(event) {
  const time = instantOf(event);
  const setup = currentSetup();
  const step = setup && nextStep(setup);
  if (!step || needsFilter(step) || book.kept.draft) return;
  void beginReading(pointingRow(setup, step, time), step.withZenith);
  if (step.isBody) acknowledge();
}

/** @type {(setup: Setup, step: Step, time: number) => Row} */
function pointingRow(setup, { set, index, face, target, limb, isBody }, time) {
  const cells = { station: setup.station, set: String(set), face: String(face), target };
  const step = String(index);
  return isBody
    ? newRow("pointings", { ...cells, limb, time: cellOfTime(time) }, { step, watch: watchId() })
    : newRow(
        "pointings",
        { ...cells, distance: setup.distance },
        { step, at: (time / SECOND).toFixed(0) },
      );
}

async function skipSteps() {
  const setup = currentSetup();
  if (!setup) return;
  const step = nextStep(setup);
  const rest = stepsOf(setup, step.set).slice(step.index);
  const choices = ["Skip this pointing", `Skip the rest of set ${step.set}`];
  const text = "If the instrument or its circle has been disturbed, skip the rest of the set.";
  const choice = await ask(pointingName(step), text, ...choices);
  if (choice) book.add([skippingRow(choice === choices[0] ? [step] : rest)]);
}

/** @param {Setup} setup */
export function showObserving(setup) {
  const [step, verdict, line] = [nextStep(setup), verdictOn(setup), lineOfSetup(setup)];
  element("glance").className = `card ${verdict.tone}`;
  say("glance-kind", line?.kind ?? "");
  element("glance-bearing").replaceChildren(...(line ? bearingParts(line) : []));
  element("glance").dataset.to = verdict.isOnClock ? "checking" : "result";
  say("glance-title", verdict.title);
  say("glance-text", verdict.text);
  showProgress(setup, step);
  element("take").classList.toggle("spare", verdict.tone === "good");
  showStep(setup);
}

/** @param {Setup} setup shows the next step and where to turn, which both change with the time */
export function showStep(setup) {
  const step = nextStep(setup);
  hasFilter &&= step.target === "Sun";
  say("step-set", `Set ${step.set}`);
  say("step-name", pointingName(step));
  say("step-advice", needsFilter(step) ? "" : adviceFor(step, setup));
  element("view").dataset.shows = step.isBody ? step.limb || "star" : "mark";
  element("view").classList.toggle("both-wires", step.withZenith);
  element("filter").hidden = !needsFilter(step);
  const forMark = START.hasInstrument ? "Read the circle" : "Enter the reading";
  say("take", needsFilter(step) ? "" : step.isBody ? "Tap at contact" : forMark);
  element("take").classList.toggle("timed", step.isBody);
  showFinder(setup, step);
}

/**
 * A box for each step with its residual. Between sets they are those of the set just finished.
 * @param {Setup} setup
 * @param {Step} next
 */
function showProgress(setup, next) {
  const rows = bookedPointings();
  const set = next.index || next.set === setup.firstSet ? next.set : next.set - 1;
  const steps = stepsOf(setup, set);
  const face = steps.length <= MOST_BOXES ? 0 : set === next.set ? next.face : 2;
  const boxes = steps
    .filter((step) => !face || step.face === face)
    .map((step) => {
      const row = rowOfStep(step, rows);
      const name = step.target === "Sun" ? step.limb.replace("ing", "") : step.target;
      const what = step.isBody ? name : "mark";
      const label = make("small", `${"I".repeat(step.face)} ${what}`);
      if (!row) return make(`div.box.${stepKey(step) === stepKey(next) ? "next" : ""}`, label);
      const residual = book.sheet.answer.residuals[row.id];
      const value = make("b", residual?.aside ? "aside" : residual?.text || "✓");
      return button(
        `box.done.${residual?.aside ? "bad" : ""}`,
        () => offerChanges(row),
        label,
        value,
      );
    });
  element("progress").replaceChildren(...boxes);
}

/** @type {(step: Step, setup: Setup) => string} */
function adviceFor(step, setup) {
  const before = stepsOf(setup, step.set)[step.index - 1];
  if (!before) return "Level afresh, then aim at the mark.";
  const fromSun = before.target === "Sun" && step.target !== "Sun";
  const safely = fromSun ? "Turn from the sun, then take the filter off. " : "";
  const change = before.face === step.face ? "" : "Change face. ";
  /** @type {Record<string, string>} */
  const moments = {
    leading: "as the disc touches the wire",
    trailing: "as the disc leaves the wire",
    "": step.withZenith ? "when both wires halve it" : "when the wire halves it",
  };
  const moment = moments[step.limb] ?? "when the bright edge is on the wire";
  const level = step.withZenith && step.limb ? " Keep it on the level wire." : "";
  return safely + change + (step.isBody ? `Tap ${moment}.${level}` : "Aim at the mark.");
}

/** @type {(setup: Setup, step: Step) => void} */
function showFinder(setup, step) {
  const pointing = pointingRow(setup, step, Date.now());
  const { hz, zenith, azimuth } = expectedReadings(pointing, setup);
  element("view").dataset.onward = String(
    step.target === "Sun" ? (aimOf(pointing)?.onward ?? 0) : 1,
  );
  const direction = hz ?? azimuth;
  element("finder").hidden = needsFilter(step) || direction === null;
  say("finder-label", hz === null ? "Azimuth" : "Turn to Hz");
  say("finder-hz", direction === null ? "" : shownRoughly(direction, book.unit));
  say("finder-zenith", zenith === null ? "" : shownRoughly(zenith, book.unit));
  element("finder-vertical").hidden = zenith === null;
}
