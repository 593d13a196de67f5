// The message browser. The worker keeps the rows, and only one page of them is ever in the document.
import { DEGREES_PER_SEMICIRCLE } from "./contents.js";
import { button, element, fill, table } from "./dom.js";
import { ask } from "./jobs.js";

/** @typedef {import("./contents.js").Row} Row */

/**
 * @param {Map<string, number>} kinds How many rows each kind has.
 * @param {string} format
 * @returns {Promise<(row: number) => Promise<void>>} What turns to a row, and marks it.
 */
export async function showMessages(kinds, format) {
  const options = [...kinds].map(([kind, number]) => new Option(`${kind} (${number.toLocaleString("en")})`, kind));
  const filter = element("select", {}, new Option("all", ""), ...options);
  const body = element("tbody", {});
  const rows = table([format === "fit" ? "Byte" : "Place", "Kind", "Values"], body);
  const range = element("span", { role: "status" });
  const slider = element("input", { type: "range", ariaLabel: "Position" });
  filter.onchange = () => turnTo(0);
  slider.oninput = () => turnTo(slider.valueAsNumber);
  let [first, next] = [0, 0];
  const [earlier, later] = [button("Earlier", () => turnTo(first - 1)), button("Later", () => turnTo(next))];

  /** @param {number} wanted */
  async function turnTo(wanted) {
    const page = await ask("page", filter.value, wanted);
    [first, next] = [page.first, page.first + page.rows.length];
    body.replaceChildren(...page.rows.map((row) => line(row, format)));
    rows.scrollTop = 0;
    const [from, to, total] = [first + 1, next, page.total].map((it) => it.toLocaleString("en"));
    range.textContent = `${from} to ${to} of ${total}`;
    slider.max = String(page.total - 1);
    // The first page is a whole one, and an arrow key should turn one.
    if (first === 0) slider.step = String(next);
    if (document.activeElement !== slider) slider.valueAsNumber = first;
    [earlier.disabled, later.disabled] = [first === 0, next >= page.total];
  }

  await turnTo(0);
  const controls = element("div", { className: "controls" }, element("label", {}, "Kind ", filter), earlier, later, slider, range);
  fill("messages", element("h2", {}, "What it holds"), controls, rows);
  return async (row) => {
    filter.value = "";
    await turnTo(row);
    const found = Object.assign(body.rows[row - first], { className: "marked", tabIndex: -1 });
    found.focus();
    found.scrollIntoView({ block: "center" });
  };
}

/**
 * FIT fields for people: positions in degrees too, and the fields without a name last.
 * @param {[string, unknown][]} fields
 * @returns {[string, unknown][]}
 */
function readable(fields) {
  const isNumbered = (/** @type {string} */ name) => /^\d+$/.test(name);
  const sorted = fields.toSorted(([a], [b]) => Number(isNumbered(a)) - Number(isNumbered(b)));
  return sorted.map(([name, value]) => {
    if (isNumbered(name)) return [`field ${name}`, value];
    if (typeof value !== "number" || !/_(lat|long)$/.test(name)) return [name, value];
    return [name, `${value} (${(value * DEGREES_PER_SEMICIRCLE).toFixed(5)}°)`];
  });
}

/**
 * @param {Row} row
 * @param {string} format
 */
function line({ place, kind, fields }, format) {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  const pairs = (format === "fit" ? readable(entries) : entries).map(([name, value]) => {
    const text = typeof value === "string" ? value : JSON.stringify(value);
    return element("span", { className: "pair" }, element("span", {}, `${name} `), text);
  });
  return element("tr", {}, element("td", {}, String(place)), element("td", {}, kind), element("td", {}, ...pairs));
}
