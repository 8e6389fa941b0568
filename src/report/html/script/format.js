// Numbers as the other reports print them.

/** @type {[string, number][]} */
const TIME_UNITS = [["s", 12], ["ms", 9], ["µs", 6], ["ns", 3], ["ps", 0]];

/**
 * Digits are cut, never rounded up, so a time just short of its limit does not print as the limit.
 * @param {number} picoseconds
 * @param {number} [significant]
 */
export function formatTime(picoseconds, significant = 5) {
  const digits = BigInt(Math.round(picoseconds)).toString();
  const found = TIME_UNITS.find(([, zeros]) => digits.length > zeros);
  if (!found || digits === "0") return "0 ns";
  const whole = digits.slice(0, digits.length - found[1]);
  const fraction = digits.slice(whole.length, Math.max(significant, whole.length)).replace(/0+$/, "");
  return `${whole}${fraction && "."}${fraction} ${found[0]}`;
}

/**
 * `time` with enough digits to tell it from one that is `step` away.
 * @param {number} time
 * @param {number} step
 */
export function formatTimeTo(time, step) {
  return formatTime(time, String(Math.round(time)).length - String(Math.round(step)).length + 1);
}

/** @param {number} byte */
export function hex(byte) {
  return byte.toString(16).toUpperCase().padStart(2, "0");
}

/** @param {number} count */
export function grouped(count) {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** @param {number} value @param {number} min @param {number} max */
export function clamp(value, min, max) {
  return Math.max(min, Math.min(max, value));
}
