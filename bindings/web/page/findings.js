// Each finding with its cause, its fix, its message and its bytes.
import { button, count, element, fill, prose } from "./dom.js";
import { forThePage } from "./words.js";

/** @typedef {import("../lib/report.js").Finding} Finding */
/** @typedef {{finding: Finding, index: number, label: string}} Listed `index` is the report's. */

const SEVERITIES = { error: "Error", warning: "Warning", note: "Note" };
const LINE_BYTES = 8;

/**
 * Errors first. They and the warnings are numbered, for the marks on the plots.
 * @param {Finding[]} findings
 * @returns {Listed[]}
 */
export function listed(findings) {
  const rank = (/** @type {Finding} */ it) => Object.keys(SEVERITIES).indexOf(it.severity);
  const sorted = [...findings.entries()].sort(([, a], [, b]) => rank(a) - rank(b));
  return sorted.map(([index, finding], place) => {
    return { finding, index, label: finding.severity === "note" ? "" : String(place + 1) };
  });
}

/**
 * @param {Listed[]} all
 * @param {string} format
 */
export function showFindings(all, format) {
  const [faults, notes] = [all.filter((it) => it.label), all.filter((it) => !it.label)];
  const aside = element("summary", {}, `${count(notes.length, "note")} on things that healthy files have too`);
  fill(
    "findings",
    faults.length > 0 && element("div", { className: "heading" }, element("h2", {}, "What is wrong"), shortcuts()),
    ...faults.map((it) => card(it, format)),
    notes.length > 0 && element("details", {}, aside, ...notes.map((it) => card(it, format))),
  );
}

/** A way past a long list of findings. The style sheet hides the link to an empty section. */
function shortcuts() {
  const links = [element("a", { href: "#plots" }, "Plots"), element("a", { href: "#messages" }, "Messages")];
  return element("nav", { ariaLabel: "Sections" }, ...links);
}

/**
 * Adds a button to a finding's card, once its message is known.
 * @param {number} index
 * @param {boolean} isExact Whether it is in the message, and not after it.
 * @param {() => void} show
 */
export function linkToMessage(index, isExact, show) {
  const label = isExact ? "show the message" : "show the message before it";
  document.querySelector(`#finding-${index} .where`)?.append(" · ", button(label, show, "link"));
}

/**
 * @param {Listed} listed
 * @param {string} format
 */
function card({ finding, index, label }, format) {
  /** @type {(term: string, ...parts: (Node | string)[]) => HTMLElement[]} */
  const entry = (term, ...parts) => [element("dt", {}, term), element("dd", {}, ...parts)];
  const href = `clauses-${format}.html#${finding.clause.replaceAll(".", "")}`;
  const severity = element("span", { className: "tone" }, `${label && `${label}. `}${SEVERITIES[finding.severity]}: `);
  const evidence = [messageOf(finding), quoteOf(finding), bytesOf(finding)].filter(Boolean);
  const place = finding.line ? `line ${finding.line}` : `byte ${finding.offset.toLocaleString("en")}`;
  const where = [place, finding.pointer, finding.count > 1 && `the first of ${count(finding.count, "time")}`];
  return element(
    "div",
    { className: `card ${finding.severity}`, id: `finding-${index}` },
    element("h3", {}, severity, ...prose(finding.message)),
    element(
      "dl",
      {},
      ...entry("Expected", ...prose(finding.expected)),
      ...entry("Rule", ...prose(finding.rule), " ", element("a", { href, target: "_blank" }, finding.clause)),
      ...entry("Fix", ...prose(forThePage(finding.fix))),
      ...entry("Where", element("span", { className: "where" }, where.filter(Boolean).join(", "))),
    ),
    evidence.length > 0 && element("details", {}, element("summary", {}, "What the file has there"), ...evidence),
  );
}

/** @param {Finding} finding */
function messageOf({ content }) {
  if (!content) return undefined;
  const lines = content.fields.flatMap(({ name, value, marked }) => {
    return ["\n  ", element(marked ? "mark" : "span", {}, `${name}: ${value}`)];
  });
  return element("pre", { tabIndex: 0 }, content.name, ...lines);
}

/** @param {Finding} finding */
function quoteOf({ quote }) {
  return quote && element("pre", { tabIndex: 0 }, quote.before, element("mark", {}, quote.marked), quote.after);
}

/** @param {Finding} finding */
function bytesOf({ excerpt, offset, length }) {
  if (!excerpt?.hex) return undefined;
  const { start, end } = excerpt.marked ?? { start: offset, end: offset + length };
  const parts = (excerpt.hex.match(/../g) ?? []).flatMap((byte, index) => {
    const at = excerpt.offset + index;
    const before = index % LINE_BYTES ? " " : `${index ? "\n" : ""}${String(at).padStart(8)} | `;
    return [before, at >= start && at < end ? element("mark", {}, byte) : byte];
  });
  return element("pre", { tabIndex: 0 }, ...parts);
}
