// Instants as the sheet holds them and as the page shows them, in the device's own zone.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;

/** @type {(time: number) => number} */
export const zoneOffset = (time) => -new Date(time).getTimezoneOffset() * MINUTE;

/** @type {(time: number) => string} such as "+02:00" */
function zoneOf(time) {
  const offset = zoneOffset(time);
  return (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
}

/** @type {(time: number) => string} with its date and zone, so that neither is a setting */
export function cellOfTime(time) {
  const local = new Date(Math.round(time) + zoneOffset(time)).toISOString();
  return `${local.slice(0, 10)} ${local.slice(11, 23)}${zoneOf(time)}`;
}

/** @type {(cell: string) => number} */
export const timeOfCell = (cell) => Date.parse(cell.replace(" ", "T"));

/** @type {(time: number) => string} */
export const shownTime = (time) => cellOfTime(time).slice(11, 19);

/** @type {(time: number) => string} in words, in which a wrong date is noticed */
export function shownMoment(time) {
  const day = new Date(time).toLocaleDateString("en-GB", { dateStyle: "full" });
  return `${day.replace(",", "")}, ${shownTime(time)} UTC${zoneOf(time).replace(":00", "")}`;
}

/** @type {(seconds: number) => string} */
export function shownSpan(seconds) {
  const size = Math.abs(seconds);
  if (size < 120) return `${size.toFixed(1)}\u00a0s`;
  if (size < 2 * 3600) return `${(size / 60).toFixed(1)} minutes`;
  return size < 48 * 3600
    ? `${(size / 3600).toFixed(1)} hours`
    : `${Math.round(size / 86400)} days`;
}
