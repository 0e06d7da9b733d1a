// The set-up: its second half, with the sky and the accuracy, and the way through both.

/** @import {AngleUnit, Proposal, Setup} from "./types.js" */
/** @import {Station} from "./station.js" */
import { shownSmall, smallUnit } from "./angles.js";
import { book } from "./book.js";
import { choicesAt, drawChart } from "./chart.js";
import { button, counted, element, input, make, say } from "./dom.js";
import { addressOf, fetchedJson } from "./link.js";
import { loadAlmanac } from "./sky.js";
import {
  fillStation,
  numberIn,
  radios,
  readStation,
  reportingFaults,
  settingRows,
  startStation,
} from "./station.js";
import { currentSetup, lastSet, setupRow } from "./steps.js";
import { shownMoment, shownTime } from "./times.js";

const USUAL_ACCURACY = 10; // arc seconds
const USUAL_SIGMA = "3 arcsec"; // the sheet's default for a direction

/** @type {Station | null} the first half, once it is done */
let chosenStation = null;
/** @type {string[]} */
let chosenBodies = [];

/** @param {() => void} onDone */
export function startSetup(onDone) {
  startStation();
  element("setup-back").addEventListener("click", () => showHalf(null));
  element("several").addEventListener("change", () => choose(chosenBodies.slice(0, 1)));
  element("propose").addEventListener("click", () => reportingFaults(proposeStars));
  element("setup").addEventListener("submit", (event) => {
    event.preventDefault();
    void reportingFaults(async () => {
      if (!chosenStation) return goToSky();
      bookSetup(chosenStation);
      onDone();
    });
  });
}

/** Opens the set-up with what the sheet has so far. */
export function openSetup() {
  fillStation();
  showHalf(null);
}

/** @param {Station | null} station */
function showHalf(station) {
  chosenStation = station;
  element("station-form").hidden = Boolean(station);
  element("sky-form").hidden = element("setup-back").hidden = !station;
  say("setup-next", station ? "Start" : "Next: the sky");
  say("setup-fault", "");
  element("setup-scroll").scrollTop = 0;
}

async function goToSky() {
  const station = await readStation();
  if (!station) return;
  await loadAlmanac();
  const setup = currentSetup();
  say("sky-where", `${station.name}: ${station.where}`);
  say("sky-when", shownMoment(Date.now()));
  say("sky-doubts", station.doubts.join(" "));
  fillSigmas(station.unit, setup);
  input("compass").value = String((setup?.mark === station.mark && setup.compass) || "");
  input("several").checked = (setup?.bodies.length ?? 0) > 1;
  showHalf(station);
  const [best] = choicesAt(station.position, Date.now(), []);
  choose(setup?.bodies ?? (best ? [best.code] : []));
}

/** @type {(unit: AngleUnit, setup: Setup | null) => void} what others have stated stays as it is */
function fillSigmas(unit, setup) {
  const [{ settings, hold }, small] = [book.sheet.earlier, smallUnit(unit)];
  for (const label of document.querySelectorAll(".small-unit")) label.textContent = small.sign;
  const accuracy = setup
    ? setup.accuracy / small.arcsec
    : Math.round(USUAL_ACCURACY / small.arcsec);
  input("accuracy").value = String(Number(accuracy.toFixed(2)));
  input("sigma").value = book.setting("sigma direction")?.cells.value.split(" ")[0] ?? "";
  element("sigma-field").hidden = "sigma direction" in settings;
  input("sigma-clock").value = String(book.sigmaOfHand);
  element("sigma-clock-field").hidden = "sigma clock" in settings || hold !== null;
  input("zeniths").disabled = "sigma zenith" in settings;
  radios("zenith").value = "sigma zenith" in settings ? "always" : (setup?.zenith ?? "once");
}

/**
 * A number that is more than zero, or null if its field is empty.
 * @param {string} id
 * @param {string} label
 */
function sizeIn(id, label) {
  const text = numberIn(id, label);
  if (text && !(Number(text) > 0)) throw new Error(`${label} must be more than zero.`);
  return text ? Number(text) : null;
}

