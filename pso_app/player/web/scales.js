// Axes: from values to shares of a length, with ticks and their labels.

/**
 * @typedef {object} Scale
 * @property {(value: number) => number} share 0 at the low end, 1 at the high end.
 * @property {{value: number, label: string}[]} ticks
 */

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const POWERS = Array.from({ length: 617 }, (_, index) => Number(`1e${index - 308}`));
/** @type {Intl.NumberFormat[]} By digits. Making one takes longer than drawing a chart's axis. */
const FORMATS = [];

/**
 * A number as a person would write it.
 * @param {number} value
 */
export function format(value, digits = 3) {
  if (Number.isNaN(value)) return "undefined";
  if (value < 0) return "−" + magnitude(-value, digits);
  return magnitude(value, digits);
}

/** @param {number} value @param {number} digits */
function magnitude(value, digits) {
  if (value === Infinity) return "∞";
  const rounded = Number(value.toPrecision(digits));
  if (rounded === 0 || (rounded >= 1e-3 && rounded < 1e6)) {
    FORMATS[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits });
    return FORMATS[digits].format(rounded);
  }
  const [mantissa, exponent] = rounded.toExponential().replace("+", "").split("e");
  const power = "10" + exponent.replace(/./g, (sign) => SUPERSCRIPTS[Number(sign)] ?? "⁻");
  return mantissa === "1" ? power : `${mantissa}×${power}`;
}

/**
 * About `count` round values from `low` to `high`.
 * @param {number} low @param {number} high @param {number} count
 */
export function roundTicks(low, high, count) {
  const rough = (high - low) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= 0.8 * rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(Math.floor(high / step + 1e-9) - first + 1, 50) || 0;
  return Array.from({ length }, (_, index) => (first + index) * step + 0);
}

/**
 * A scale that holds all the values.
 * @param {import("./run.js").ScaleKind} kind
 * @param {ArrayLike<number>[]} columns
 * @param {number} count How many ticks there is room for.
 * @param {number} margin Spare room at each end, as a share of the length.
 * @returns {Scale}
 */
export function fitScale(kind, columns, count, margin) {
  let [low, high] = [Infinity, -Infinity];
  for (const column of columns) {
    for (let index = 0; index < column.length; index++) {
      const value = column[index];
      if (!Number.isFinite(value) || (kind === "log" && value <= 0)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  if (low > high) [low, high] = [1, 1];
  if (high - low <= 1e-12 * Math.abs(high)) {
    const room = Math.abs(high) / 2 || 1;
    [low, high] = [low - room, high + room];
  }
  // Within a narrow range, a stall would look like a plunge.
  if (kind === "log" && high < 100 * low)
    low = 10 ** Math.floor(Math.log10(Math.min(low, high / 3)));

  // A symmetric log is linear near zero, so that it can show zero and negative values. Those get
  // one decade, and at least a fifth of the room: they matter only by their sign and rough size.
  const knee = kind === "symlog" ? kneeOf(columns) : 0;
  const above = Math.log10(knee + Math.max(high, 0)) - Math.log10(knee);
  /** @type {(value: number) => number} */
  const warp = {
    linear: (/** @type {number} */ value) => value,
    log: (/** @type {number} */ value) => Math.log10(Math.max(value, 1e-320)),
    symlog: (/** @type {number} */ value) =>
      value < 0
        ? -Math.max(1, above / 4) * Math.log10(1 + (9 * value) / Math.min(low, -knee))
        : Math.log10(knee + value) - Math.log10(knee),
  }[kind];
  const [start, length] = [warp(low), warp(high) - warp(low)];
  /** @param {number} value */
  const share = (value) => margin + ((1 - 2 * margin) * (warp(value) - start)) / length;

  let values = kind === "linear" ? [] : decades(share, count, knee);
  if (values.length < 2) values = spaced(roundTicks(low, high, count), share, count);
  const ticks = values.map((value) => ({ value, label: format(value, 12) }));
  return { share, ticks };
}

/**
 * The power of ten below all but the smallest twentieth of the values above zero, and below
 * where the curves end.
 * @param {ArrayLike<number>[]} columns
 */
function kneeOf(columns) {
  const sizes = Float64Array.from(columns.flatMap((column) => Array.from(column)))
    .filter((size) => size > 1e-300 && size < Infinity)
    .sort();
  const ends = columns.map((column) => column[column.length - 1]).filter((end) => end > 1e-300);
  return 10 ** Math.floor(Math.log10(Math.min(sizes[Math.floor(sizes.length / 20)] ?? 1, ...ends)));
}

/**
 * Powers of ten on the axis; with a knee, zero and their negatives too.
 * @param {(value: number) => number} share @param {number} count @param {number} knee
 */
function decades(share, count, knee) {
  const beyond = POWERS.filter((power) => power >= knee * 0.99);
  const candidates = knee ? [0, ...beyond, ...beyond.map((power) => -power)] : POWERS;
  const visible = candidates.filter((value) => share(value) >= 0 && share(value) <= 1);
  return spaced(visible, share, count);
}

/**
 * Drop the ticks that would crowd an earlier one.
 * @param {number[]} values @param {(value: number) => number} share @param {number} count
 */
function spaced(values, share, count) {
  /** @type {number[]} */
  const kept = [];
  for (const value of values) {
    if (kept.every((other) => Math.abs(share(value) - share(other)) > 0.5 / count))
      kept.push(value);
  }
  return kept;
}
