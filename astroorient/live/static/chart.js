// What is in the sky now, as a list to choose from and as a chart.

/** @import {Position} from "./types.js" */
/** @import {Sight} from "./sky.js" */
import { signed } from "./angles.js";
import { knownBodies, separation, sightOf } from "./sky.js";

/** @typedef {{code: string, name: string, sight: Sight | null, remark: string}} Choice */

const POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");
const POLE_STARS = ["Polaris", "Sigma Octantis"];
const [LOWEST, GOOD_FROM, GOOD_UP_TO] = [3, 10, 50]; // degrees of altitude
const DUSK = -4; // the sun's altitude at which the brightest stars show
const FROM_THE_SUN = 30; // degrees: a search for something nearer could sweep across it
const MOST_OTHERS = 10; // of the brightest; three times as many where it is not known which are up

/**
 * The bodies that can be observed now, the most useful first. Without a position or an almanac,
 * they are the usual ones.
 * @param {Position | undefined} position
 * @param {number} time
 * @param {string[]} wanted codes that are listed wherever they stand
 * @returns {Choice[]}
 */
export function choicesAt(position, time, wanted) {
  /** @type {(code: string) => Choice} */
  const choice = (code) => {
    const [name, limb] = code.split(".");
    const sight = position ? sightOf(name, time, position) : null;
    const label = limb ? `${name}, ${limb} limb` : name;
    return { code, name: label, sight, remark: sight ? remarkOn(name, sight, isDay) : "" };
  };
  const sun = position && sightOf("Sun", time, position);
  const moon = position && sightOf("Moon", time, position);
  const isDay = Boolean(sun && sun.altitude > DUSK);
  const limbs = sun && moon ? [signed(sun.azimuth - moon.azimuth) > 0 ? "right" : "left"] : [];
  const moons = (limbs.length ? limbs : ["left", "right"]).map((limb) => `Moon.${limb}`);
  /** @type {(choice: Choice, lowest: number, highest: number) => boolean} */
  const isInView = ({ code, sight }, lowest, highest) => {
    if (!sight) return true;
    const isByTheSun = isDay && sun && code !== "Sun" && separation(sight, sun) < FROM_THE_SUN;
    return sight.altitude > lowest && sight.altitude < highest && !isByTheSun;
  };
  const first = ["Sun", ...POLE_STARS, ...moons]
    .filter((code) => !isDay || code !== POLE_STARS[1]) // too faint by day
    .map(choice)
    .filter((one) => isInView(one, LOWEST, 90));
  const others = knownBodies()
    .filter((body) => !["Sun", "Moon", ...POLE_STARS].includes(body.name) && !body.isDouble)
    .filter((body) => !isDay || body.name === "Venus")
    .sort((a, b) => a.magnitude - b.magnitude)
    .map((body) => choice(body.name))
    .filter((one) => isInView(one, GOOD_FROM, GOOD_UP_TO));
  const listed = [...first, ...others.slice(0, position ? MOST_OTHERS : MOST_OTHERS * 3)];
  const missing = new Set(wanted.filter((code) => !listed.some((one) => one.code === code)));
  return [...listed, ...[...missing].map(choice)];
}

/** @type {(name: string, sight: Sight, isDay: boolean) => string} */
function remarkOn(name, { azimuth, altitude }, isDay) {
  if (altitude < 0) return "below the horizon";
  const remarks = [`${altitude.toFixed(0)}° up in the ${POINTS[Math.round(azimuth / 22.5) % 16]}`];
  if (altitude < GOOD_FROM) remarks.push("low in the haze");
  if (altitude > GOOD_UP_TO) remarks.push("steep: level with care");
  if (isDay && name !== "Sun" && name !== "Moon") remarks.push("by day only with the finder");
  return remarks.join(", ");
}

/**
 * Marks the bodies on the chart, which is a strip of the sky from north round to north.
 * @param {Element} layer
 * @param {Choice[]} choices
 * @param {string[]} chosen
 */
export function drawChart(layer, choices, chosen) {
  /** @type {(tag: string, attributes: Record<string, string | number>) => SVGElement} */
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
    return made;
  };
  /** @type {{x: number, y: number}[]} */
  const labelled = [];
  const inOrder = [...choices].sort((a, b) => +chosen.includes(b.code) - +chosen.includes(a.code));
  const marks = inOrder.flatMap(({ code, sight }) => {
    if (!sight || sight.altitude < 0) return [];
    const [name] = code.split(".");
    const [x, y] = [sight.azimuth, 90 - sight.altitude];
    const state = chosen.includes(code) ? "chosen" : "";
    const dot = shape("circle", {
      cx: x,
      cy: y,
      r: /^(Sun|Moon)$/.test(name) ? 6 : 3,
      class: state,
    });
    if (labelled.some((at) => Math.abs(at.x - x) < 52 && Math.abs(at.y - y) < 12)) return [dot];
    labelled.push({ x, y });
    const label = shape("text", { x: Math.min(Math.max(x, 14), 346), y: y - 9, class: state });
    label.textContent = name;
    return [dot, label];
  });
  layer.replaceChildren(...marks);
}