/** @param {AngleUnit} unit the accuracy and the sigma of a pointing are typed in its small one */
function accuracyInForm(unit) {
  const [accuracy, sigma] = [sizeIn("accuracy", "The accuracy"), sizeIn("sigma", "The sigma")];
  if (!accuracy) throw new Error("Give the accuracy that you want.");
  const { arcsec, word } = smallUnit(unit);
  return {
    accuracy: Number((accuracy * arcsec).toFixed(3)),
    sigma: sigma ? `${sigma} ${word}` : "",
  };
}

async function proposeStars() {
  if (!chosenStation?.position) return;
  const { position, unit } = chosenStation;
  const { accuracy, sigma } = accuracyInForm(unit);
  const query = {
    latitude: String(position.latitude),
    longitude: String(position.longitude),
    time: new Date().toISOString(),
    accuracy: String(accuracy),
    sigma: book.sheet.earlier.settings["sigma direction"] ?? (sigma || USUAL_SIGMA),
  };
  /** @type {Proposal} */
  const plan = await fetchedJson(addressOf("programme", query));
  input("several").checked = true;
  radios("zenith").value = "always";
  choose(plan.stars);
  say(
    "proposal",
    `${plan.stars.join(", ")}: ${counted(plan.sets, "set")} from ${shownTime(plan.begin).slice(0, 5)}, ` +
      `with both circles read. Expect ±\u00a0${shownSmall(plan.sigma, unit)} if the clock is ` +
      `good to ${Number(plan.sigmaClock.toPrecision(2))}\u00a0s.`,
  );
  element("proposal").scrollIntoView({ block: "center" });
}

/** @param {string[]} codes the bodies, in the order of face 1 */
function choose(codes) {
  chosenBodies = codes;
  const choices = choicesAt(chosenStation?.position, Date.now(), codes);
  const isSeveral = input("several").checked;
  const items = choices.map(({ code, name, remark }) => {
    const turn = codes.indexOf(code) + 1;
    const toggled = turn ? codes.filter((one) => one !== code) : [...codes, code];
    const item = button(
      "item",
      () => choose(isSeveral ? toggled : [code]),
      make("span", name, make("small", remark)),
      make("b", !turn ? "" : isSeveral ? String(turn) : "✓"),
    );
    item.ariaPressed = String(turn > 0);
    return item;
  });
  say("proposal", "");
  element("bodies").replaceChildren(...items);
  element("chart").hidden = !choices.some((choice) => choice.sight);
  drawChart(element("chart-bodies"), choices, codes);
  element("has-filter-field").hidden = !codes.includes("Sun");
  element("compass-field").hidden = codes[0] === "Sun";
}

/** @param {Station} station */
function bookSetup({ name, mark, distance, unit, rows }) {
  const { accuracy, sigma } = accuracyInForm(unit);
  const compass = numberIn("compass", "The azimuth");
  const isClockAsked = input("several").checked && !element("sigma-clock-field").hidden;
  if (!chosenBodies.length) throw new Error("Choose what to observe.");
  if (chosenBodies.some((code) => [name, mark].includes(code.split(".")[0]))) {
    throw new Error("The station or the mark has the name of that body. Give it another.");
  }
  if (chosenBodies.includes("Sun") && !input("has-filter").checked) {
    throw new Error("Confirm the solar filter. Without one, a glance can blind you for good.");
  }
  const old = currentSetup();
  const goesOn =
    old?.station === name && old.mark === mark && `${old.bodies}` === `${chosenBodies}`;
  /** @type {Setup} */
  const setup = {
    station: name,
    mark,
    distance,
    bodies: chosenBodies,
    accuracy,
    zenith: radios("zenith").value,
    firstSet: goesOn ? old.firstSet : lastSet() + 1,
    sigmaClock: isClockAsked ? sizeIn("sigma-clock", "The clock’s sigma") : null,
    compass: compass ? Number(compass) : null,
  };
  // Stating its sigma is what makes a star's zenith angle more than a rough check.
  const ofZenith = setup.zenith === "always" ? sigma || USUAL_SIGMA : "";
  const sigmas = [
    ...settingRows("sigma direction", sigma),
    ...settingRows("sigma zenith", ofZenith),
  ];
  book.add([...rows, ...sigmas, setupRow(setup)]);
}
