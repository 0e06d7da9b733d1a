// The device's clock as a watch. One that jumps counts as another, which no earlier check covers.

import { newId, recall, remember } from "./storage.js";
import { SECOND } from "./times.js";

const LEAST_JUMP = 0.25 * SECOND; // some browsers round both their clocks to 0.1 s
const SHORTEST_SLEEP = 30 * SECOND; // a laptop's lid may close without a word to the page

/** @type {{wall: number, running: number} | null} */
let lastLook = null;

/** The name of the watch as it runs now. */
export function watchId() {
  if (!recall("watch", "")) remember("watch", newId());
  return recall("watch", "");
}

/**
 * Compares the time of day with the clock that nobody sets. That one stops in sleep, so a jump
 * forward proves nothing if the page has been hidden.
 * @returns {number} the seconds by which the clock has jumped, or 0
 */
export function lookForJump() {
  const [last, look] = [lastLook, { wall: Date.now(), running: performance.now() }];
  lastLook = document.hidden ? null : look;
  if (!last || !lastLook || look.wall === last.wall) return 0;
  const jump = look.wall - last.wall - (look.running - last.running);
  if (Math.abs(jump) < LEAST_JUMP || jump > SHORTEST_SLEEP) return 0;
  remember("watch", newId());
  return jump / SECOND;
}

/** @type {(event: Event) => number} when a tap or a key came, however late it is handled */
export const instantOf = (event) => Date.now() - (performance.now() - event.timeStamp);

/** @type {AudioContext | null} */
let audio = null;

/** Lets someone with an eye at the telescope feel and hear that the time was taken. */
export function acknowledge() {
  if (navigator.userActivation?.hasBeenActive === false) return;
  navigator.vibrate?.(40);
  audio ??= new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 1200 });
  tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
  void audio.resume();
  tone.start();
  tone.stop(audio.currentTime + 0.05);
}
