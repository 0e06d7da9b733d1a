// The first half of the set-up: the station, the mark and the units.

/** @import {AngleUnit, Places, Position, Row} from "./types.js" */
import { parseGeographic } from "./angles.js";
import { START, book, newRow, voided } from "./book.js";
import { computer, lookAtComputer } from "./devices.js";
import { ask, element, input, make, messageOf, say } from "./dom.js";
import { addressOf, fetchedJson } from "./link.js";
import { bookedPointings, currentSetup } from "./steps.js";

/**
 * @typedef {object} Station
 * @property {string} name
 * @property {string} mark
 * @property {string} distance
 * @property {AngleUnit} unit
 * @property {Row[]} rows what the sheet needs for it
 * @property {Position | undefined} position
 * @property {string} where the position in words, in which a slip is noticed
 * @property {string[]} doubts
 */

/** @type {Places | null} those of another sheet than the page's own */
let picked = START.offered ?? null;

/** @type {(name: string) => RadioNodeList} */
export const radios = (name) =>
  /** @type {RadioNodeList} */ (document.forms[0].elements.namedItem(name));

/** @type {(id: string) => string} */
const typedIn = (id) => input(id).value.normalize("NFC").trim();

const offeredPlaces = () => picked ?? book.sheet.places;

export function startStation() {
  element("station-form").addEventListener("change", showStationKind);
  element("locate").addEventListener("click", () => reportingFaults(fillInPosition));
  element("sheet-file").addEventListener("change", () => reportingFaults(pickSheet));
  element("locate").hidden = !START.hasReceiver && !window.isSecureContext;
  say("locate", `Use ${START.hasReceiver ? "the receiver’s" : "this device’s"} position`);
}

/** @param {() => Promise<void>} task one whose error the set-up shows */
export async function reportingFaults(task) {
  say("setup-fault", "");
  await task().catch((error) => say("setup-fault", messageOf(error)));
}

/** Fills the form with what the sheet has so far. */
export function fillStation() {
  const [setup, { earlier }] = [currentSetup(), book.sheet];
  const own = book.rows.find((row) => setup && row.cells.point === setup.station);
  const typed = own && !own.tags.copied ? own.cells : {};
  const crs = earlier.settings.crs ?? book.setting("crs")?.cells.value;
  /** @type {Record<string, unknown>} */
  const values = { ...typed, ...setup, crs };
  for (const id of ["station", "east", "north", "latitude", "longitude", "crs", "mark"]) {
    input(id).value = String(values[id] ?? "");
  }
  radios("lengths").value = "m";
  for (const id of ["height", "distance"]) {
    const [number, unit] = String(values[id] ?? "").split(" ");
    input(id).value = number;
    if (unit) radios("lengths").value = unit;
  }
  input("crs").disabled = "crs" in earlier.settings;
  fillAngleUnit();

  if (setup && START.served) picked = null;
  const isListed = !typed.point && offeredPlaces().points.length > 0;
  radios("kind").value = isListed ? "sheet" : typed.latitude ? "geographic" : "grid";
  listPlaces(setup?.station);
}

/** It is never guessed, and cannot change once the sheet has readings. */
function fillAngleUnit() {
  const stated = book.sheet.earlier.angles;
  if (stated || book.setting("angles")) radios("angles").value = book.unit.replace("dmmss", "dms");
  input("angles").disabled = Boolean(stated) || bookedPointings().length > 0;
}

/** @param {string} [chosen] */
function listPlaces(chosen) {
  const { points } = offeredPlaces();
  const options = points.map(({ name }) => new Option(name, name, false, name === chosen));
  element("place").replaceChildren(...options);
  element("place-field").hidden = !points.length;
  element("no-places").hidden = points.length > 0;
  element("mark-names").replaceChildren(...points.map(({ name }) => make("option", name)));
  showStationKind();
}

function showStationKind() {
  element("station-form").dataset.kind = radios("kind").value;
}

async function pickSheet() {
  const file = input("sheet-file").files?.[0];
  if (!file) return;
  /** @type {Places} */
  const places = await fetchedJson(addressOf("places", { name: file.name }), file);
  if (!places.points.length) {
    throw new Error(
      `${file.name} has no point with a position. It needs [points] and their "crs".`,
    );
  }
  picked = places;
  listPlaces();
}

async function fillInPosition() {
  if (START.hasReceiver) await lookAtComputer(1);
  /** @type {(Position & {height?: number | null}) | null} */
  const found = START.hasReceiver ? computer.fix : await positionOfDevice();
  if (!found) throw new Error(computer.fault);
  input("latitude").value = found.latitude.toFixed(6);
  input("longitude").value = found.longitude.toFixed(6);
  const perUnit = radios("lengths").value === "m" ? 1 : 0.3048;
  if (typeof found.height === "number") input("height").value = (found.height / perUnit).toFixed(0);
}

const WORST_POSITION = 30; // metres, which is 1″ of latitude

async function positionOfDevice() {
  /** @type {GeolocationPosition} */
  const { coords } = await new Promise((resolve, reject) => {
    const refuse = () => reject(new Error("This device gives no position. Type it."));
    const options = { enableHighAccuracy: true, timeout: 30_000 };
    navigator.geolocation.getCurrentPosition(resolve, refuse, options);
  });
  if (coords.accuracy > WORST_POSITION) {
    const metres = Math.round(coords.accuracy);
    throw new Error(`This device knows its position only to ${metres} m. Try again, or type it.`);
  }
  return { latitude: coords.latitude, longitude: coords.longitude, height: coords.altitude };
}

/**
 * A number in a field, with a decimal point; nothing if the field is empty.
 * @param {string} id
 * @param {string} label
 */
