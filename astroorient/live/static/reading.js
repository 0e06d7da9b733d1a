// From the tap to the booked row: the readings are typed, or come from the instrument.

/** @import {Draft, Row} from "./types.js" */
/** @import {Entry} from "./keypad.js" */
import {
  cellOfKeys,
  degreesOfKeys,
  faultOfKeys,
  keysOfCell,
  keysOfDegrees,
  shownCell,
  shownKeys,
  shownRoughly,
  signed,
  unitWord,
  withKey,
} from "./angles.js";
import { START, book, newRow, voided } from "./book.js";
import { readCircles } from "./devices.js";
import { ask, messageOf } from "./dom.js";
import { expectedReadings } from "./finder.js";
import { currentSetup, pointingName } from "./steps.js";

const CIRCLES = { hz: "Hz", zenith: "Zenith" };
// Degrees from the expected reading at which a slip is likely: two thirds of the sun's width, and
// more for a zenith angle, which may be only rough.
const SLIP = { hz: 0.35, zenith: 2 };
/** @type {Record<string, string>} */
const OTHER_LIMB = { leading: "trailing", trailing: "leading", left: "right", right: "left" };

let remark = "";

/** @param {string} column whose reading a digit then replaces, and the other keys edit */
const entering = (column) => ({ column, isSelected: true });

/**
 * Opens the keypad for a pointing. It is kept from now on, so its time cannot be lost.
 * @param {Row} row
 * @param {boolean} withZenith
 */
export async function beginReading(row, withZenith) {
  remark = START.hasInstrument ? "Reading the circles…" : "";
  book.keep({ draft: { row, typed: { hz: "", ...(withZenith && { zenith: "" }) }, column: "hz" } });
  if (!START.hasInstrument) return;
  const circles = await readCircles().catch((error) => `${messageOf(error)} Type the reading.`);
  const { draft } = book.kept;
  if (draft?.row.id !== row.id) return;
  remark = typeof circles === "string" ? circles : "";
  if (typeof circles !== "string" && !draft.typed.hz) {
    draft.typed.hz = keysOfDegrees(circles.hz, book.unit);
    if (withZenith) draft.typed.zenith = keysOfDegrees(circles.zenith, book.unit);
    Object.assign(draft, entering(withZenith ? "zenith" : "hz"));
    const face = circles.zenith > 180 ? "2" : "1";
    remark = face === row.cells.face ? circles.caution : `The telescope is in face ${face}.`;
  }
  book.keep({ draft });
}

/** @param {Row} row a pointing to correct or to void. Either way it stays in the sheet. */
export async function offerChanges(row) {
  const { cells } = row;
  const otherLimb = OTHER_LIMB[cells.limb];
  const choices = ["Correct the reading", `It was the ${otherLimb} limb`, "Void it"];
  const choice = await ask(
    pointingName(cells),
    `Set ${cells.set}, Hz ${shownCell(cells.hz ?? "", book.unit)}. The old row stays in the sheet as a comment.`,
    ...choices.filter((_, index) => otherLimb || index !== 1),
  );
  const corrected = newRow("pointings", cells, { ...row.tags, corrects: row.id });
  if (choice === choices[0]) {
    const columns = ["hz", ...(cells.zenith ? ["zenith"] : [])];
    const typed = Object.fromEntries(
      columns.map((column) => [column, keysOfCell(cells[column] ?? "", book.unit)]),
    );
    remark = "";
    book.keep({ draft: { row: corrected, typed, ...entering("hz") } });
  } else if (choice === choices[1]) {
    book.add([voided(row), { ...corrected, cells: { ...cells, limb: otherLimb } }]);
  } else if (choice) {
    book.add([voided(row)]);
  }
}

/**
 * @param {Draft} draft
 * @returns {Entry}
 */
export function readingEntry(draft) {
  const { row, typed, column } = draft;
  const unit = book.unit;
  const isLast = column === "zenith" || !("zenith" in typed);
  const timed = row.cells.time ? `, timed at ${row.cells.time.slice(11, 21)}` : "";
  const withoutZenith = column === "zenith" && !typed.zenith;
  return {
    title: pointingName(row.cells),
    subtitle: `Set ${row.cells.set}${timed}`,
    fields: Object.entries(CIRCLES)
      .filter(([name]) => name in typed)
      .map(([name, label]) => ({
        name,
        label,
        text: shownKeys(typed[name], unit),
        unit: unitWord(unit),
      })),
    active: column,
    isSelected: draft.isSelected,
    hint: remark,
    pointKey: unitWord(unit) ? "." : "° ′ ″",
    enterKey: withoutZenith ? "Book without" : isLast ? "Book" : "Next",
    cancelKey: row.tags.corrects || !timed ? "Cancel" : "Time again",
    press: (key) => pressForReading(draft, key),
  };
}

/** @type {(draft: Draft, key: string) => void} */
function pressForReading(draft, key) {
  const { typed, column } = draft;
  remark = "";
  if (key === "Escape") return void dropDraft(draft);
  if (key in typed) return book.keep({ draft: { ...draft, ...entering(key) } });
  if (key !== "Enter") {
    const keys = withKey(draft.isSelected && /\d/.test(key) ? "" : typed[column], key, book.unit);
    return book.keep({ draft: { row: draft.row, typed: { ...typed, [column]: keys }, column } });
  }
  const given = Object.keys(typed).filter((name) => name === "hz" || typed[name]);
  const faulty = given.find((name) => faultOfKeys(typed[name], book.unit));
  if (faulty) remark = faultOfKeys(typed[faulty], book.unit);
  const next = faulty ?? (column === "hz" && "zenith" in typed ? "zenith" : "");
  if (next) book.keep({ draft: next === column ? draft : { ...draft, ...entering(next) } });
  else void bookReading(draft);
}

/** @param {Draft} draft asks first, if a stray thumb could cost a time */
async function dropDraft({ row, typed }) {
  const isAtRisk = row.cells.time && !row.tags.corrects && typed.hz;
  const text = "Its time is dropped, and you point again.";
  if (isAtRisk && !(await ask("Drop this pointing?", text, "Drop it"))) return;
  book.keep({ draft: null });
}

/** @param {Draft} draft */
async function bookReading({ row, typed }) {
  const slip = likelySlip(row, typed);
  if (slip && !(await ask("Is that reading right?", slip, "Book it as it is"))) return;
  const readings = Object.entries(typed).map(([name, keys]) => [name, cellOfKeys(keys, book.unit)]);
  const cells = { ...row.cells, ...Object.fromEntries(readings) };
  const replaced = book.rows.filter((one) => one.id === row.tags.corrects).map(voided);
  book.add([...replaced, { ...row, cells }], { draft: null });
}

/**
 * What is odd about the readings, while the telescope still stands where they were taken.
 * @param {Row} row
 * @param {Record<string, string>} typed
 */
function likelySlip(row, typed) {
  const setup = currentSetup();
  if (setup?.station !== row.cells.station) return "";
  const expected = expectedReadings(row, setup);
  for (const name of /** @type {const} */ (["hz", "zenith"])) {
    const value = name === "hz" && expected.isRough ? null : expected[name];
    if (value === null || !typed[name]) continue;
    if (Math.abs(signed(degreesOfKeys(typed[name], book.unit) - value)) > SLIP[name]) {
      const [read, due] = [shownKeys(typed[name], book.unit), shownRoughly(value, book.unit)];
      const causes = name === "hz" ? "the face and the limb" : "the station and the clock";
      return `${CIRCLES[name]} is ${read}, where about ${due} was expected. If you read it right, check ${causes}.`;
    }
  }
  return "";
}
