// The screen with the bearing, its warnings, and every pointing; and the full report.

/** @import {Deflection, Line, Row, Setup, Warning} from "./types.js" */
import { shownCell, shownSmall, smallUnit, unitWord } from "./angles.js";
import { START, book } from "./book.js";
import { ask, button, element, make, messageOf, say } from "./dom.js";
import { downloadSheet, sheetText } from "./download.js";
import { addressOf, fetched } from "./link.js";
import { offerChanges } from "./reading.js";
import { pointingName } from "./steps.js";
import { allWarnings, isPremature, lineOfSetup, sentence, verdictOn } from "./verdict.js";

export function startResult() {
  element("open-report").addEventListener("click", openReport);
  element("download").addEventListener("click", downloadSheet);
  element("new-sheet").addEventListener("click", beginAnotherSheet);
}

/** @type {(line: Line) => HTMLElement[]} */
export const bearingParts = (line) => [
  make("b", shownCell(line.value, book.unit), make("small", ` ${unitWord(book.unit)}`.trimEnd())),
  make("span", `±\u00a0${shownSmall(line.sigma, book.unit)}`),
];

/** @param {Setup} setup */
export function showResult(setup) {
  const { answer } = book.sheet;
  const [verdict, line] = [verdictOn(setup), lineOfSetup(setup)];
  element("answer").className = `card ${verdict.tone}`;
  say("answer-kind", line ? `${line.kind}, ${line.station} to ${line.target}` : "");
  element("answer-bearing").replaceChildren(...(line ? bearingParts(line) : []));
  say("answer-title", verdict.title);
  const warnings = allWarnings().map((warning) => warningItem(warning, setup));
  const isRepeated = allWarnings().some((warning) => sentence(warning.text) === verdict.text);
  say("answer-text", isRepeated ? "" : verdict.text);

  const others = answer.lines.filter((other) => other !== line);
  const blocks = [
    ...others.map((other) =>
      make(
        "div.card",
        make("small", `${other.kind}, ${other.station} to ${other.target}`),
        make("p.bearing", ...bearingParts(other)),
      ),
    ),
    ...answer.deflections.map(deflectionItem),
    ...warnings,
  ];
  if (answer.unchecked.length) {
    const items = answer.unchecked.map(({ assumption, mistake }) =>
      make("li", sentence(assumption), make("small", `Not ruled out: ${mistake}`)),
    );
    blocks.push(make("h2", "Only you can confirm"), make("ul", ...items));
  }
  element("findings").replaceChildren(...blocks, ...pointingLists());
  element("open-report").toggleAttribute(
    "disabled",
    !answer.lines.length && !answer.warnings.length,
  );
}

/** @param {Deflection} found */
function deflectionItem(found) {
  /** @type {(value: number, sigma: number) => string} */
  const part = (value, sigma) => `${value.toFixed(1)}″ ±\u00a0${sigma.toFixed(1)}″`;
  const xi = part(found.xi_arcsec, found.sigma_xi_arcsec);
  const eta = part(found.eta_arcsec, found.sigma_eta_arcsec);
  const title = make("small", `Deflection of the vertical at ${found.station}`);
  return make("div.card", title, make("p", `ξ ${xi}, η ${eta}`));
}

/** @type {(warning: Warning, setup: Setup) => HTMLElement} */
function warningItem(warning, setup) {
  const isEarly = isPremature(warning, setup);
  const kind = warning.fails ? "Failed" : isEarly ? "Until the set is finished" : "Warning";
  const tone = warning.fails ? "bad" : isEarly ? "plain" : "warn";
  const where = warning.line ? `, line ${warning.line}` : "";
  return make(`div.card.${tone}`, make("small", kind + where), make("p", sentence(warning.text)));
}

/** A heading and a list for each set, the latest first. */
function pointingLists() {
  const rows = book.journal.filter((row) => row.table === "pointings");
  const sets = [...new Set(rows.map((row) => row.cells.set))].reverse();
  const unit = START.served ? `residual, ${smallUnit(book.unit).word}` : "";
  return sets.flatMap((set) => [
    make("h2", `Set ${set}`, make("small", unit)),
    make("div.list", ...rows.filter((row) => row.cells.set === set).map(pointingItem)),
  ]);
}

/** @param {Row} row */
function pointingItem(row) {
  const { time = "", hz = "", zenith = "" } = row.cells;
  const readings = [time.slice(11, 21), ...[hz, zenith].map((cell) => shownCell(cell, book.unit))];
  const what = make("span", pointingName(row.cells), make("small", readings.join("  ").trim()));
  if (row.void) return make("div.item.void", what, make("b", "void"));
  const residual = book.sheet.answer.residuals[row.id];
  const value = make("b", residual?.aside ? "set aside" : (residual?.text ?? ""));
  return button(`item.${residual?.aside ? "bad" : ""}`, () => offerChanges(row), what, value);
}

/** The report is shown in a frame, which the red mode can cover. */
async function openReport() {
  const frame = /** @type {HTMLIFrameElement} */ (element("report-frame"));
  frame.hidden = true;
  say("report-note", "Drawing the report…");
  try {
    frame.srcdoc = await (await fetched(addressOf("report"))).text();
    frame.hidden = false;
    say("report-note", "");
  } catch (error) {
    say("report-note", messageOf(error));
  }
}

async function beginAnotherSheet() {
  const isSaved = book.kept.downloaded === sheetText();
  const text = isSaved
    ? "This page then forgets the present one. Make sure that you have the saved file."
    : "The present one has rows that are in no saved file, so save it first.";
  if (!(await ask("Start a new sheet?", text, isSaved ? "Start anew" : "Save the sheet"))) return;
  if (!isSaved) return downloadSheet();
  book.keep({ unsaved: [], draft: null, downloaded: "" });
  location.reload();
}