export function numberIn(id, label) {
  const text = typedIn(id).replace(/\s/g, "").replace("−", "-");
  // 1,234 may be about a thousand, or about one.
  const isAmbiguous = /^-?[1-9]\d{0,2},\d{3}$/.test(text);
  if (text && (isAmbiguous || !/^-?\d+([.,]\d+)?$/.test(text))) {
    throw new Error(`${label} "${typedIn(id)}" is not a plain number. Write it like 1234.5.`);
  }
  return text.replace(",", ".");
}

/** @type {(id: string, label: string) => string} with its unit, whatever the sheet's is */
function lengthIn(id, label) {
  const number = numberIn(id, label);
  return number && `${number} ${radios("lengths").value}`;
}

/** @returns {{cells: Row["cells"], crs: string, position?: Position, where: string}} */
function stationInForm() {
  const [kind, crs] = [radios("kind").value, typedIn("crs").replace(/^(\d+)$/, "EPSG:$1")];
  if (kind === "sheet") {
    const place = offeredPlaces().points.find(({ name }) => name === input("place").value);
    if (!place) throw new Error("Choose a sheet with points, or type the station’s position.");
    return {
      cells: place.cells,
      crs: offeredPlaces().crs || crs,
      position: place,
      where: place.position,
    };
  }
  const cells = { point: typedIn("station"), height: lengthIn("height", "The height") };
  if (!cells.point) throw new Error("Give the station’s name.");
  if (kind === "grid") {
    const [east, north] = [numberIn("east", "East"), numberIn("north", "North")];
    if (!crs || !east || !north) throw new Error("Give the grid, east and north.");
    return { cells: { ...cells, east, north }, crs, where: `${east} E, ${north} N` };
  }
  const latitude = parseGeographic(typedIn("latitude"), "NS");
  const longitude = parseGeographic(typedIn("longitude"), "EW");
  if (!latitude) throw new Error("Write the latitude like 47.0702 N, or like 47 04 12.7 N.");
  if (!longitude) throw new Error("Write the longitude like 15.4395 E, or like 15 26 22.2 E.");
  return {
    cells: { ...cells, latitude: latitude.cell, longitude: longitude.cell },
    crs,
    position: { latitude: latitude.degrees, longitude: longitude.degrees },
    where: `${latitude.cell}, ${longitude.cell}`,
  };
}

/**
 * The rows that give a setting this value: none if it has it, or if others have stated it.
 * @param {string} name
 * @param {string} value
 */
export function settingRows(name, value) {
  const own = book.setting(name);
  if (name in book.sheet.earlier.settings || (own?.cells.value ?? "") === value) return [];
  return [...(own ? [voided(own)] : []), ...(value ? [newRow("settings", { name, value })] : [])];
}

/** @type {(cells: Row["cells"], isCopied: boolean) => Row[]} */
function pointRows(cells, isCopied) {
  const own = book.rows.find((row) => row.cells.point === cells.point);
  /** @type {(one: Row["cells"]) => string} */
  const text = (one) => START.columns.points.map((column) => one[column] ?? "").join();
  const isInSheet = isCopied && !picked;
  if (isInSheet || (own && text(own.cells) === text(cells))) return [];
  const row = newRow("points", cells, isCopied ? { copied: "yes" } : {});
  return own ? [voided(own), row] : [row];
}

/** @returns {Promise<Station | null>} what the form says, once the sheet's reader accepts it */
export async function readStation() {
  const { cells, crs, position, where } = stationInForm();
  const [name, mark, { earlier }] = [cells.point, typedIn("mark"), book.sheet];
  if (!mark || mark === name) throw new Error("Give the mark a name of its own.");
  const distance = lengthIn("distance", "The distance");
  if (parseFloat(distance) <= 0) throw new Error("The distance must be more than zero.");
  if (crs && earlier.settings.crs && crs !== book.sheet.places.crs && picked) {
    throw new Error(`That point is on ${crs}, but this sheet on ${earlier.settings.crs}.`);
  }
  const unit = /** @type {AngleUnit} */ (radios("angles").value);
  if (!unit) throw new Error("Choose the unit in which the circle is read.");

  const isCopied = radios("kind").value === "sheet";
  const moved = [...settingRows("crs", crs), ...pointRows(cells, isCopied)];
  const rows = [...settingRows("angles", unit), ...moved];
  // A listed mark stays a mark, even if a star has its name.
  if (!earlier.points.includes(mark) && !book.rows.some((row) => row.cells.point === mark)) {
    const known = isCopied ? picked?.points.find((one) => one.name === mark) : undefined;
    rows.push(newRow("points", known?.cells ?? { point: mark }, known && { copied: "yes" }));
  }
  const station = { name, mark, distance, unit, rows, position, where, doubts: [] };
  if (!(await mayChange(moved))) return null;
  if (!START.served) return station;

  /** @type {Places} */
  const places = await fetchedJson(addressOf("try-out"), { rows: [...book.kept.unsaved, ...rows] });
  const place = places.points.find((one) => one.name === name);
  if (!place) throw new Error(`${name} has no position on the earth. Check its grid.`);
  const grid = places.grid ? `, on ${places.grid}` : "";
  return { ...station, position: place, where: place.position + grid, doubts: places.doubts };
}

/** @param {Row[]} rows asks before a new grid or position changes what has been observed */
async function mayChange(rows) {
  const stations = new Set(bookedPointings().map((row) => row.cells.station));
  const changes = rows.some(
    (row) => row.void && (row.cells.name ? stations.size : stations.has(row.cells.point)),
  );
  const text =
    "The pointings so far will be reduced with the new grid and position. " +
    "If you have moved to another station, give it a name of its own.";
  return !changes || Boolean(await ask("Correct the position?", text, "Correct it"));
}
