// The settings and the [clock] of each part of the sheet, which follow from its set-up and watch.

/** @import {Row} from "./types.js" */
import { checksOf, correctionAt } from "./clock.js";
import { isSetup, originOf, setupOf, takenAt } from "./rows.js";
import { SECOND, cellOfTime } from "./times.js";

/**
 * The derived rows by part. A row's id changes whenever its content does.
 * @param {Row[]} journal all that were booked, the void ones too
 * @returns {Map<string, Row[]>}
 */
export function derivedRows(journal) {
  const rows = journal.filter((row) => !row.void);
  const setups = new Map(rows.filter(isSetup).map((row) => [row.tags.line, setupOf(row)]));
  const derived = new Map();
  for (const row of journal.filter((one) => one.table === "pointings")) {
    const [{ part }, setup] = [row, setups.get(originOf(row).line)];
    if (!setup || derived.has(part)) continue;
    const { checks, sigma } = clockOfPart(rows, part, setup.hand);
    const clock = { "watch name": `clock-${originOf(row).watch}`, "sigma clock": `${sigma} s` };
    const settings = { ...setup.settings, ...(sigma && clock) };
    const settingRows = Object.entries(settings).map(([name, value]) =>
      derivedRow(part, `${name} ${value}`, "settings", { name, value }),
    );
    const clockRows = checks.map(({ row, time, correction }) =>
      derivedRow(part, row.id, "clock", {
        time: cellOfTime(time),
        true: cellOfTime(time + correction * SECOND),
        note: row.tags.check,
      }),
    );
    derived.set(part, [...settingRows, ...clockRows]);
  }
  return derived;
}

/**
 * The checks that a part's times rest on, and the largest sigma and misfit that one of them has.
 * `step` is a jump of the watch that may have come before some of them.
 * @param {Row[]} rows those that count
 * @param {string} part
 * @param {number} hand
 */
export function clockOfPart(rows, part, hand) {
  const timed = rows.filter((row) => row.part === part && !isNaN(takenAt(row)) && row.cells.time);
  const all = timed.length ? checksOf(rows, originOf(timed[0]).watch) : [];
  const moments = timed.map((row) => correctionAt(all, takenAt(row), hand));
  const steps = rows
    .filter(({ tags }) => tags.jump && timed.some((row) => tags.runs.includes(row.tags.run)))
    .map(({ tags }) => Math.abs(Number(tags.jump)));
  const doubts = all.length ? [] : timed.map((row) => Number(row.tags.doubt ?? 0));
  const sigma = Math.max(0, ...moments.map((one) => one.sigma), ...steps, ...doubts);
  return {
    checks: all.filter((check) => moments.some(({ pair }) => pair.includes(check))),
    sigma: Number(sigma.toFixed(2)),
    misfit: Math.max(0, ...moments.map((one) => one.misfit)),
    step: Math.max(0, ...steps),
  };
}

/** @type {(part: string, content: string, table: Row["table"], cells: Row["cells"]) => Row} */
function derivedRow(part, content, table, cells) {
  // FNV-1a
  const hash = [...(part + content)].reduce(
    (sum, sign) => Math.imul(sum ^ sign.charCodeAt(0), 16777619),
    2166136261,
  );
  const id = (hash >>> 0).toString(36);
  return { id, part, table, cells, tags: { derived: "yes" }, void: false };
}
