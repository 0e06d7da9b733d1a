// The page's rows. Each is in the browser's storage at once, and stays until the sheet has it.

/** @import {AngleUnit, Kept, Row, SheetState, Start, Table} from "./types.js" */
import { derivedRows } from "./clock.js";
import { element, messageOf } from "./dom.js";
import { Refusal, addressOf, fetchedJson } from "./link.js";
import { newId, recall, remember } from "./storage.js";

/** @type {Start} */
export const START = JSON.parse(element("start").textContent ?? "");

/** @type {(table: Table, cells: Row["cells"], tags?: Row["tags"]) => Row} */
export const newRow = (table, cells, tags = {}) => ({
  id: newId(),
  table,
  cells,
  tags,
  void: false,
});

/** @type {(row: Row) => Row} */
export const voided = (row) => ({ ...row, void: true });

/**
 * Rows with others booked into them, as the server does it.
 * @param {Row[]} rows
 * @param {Row[]} booked
 */
function merged(rows, booked) {
  const all = [...rows];
  for (const row of booked) {
    const place = all.findIndex((one) => one.id === row.id);
    const corrected = all.findIndex((one) => one.id === row.tags.corrects);
    if (place < 0) all.splice(corrected < 0 ? all.length : corrected + 1, 0, row);
    else if (row.void) all[place] = voided(all[place]);
  }
  return all;
}

/** @type {(rows: Row[]) => string} what the sheet's reader takes from derived rows */
const fingerprint = (rows) =>
  rows
    .map(({ cells }) => [cells.time, cells.correction, cells.value].join())
    .sort()
    .join();

/** Sends the event "change" whenever what the page shows of it may have changed. */
class Book extends EventTarget {
  /** The sheet as the server last told it. */
  sheet = START.state;
  /** Why the last attempt to reach the sheet failed. */
  trouble = "";
  isRefused = false;
  #isSending = false;

  /** @returns {Kept} read afresh, as another tab may have changed it */
  get kept() {
    return recall(`sheet ${START.key}`, { unsaved: [], draft: null, downloaded: "" });
  }

  /** @param {Partial<Kept>} changes */
  keep(changes) {
    remember(`sheet ${START.key}`, { ...this.kept, ...changes });
    this.announce();
  }

  /** Has the page drawn again. */
  announce() {
    this.dispatchEvent(new Event("change"));
  }

  /** All that were booked, the void ones too. */
  get journal() {
    const booked = this.sheet.rows.filter((row) => !row.tags.derived);
    return merged(booked, this.kept.unsaved);
  }

  /** Those that count. */
  get rows() {
    return this.journal.filter((row) => !row.void);
  }

  get derived() {
    return derivedRows(this.rows, this.sheet.earlier, this.sigmaOfHand);
  }

  get setupTags() {
    return this.rows.filter((row) => row.tags.station).pop()?.tags;
  }

  /** The seconds by which this observer may be out in every check of the clock. */
  get sigmaOfHand() {
    return Number(this.setupTags?.sigmaClock ?? this.sheet.earlier.sigmaClock);
  }

  /** @returns {AngleUnit} */
  get unit() {
    const own = /** @type {AngleUnit | undefined} */ (this.setting("angles")?.cells.value);
    return this.sheet.earlier.angles ?? own ?? "dms";
  }

  /** @param {string} name of a setting that the page wrote */
  setting(name) {
    return this.rows.find((row) => row.table === "settings" && row.cells.name === name);
  }

  /**
   * Books new or voided rows, in one step with other changes to what is kept.
   * @param {Row[]} rows
   * @param {Partial<Kept>} changes
   */
  add(rows, changes = {}) {
    this.keep({ ...changes, unsaved: merged(this.kept.unsaved, rows) });
    void this.send();
  }

  /** Sends what the sheet lacks, and learns how it stands. Sending a row twice does no harm. */
  async send() {
    if (!START.served || this.#isSending) return;
    this.#isSending = true;
    const before = JSON.stringify([this.sheet, this.trouble]);
    try {
      await this.#exchange();
      // The reply may bring rows from another device.
      if (this.#newlyDerived) await this.#exchange();
      this.trouble = "";
    } catch (error) {
      this.trouble = messageOf(error);
      this.isRefused = error instanceof Refusal;
    }
    this.#isSending = false;
    if (JSON.stringify([this.sheet, this.trouble]) !== before) this.announce();
    if (!this.trouble && this.kept.unsaved.length) await this.send();
  }

  /** The derived rows, if the sheet has other ones. */
  get #newlyDerived() {
    const [written, derived] = [this.sheet.rows.filter((row) => row.tags.derived), this.derived];
    return fingerprint(written) === fingerprint(derived) ? null : derived;
  }

  async #exchange() {
    const [rows, derived] = [this.kept.unsaved, this.#newlyDerived];
    /** @type {SheetState} */
    const sheet = await fetchedJson(addressOf("book"), { key: START.key, rows, derived });
    this.sheet = sheet;
    /** @type {(row: Row) => boolean} */
    const wasSent = (row) => rows.some((one) => one.id === row.id && one.void === row.void);
    if (rows.length) this.keep({ unsaved: this.kept.unsaved.filter((row) => !wasSent(row)) });
  }
}

export const book = new Book();
