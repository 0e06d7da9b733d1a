// Starts the page, shows one screen at a time, and keeps it up to date.

import { START, book } from "./book.js";
import {
  clocksAtOdds,
  forgetTaps,
  isClockChecked,
  showChecking,
  showClockState,
  signalEntry,
  startChecking,
  takePip,
} from "./checking.js";
import { compareClocks, computer } from "./devices.js";
import { counted, element, say } from "./dom.js";
import { downloadSheet, sheetText } from "./download.js";
import { showKeypad, startKeypad, typeOnKeypad } from "./keypad.js";
import { showObserving, showStep, startObserving, takePointing } from "./observing.js";
import { readingEntry } from "./reading.js";
import { showResult, startResult } from "./result.js";
import { openSetup, startSetup } from "./setup.js";
import { loadAlmanac } from "./sky.js";
import { currentSetup } from "./steps.js";
import { recall, remember, storageFails } from "./storage.js";
import { SECOND, shownSpan } from "./times.js";
import { lookForJump } from "./watch.js";

const TIMING_KEYS = ["Enter", " ", "PageUp", "PageDown"]; // what shutter buttons and presenters send

let tab = "observing";
let clockJump = 0;

/** @param {string} name */
function goTo(name) {
  tab = name;
  if (name === "setup") openSetup();
  show();
}

function show() {
  const [setup, { draft }] = [currentSetup(), book.kept];
  const entry = draft ? readingEntry(draft) : signalEntry();
  const screen = entry ? "keypad" : setup ? tab : "setup";
  document.body.dataset.screen = screen;
  for (const one of document.querySelectorAll("main > *")) {
    one.toggleAttribute("hidden", one.id !== screen);
  }
  // Until the next frame, a control that has just been hidden would take the timing keys.
  const focused = document.activeElement;
  if (focused instanceof HTMLElement && focused.closest("[hidden]")) focused.blur();
  for (const one of element("tabs").querySelectorAll("button")) {
    one.ariaCurrent = String(one.value === screen.replace("report", "result"));
  }
  element("tabs").hidden = !setup || Boolean(entry);
  say("heading", setup ? `${setup.station} → ${setup.mark}` : "astroorient");
  showState();
  showKeypad(entry);
  if (setup && screen === "observing") showObserving(setup);
  if (setup && screen === "result") showResult(setup);
  if (screen === "checking") showChecking();
}

/** Whether all is saved and the clock is checked, which every screen says. */
function showState() {
  const { unsaved, downloaded } = book.kept;
  const isSaved = START.served ? !unsaved.length : downloaded === sheetText();
  const waiting = START.served ? `${unsaved.length} to send` : "Save sheet";
  say("saved", !book.journal.length ? "" : isSaved ? "✓ Saved" : waiting);
  element("saved").classList.toggle("waiting", !isSaved);
  if (isClockChecked()) clockJump = 0;
  say("clock-flag", isClockChecked() ? "" : "unchecked");

  const held = unsaved.length ? `This device holds ${counted(unsaved.length, "row")}.` : "";
  const notices = [
    book.trouble && `${book.trouble} ${held} ${book.isRefused ? "" : "You can go on."}`,
    storageFails() && "This browser stores nothing, so do not close or reload the page.",
    clockJump && `The clock has jumped by ${shownSpan(clockJump)}. Check it again.`,
    !isClockChecked() && tab === "observing" && currentSetup() && computer.fault,
  ];
  say("notice", notices.filter(Boolean).join(" "));
}

function noticeJump() {
  const jump = lookForJump();
  if (!jump) return;
  clockJump = jump;
  forgetTaps("");
}

function tick() {
  noticeJump();
  const [setup, { screen }] = [currentSetup(), document.body.dataset];
  if (setup && screen === "observing") showStep(setup);
  if (screen === "checking") showClockState();
}

let isPolling = false;

/** Sends what waits, and learns what another device or an editor has done to the sheet. */
async function poll() {
  if (!START.served || document.hidden || isPolling) return;
  isPolling = true;
  const wereAtOdds = Boolean(clocksAtOdds());
  await book.send();
  // Neither is needed to record, and the notice on the link already tells of a failure.
  await Promise.allSettled([loadAlmanac(), compareClocks()]);
  isPolling = false;
  if (wereAtOdds !== Boolean(clocksAtOdds())) show();
  showState();
  tick();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || element("dialog").matches("[open]")) return;
  const isForControl = document.activeElement !== document.body && /^(Enter| )$/.test(event.key);
  if (isForControl && !document.activeElement?.matches(".large")) return;
  const { screen } = document.body.dataset;
  const take = { observing: takePointing, checking: takePip }[screen ?? ""];
  const isTiming = TIMING_KEYS.includes(event.key) && (take || screen === "keypad");
  if (isTiming) event.preventDefault();
  if (isTiming && event.repeat) return;
  if (isTiming && take) take(event);
  else if (typeOnKeypad(event.key)) event.preventDefault();
}

/** @param {boolean} isRed */
function setRedMode(isRed) {
  remember("red mode", isRed);
  document.documentElement.classList.toggle("red", isRed);
  element("red-mode").ariaPressed = String(isRed);
}

function wakeUp() {
  noticeJump();
  if (document.hidden) return;
  navigator.wakeLock?.request().catch(() => {}); // refused on a low battery; sleep loses nothing
  void poll();
}

function startPage() {
  document.body.classList.add(START.served ? "served" : "exported");
  setRedMode(recall("red mode", false));
  startKeypad();
  startObserving();
  startChecking();
  startResult();
  startSetup(() => goTo("observing"));
  for (const link of document.querySelectorAll("[data-to]")) {
    link.addEventListener("click", () => goTo(link.getAttribute("data-to") ?? ""));
  }
  element("red-mode").addEventListener("click", () => setRedMode(!recall("red mode", false)));
  element("saved").addEventListener("click", downloadSheet);

  book.addEventListener("change", show);
  window.addEventListener("storage", show);
  window.addEventListener("online", poll);
  document.addEventListener("visibilitychange", wakeUp);
  document.addEventListener("keydown", onKey);
  // Before any time is taken, so that it is given to the right watch.
  for (const type of ["pointerdown", "keydown"]) document.addEventListener(type, noticeJump, true);
  // A button that kept the focus would take the timing keys for itself.
  document.addEventListener("click", () => {
    const focused = document.activeElement;
    if (focused instanceof HTMLButtonElement && !focused.closest("dialog, form")) focused.blur();
  });
  setInterval(tick, SECOND);
  setInterval(poll, 3 * SECOND);

  goTo(currentSetup() ? "observing" : "setup");
  wakeUp();
}

startPage();
