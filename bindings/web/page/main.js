// Wires the page: files go to the worker, and what it finds to the sections.
import { byId, element, fill } from "./dom.js";
import { chosen, dropped } from "./drop.js";
import { linkToMessage, listed, showFindings } from "./findings.js";
import { ask, onProgress } from "./jobs.js";
import { showMessages } from "./messages.js";
import { clearPlots, showPlots } from "./plots.js";
import { showOverview, showVerdict } from "./verdict.js";

/** @typedef {import("./worker.js").Dropped} Dropped */
/** @typedef {import("../lib/report.js").FileReport} FileReport */

const platform = /** @type {HTMLSelectElement} */ (byId("platform"));
const progress = /** @type {HTMLProgressElement} */ (byId("progress"));
/** @type {Dropped[]} */
let sources = [];
/** Counts what the user has asked for, so that a late answer does not replace a newer one. */
let turn = 0;

/**
 * @param {string} text Nothing means that the work is done.
 * @param {number} [share]
 */
function busy(text, share) {
  byId("status").textContent = text;
  progress.hidden = !text;
  if (share) progress.value = share;
  else progress.removeAttribute("value");
}

/** @param {unknown} error */
function fail(error) {
  busy("");
  byId("status").textContent = `That did not work: ${error instanceof Error ? error.message : error}`;
}

/**
 * @param {Dropped[]} files
 * @param {boolean} [takesFocus]
 */
async function check(files, takesFocus = true) {
  const own = ++turn;
  sources = files;
  for (const id of ["overview", "verdict", "findings", "messages"]) fill(id);
  clearPlots();
  busy("Checking…");
  const report = await ask("check", files, platform.value || undefined);
  if (own !== turn) return;
  document.body.classList.add("has-result");
  const worst = showOverview(report.files, report.skipped, (index) => open(report.files[index], index, true));
  busy("");
  if (worst !== undefined) await open(report.files[worst], worst, takesFocus && report.files.length === 1);
}

/**
 * Shows the verdict and the findings at once, and the contents when they are decoded.
 * @param {FileReport} file
 * @param {number} index
 * @param {boolean} takesFocus
 */
async function open(file, index, takesFocus) {
  const own = ++turn;
  const title = showVerdict(file, index, platform.value && platform.selectedOptions[0].text);
  const findings = listed(file.findings);
  showFindings(findings, file.format ?? "");
  clearPlots();
  fill("messages");
  if (takesFocus) title.focus();
  busy(file.format ? "Reading the contents…" : "");
  if (!file.format) return;
  try {
    const { kinds, spots, series, track } = await ask("open", index);
    if (own !== turn) return;
    const turnTo = await showMessages(kinds, file.format);
    const marks = findings.flatMap(({ finding, index, label }) => {
      const spot = spots[index];
      if (spot) linkToMessage(index, spot.isExact, () => turnTo(spot.row));
      return spot && label ? [{ ...spot, label, severity: finding.severity }] : [];
    });
    if (kinds.size === 0) fill("messages");
    // Where marks overlap, the first finding is drawn last, on top.
    if (own === turn) showPlots(series, track, marks.reverse());
  } catch (error) {
    const why = `The contents cannot be shown: ${error instanceof Error ? error.message : error}`;
    if (own === turn) fill("messages", element("p", { className: "dim" }, why));
  }
  if (own === turn) busy("");
}

async function checkSample() {
  const bytes = /** @type {Uint8Array<ArrayBuffer>} */ (await ask("sample"));
  await check([{ file: new File([bytes], "sample.fit"), path: "sample.fit", found: false }]);
}

for (const [buttonId, inputId] of [["choose", "files"], ["choose-folder", "folder"]]) {
  const input = /** @type {HTMLInputElement} */ (byId(inputId));
  byId(buttonId).onclick = () => input.click();
  input.onchange = () => {
    if (input.files?.length) check(chosen(input.files)).catch(fail);
    // So that the same file can be chosen again after an edit.
    input.value = "";
  };
}
byId("sample").onclick = () => checkSample().catch(fail);
platform.onchange = () => sources.length > 0 && check(sources, false).catch(fail);
onProgress(({ done, total, path }) => busy(`Checking ${path} (${done + 1} of ${total})…`, done / total));

document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (event.dataTransfer?.files.length) dropped(event.dataTransfer).then(check).catch(fail);
};

ask("platforms").then((platforms) => {
  platform.append(...platforms.map(({ id, name }) => new Option(name, id)));
  for (const button of byId("drop").querySelectorAll("button")) button.disabled = false;
  if (turn === 0) busy("");
}, fail);
