// The verdict on one file, with its downloads, and the list of many.
import { button, count, element, fill, prose, table } from "./dom.js";
import { ask } from "./jobs.js";

/** @typedef {import("../lib/report.js").FileReport} FileReport */

const DOWNLOADS = /** @type {const} */ ([
  { how: "repair", label: "Download repaired", ending: "-repaired.fit" },
  { how: "redact", label: "Download without private data", ending: "-redacted.fit" },
  { how: "toCsv", label: "Download as CSV", ending: ".csv" },
]);
const VERDICT_ORDER = ["violates", "unreadable", "conforms"];

/**
 * @param {FileReport} file
 * @param {string} severity
 */
function withSeverity(file, severity) {
  return file.findings.filter((finding) => finding.severity === severity);
}

/** @param {FileReport} file */
function headline(file) {
  const [errors, warnings] = ["error", "warning"].map((it) => withSeverity(file, it).length);
  if (file.verdict === "unreadable") return "Could not be checked";
  if (errors) return `Broken: ${count(errors, "error")}${warnings ? `, ${count(warnings, "warning")}` : ""}`;
  return warnings ? `Valid, with ${count(warnings, "warning")}` : "Valid";
}

/** @param {FileReport} file */
function tone(file) {
  return file.verdict === "conforms" && withSeverity(file, "warning").length ? "warning" : file.verdict;
}

/**
 * @param {FileReport} file
 * @param {string} platform Its name, or nothing.
 */
function reason(file, platform) {
  if (file.verdict === "unreadable") return `The reason: ${file.summary}.`;
  const [error] = withSeverity(file, "error");
  if (error) return `${platform || "A reader"} may refuse or misread this file. The first cause: ${error.message}.`;
  const doubt = withSeverity(file, "warning").length ? " Some of its values may be lost or shown wrongly." : "";
  return `We know of no reason for ${platform || "a reader"} to refuse this file, though it may have its own.${doubt}`;
}

/**
 * @param {FileReport} file
 * @param {number} index Its place in the report.
 * @param {string} platform
 */
export function showVerdict(file, index, platform) {
  const title = element("h2", { tabIndex: -1 }, headline(file));
  const facts = [file.path, file.verdict !== "unreadable" && file.summary, file.writer && `written by ${file.writer}`];
  const outcome = element("div", { role: "status" });
  const buttons = DOWNLOADS.map((download) => {
    const isRemedy = download.how === "repair" && file.verdict === "violates";
    return button(download.label, () => save(file, index, download, outcome), isRemedy ? "primary" : "");
  });
  const card = element(
    "div",
    { className: `card ${tone(file)}` },
    title,
    element("p", {}, ...prose(reason(file, platform))),
    element("p", { className: "dim" }, facts.filter(Boolean).join(" · ")),
    file.format === "fit" && element("div", { className: "controls" }, ...buttons),
    outcome,
  );
  fill("verdict", card);
  return title;
}

/**
 * @param {FileReport} file
 * @param {number} index
 * @param {(typeof DOWNLOADS)[number]} download
 * @param {HTMLElement} outcome Where to say what was done.
 */
async function save(file, index, { how, ending }, outcome) {
  /** @type {(sentence: string, details?: string[]) => void} */
  const say = (sentence, details = []) => {
    const items = details.map((detail) => element("li", {}, ...prose(detail)));
    outcome.replaceChildren(element("p", {}, ...prose(sentence)), element("ul", { hidden: !items.length }, ...items));
  };
  say("Working…");
  try {
    const { bytes, changes } = await ask("rewrite", index, how);
    if (how === "repair" && changes.length === 0) return say("There is nothing to repair.");
    const name = file.path.replace(/^.*\//, "").replace(/(\.fit)?(\.gz)?$/i, "") + ending;
    const href = URL.createObjectURL(new Blob([/** @type {Uint8Array<ArrayBuffer>} */ (bytes)]));
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    say(`Made ${name}.`, changes);
  } catch (error) {
    say(`No file was made: ${error instanceof Error ? error.message : error}`);
  }
}

/**
 * Lists the files, worst first.
 * @param {FileReport[]} files
 * @param {number} skipped
 * @param {(index: number) => void} open
 * @returns {number | undefined} The index of the worst.
 */
export function showOverview(files, skipped, open) {
  const rank = (/** @type {number} */ index) =>
    VERDICT_ORDER.indexOf(files[index].verdict) * 2 + Number(tone(files[index]) === "conforms");
  const order = [...files.keys()].sort((a, b) => rank(a) - rank(b));
  if (files.length === 1 && skipped === 0) {
    fill("overview");
    return 0;
  }
  const body = element("tbody", {});
  for (const index of order) {
    const file = files[index];
    const name = element("td", {}, button(file.path, () => open(index), "link"));
    body.append(element("tr", {}, name, element("td", { className: `tone ${tone(file)}` }, headline(file))));
  }
  const valid = files.filter((file) => file.verdict === "conforms").length;
  const title = files.length ? `Valid: ${valid} of ${count(files.length, "file")}` : "No file here could be checked";
  fill(
    "overview",
    element("h2", {}, title),
    skipped > 0 && element("p", { className: "dim" }, `Skipped ${count(skipped, "file")} of other formats.`),
    files.length > 0 && table(["File", "Verdict"], body),
  );
  return order[0];
}
