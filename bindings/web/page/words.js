// The checker writes for programmers at a terminal. This rewords it for the page's visitors.

/** @typedef {import("../lib/report.js").Finding} Finding */

/** @type {[RegExp, string][]} What the errors of some clauses come to, the most telling first. */
const GISTS = [
  [/^fit\.file\.complete$/, "It is cut short."],
  [/^fit\.header\.data-size$/, "It gives its own size wrongly, as when a recording was never finished."],
  [/^fit\.(record\.|definition\.architecture$)/, "Part of it cannot be read."],
  [/^fit\.chain\.trailing-bytes$/, "It goes on after its end."],
  [/^fit\.crc\./, "It fails its own test for damage."],
  [/^fit\.activity\.(activity|session)-required$/, "It lacks a summary that is written when a recording is saved."],
  [/^fit\.activity\.record-timestamp$/, "Some of its samples have no time."],
  [/^fit\.file-id\.(required|type)$/, "It does not say what kind of file it is."],
  [/^fit\.field\.size-/, "Some of its values are stored in a wrong size."],
  [/^fit\.developer\./, "The data that an app added to it is not declared properly."],
];
const REPAIR = "“Download repaired”, above,";
const ON_REQUEST = /`fitconform repair --fix [^`]+`/;

/**
 * Sentences with no terms of the format. Not every error has one.
 * @param {Finding[]} errors
 */
export function gistOf(errors) {
  return GISTS.filter(([clauses]) => errors.some((it) => clauses.test(it.clause))).map(([, gist]) => gist);
}

/**
 * Whether a repair mends it only if asked to, since that changes what the file says.
 * @param {Finding} finding
 */
export function isMendedOnRequest(finding) {
  return ON_REQUEST.test(finding.fix);
}

/**
 * Names the page's buttons in place of commands, and drops the hints that only a terminal can follow.
 * @param {string} text
 */
export function forThePage(text) {
  return text
    .replace(ON_REQUEST, `With its box ticked, ${REPAIR}`)
    .replace("use `fitconform repair` first", "download it repaired, and start from that file")
    .replace("`fitconform repair` can", `${REPAIR} can`)
    .replace(/ `decode[^.]*\./, "")
    .replace("; --as names one", "");
}
