// A decoded file of any format as rows to browse, series to plot and a track to draw.

/** @typedef {import("../lib/report.js").Finding} Finding */
/** @typedef {Record<string, any>} Values */

/**
 * A FIT message, a DOT event, or a part of a fitness·json document.
 * @typedef {object} Row
 * @property {string} kind
 * @property {number | string} place Its offset, its time or its JSON pointer.
 * @property {Values} fields
 * @property {number} [time] In seconds, if it has one.
 * @property {Values} [sample] What is plotted of it, by label.
 * @property {number[]} [position] Latitude and longitude, in degrees.
 */

/** @typedef {{label: string, times: number[], values: (number | null)[]}} Series A null is a pause. */

/**
 * Where a finding is.
 * @typedef {object} Spot
 * @property {number} row
 * @property {boolean} isExact If not, the row is the last one before it.
 * @property {number} [time]
 * @property {number[]} [position]
 */

export const DEGREES_PER_SEMICIRCLE = 180 / 2 ** 31;
/** More points than this add nothing to an outline. */
const TRACK_POINTS = 4000;
/** A pause is so many usual steps long, and at least such a share of the whole. */
const PAUSE = { steps: 30, share: 0.01 };

/** @type {Record<string, (values: Values[]) => Row[]>} */
export const ROWS = {
  fit: (messages) => messages.map(fitRow),
  dot: (events) => events.map(dotRow),
  json: ([document]) => [...jsonRows(document, "document", "")],
};

/**
 * @param {Values} message
 * @returns {Row}
 */
function fitRow({ name, num, offset, fields, developer }) {
  for (const field of developer) fields[`${field.name ?? field.num} (developer)`] = field.value;
  const { timestamp, position_lat: latitude, position_long: longitude } = fields;
  // A time since power-on is a number.
  const time = typeof timestamp === "string" ? Date.parse(timestamp) / 1000 : timestamp;
  const row = { kind: name ?? `message ${num}`, place: offset, fields, time };
  if (name !== "record") return row;
  const sample = {
    "Heart rate, bpm": fields.heart_rate,
    "Speed, m/s": fields.enhanced_speed ?? fields.speed,
    "Altitude, m": fields.enhanced_altitude ?? fields.altitude,
    "Power, W": fields.power,
    "Cadence, rpm": fields.cadence,
    "Distance, km": fields.distance / 1000,
  };
  const position = [latitude, longitude].map((it) => it * DEGREES_PER_SEMICIRCLE);
  return { ...row, sample, position };
}

/**
 * @param {Values} event
 * @returns {Row}
 */
function dotRow({ t, op, value, ...rest }) {
  const size = (/** @type {number[] | undefined} */ vector) => vector && Math.hypot(...vector);
  const sample = {
    [`Acceleration, m/s², ${rest.sensor}`]: size(value?.acceleration),
    [`Free acceleration, m/s², ${rest.sensor}`]: size(value?.free_acceleration),
    [`Angular velocity, °/s, ${rest.sensor}`]: size(value?.angular_velocity),
    [`Yaw, °, ${rest.sensor}`]: value?.euler?.[2],
  };
  const fields = isObject(value) ? { ...rest, ...value } : { ...rest, value };
  return { kind: op, place: `${t} s`, fields, time: t, sample };
}

/** @param {unknown} value */
function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * A row for an object, then rows for the lists of objects in it.
 * @param {Values} object
 * @param {string} kind
 * @param {string} pointer
 * @returns {Generator<Row>}
 */
function* jsonRows(object, kind, pointer) {
  /** @type {(value: any) => boolean} */
  const nests = (it) => (Array.isArray(it) ? it.some(isObject) : isObject(it) && Object.values(it).some(nests));
  const entries = Object.entries(object);
  const fields = Object.fromEntries(entries.filter(([, value]) => !nests(value)));
  const { hr, s, alt, p, c, t, l } = object;
  const sample = { "Heart rate, bpm": hr, "Speed, m/s": s, "Altitude, m": alt, "Power, W": p, "Cadence, rpm": c };
  const position = [l?.lt ?? object.lt, l?.ln ?? object.ln];
  yield { kind, place: pointer, fields, position, ...(kind === "samples" && { time: t, sample }) };
  for (const [key, value] of entries.filter(([, value]) => nests(value))) {
    if (isObject(value)) yield* jsonRows(value, key, `${pointer}/${key}`);
    for (const [index, item] of Array.isArray(value) ? value.entries() : []) {
      if (isObject(item)) yield* jsonRows(item, key, `${pointer}/${key}/${index}`);
    }
  }
}

