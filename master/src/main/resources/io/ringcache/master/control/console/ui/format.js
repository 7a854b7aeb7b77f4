// Numbers and outside text, as they are shown.

export const NOTHING = "–";

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];

/** @param {number} value */
export const count = (value) => value.toLocaleString("en");

/** @param {number} perSecond */
export const rate = (perSecond) => compact.format(Math.round(perSecond * 10) / 10);

/** @type {(value: number, one: string, many?: string) => string} */
export const counted = (value, one, many = `${one}s`) =>
  `${count(value)} ${value === 1 ? one : many}`;

/**
 * Says 0% and 100% only when that is exact.
 *
 * @param {number} fraction
 */
export function percent(fraction) {
  if (fraction > 0 && fraction < 0.01) return "<1%";
  return `${Math.min(Math.round(fraction * 100), fraction < 1 ? 99 : 100)}%`;
}

/** @param {number} value */
export function bytes(value) {
  let unit = 0;
  while (value / 1024 ** unit >= 999.5 && unit < BYTE_UNITS.length - 1) unit++;
  return `${threeDigits.format(value / 1024 ** unit)} ${BYTE_UNITS[unit]}`;
}

/** @param {number} millis */
export function duration(millis) {
  if (millis < 1000) return `${threeDigits.format(millis)} ms`;
  if (millis < 120_000) return `${threeDigits.format(millis / 1000)} s`;
  if (millis < 7_200_000) return `${Math.round(millis / 60_000)} min`;
  if (millis < 172_800_000) return `${Math.round(millis / 3_600_000)} h`;
  return `${Math.round(millis / 86_400_000)} days`;
}

/**
 * In the browser's time zone, with the date unless it is today.
 *
 * @param {number} epochMillis
 */
export function clock(epochMillis) {
  const moment = new Date(epochMillis);
  const time = moment.toLocaleTimeString("en-GB");
  if (moment.toDateString() === new Date().toDateString()) return time;
  return `${moment.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} ${time}`;
}

/**
 * Spells out the characters that would hide, break the line or reorder the words around them.
 *
 * @param {string} text
 */
export function printable(text) {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\ufeff]/gu,
    (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** @param {string} text */
export const quoted = (text) => `“${printable(text)}”`;

/**
 * A configured address that has never answered has no ID.
 *
 * @param {NodeLine} node
 */
export const nameOf = (node) => printable(node.id || node.addr);