/**
 * @param {Row[]} rows
 * @returns {Series[]}
 */
export function seriesOf(rows) {
  // A plot needs its times in order, which a broken file does not promise.
  const timed = rows.filter((row) => row.sample && Number.isFinite(row.time));
  timed.sort((a, b) => Number(a.time) - Number(b.time));
  /** @type {Map<string, {times: number[], values: number[]}>} */
  const points = new Map();
  for (const { time, sample } of timed) {
    for (const [label, value] of Object.entries(sample ?? {})) {
      // Entered even without a value, so that the plots come in one order in every file.
      const series = points.get(label) ?? { times: [], values: [] };
      points.set(label, series);
      if (!Number.isFinite(value)) continue;
      series.times.push(Number(time));
      series.values.push(value);
    }
  }
  // Some devices write zeros for a sensor that they do not have.
  return [...points]
    .filter(([, { times, values }]) => times[0] !== times.at(-1) && values.some(Boolean))
    .map(([label, { times, values }]) => withPauses(label, times, values));
}

/**
 * A line across a pause would show values that nobody measured.
 * @param {string} label
 * @param {number[]} times
 * @param {number[]} values
 * @returns {Series}
 */
function withPauses(label, times, values) {
  const steps = Float64Array.from(times.slice(1), (time, before) => time - times[before]).filter(Boolean).sort();
  const usual = steps[Math.floor(steps.length / 2)];
  const pause = Math.max(PAUSE.steps * usual, PAUSE.share * (times[times.length - 1] - times[0]));
  /** @type {Series} */
  const series = { label, times: [], values: [] };
  for (const [index, time] of times.entries()) {
    if (time - times[index - 1] > pause) {
      series.times.push(time - pause / 2);
      series.values.push(null);
    }
    series.times.push(time);
    series.values.push(values[index]);
  }
  return series;
}

/** @param {Row} row */
function isPlaced(row) {
  return Boolean(row.position?.every(Number.isFinite));
}

/** @param {Row[]} rows */
export function trackOf(rows) {
  const positions = rows.filter(isPlaced).map((row) => row.position ?? []);
  const step = Math.ceil(positions.length / TRACK_POINTS);
  return positions.filter((_, index) => index % step === 0);
}

/**
 * The row that a finding is in or after, if there is one.
 * @param {Finding} finding
 * @param {Row[]} rows
 * @param {string} format
 * @returns {Spot | undefined}
 */
export function spotOf(finding, rows, format) {
  const index = rowIndex(finding, rows, format);
  const row = rows[index];
  if (!row) return undefined;
  // In FIT, a fault of a definition, of a CRC or of the file's end lies between the messages.
  const isExact = format !== "fit" || row.kind === finding.content?.name;
  const position = isPlaced(row) ? row.position : undefined;
  if (isExact) return { row: index, isExact, time: row.time, position };
  const sampled = rows.findLast((it, at) => at <= index && it.sample);
  const before = sampled && isPlaced(sampled) ? sampled.position : undefined;
  return { row: index, isExact, time: sampled?.time, position: before };
}

/**
 * @param {Finding} finding
 * @param {Row[]} rows
 * @param {string} format
 */
function rowIndex({ offset, pointer }, rows, format) {
  if (format === "json") {
    return pointer ? rows.findLastIndex((row) => `${pointer}/`.startsWith(`${row.place}/`)) : -1;
  }
  if (format === "dot") {
    const [, kind, time, sensor] = /(\w+)(?: \w{4})? at (\S+) s, (.+)$/.exec(pointer ?? "") ?? [];
    return rows.findIndex((it) => it.kind === kind && it.time === Number(time) && it.fields.sensor === sensor);
  }
  return rows.findLastIndex((row) => Number(row.place) <= offset);
}
