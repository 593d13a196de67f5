// `npx fitconform repair`, which the findings of `check` offer.
import { existsSync, fstatSync, mkdtempSync, readFileSync, realpathSync } from "node:fs";
import { renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { repair } from "./node.js";

/**
 * @param {string[]} args What follows `repair`.
 * @returns {number} The exit status.
 */
export function repairCommand(args) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { output: { type: "string", short: "o" }, fix: { type: "string", multiple: true } },
  });
  const [input] = positionals;
  if (positionals.length !== 1 || !values.output) {
    throw new Error("expected one file and an output, as in `fitconform repair ride.fit -o mended.fit`");
  }
  const bytes = readFileSync(input === "-" ? 0 : input);
  let mended;
  try {
    mended = repair(bytes, { fix: values.fix?.flatMap((list) => list.split(",")) });
  } catch (error) {
    if (!(error instanceof Error && error.message.startsWith("errors would remain"))) throw error;
    console.error(`error: ${input} cannot be repaired, so nothing was written; ${error.message}`);
    return 1;
  }
  if (values.output === "-") process.stdout.write(mended.bytes);
  else save(mended.bytes, values.output, input);
  const outcome = mended.changes.length > 0 ? "is repaired" : "needs no repair, and was copied as it is";
  console.error([...mended.changes, `${input} ${outcome}`].join("\n"));
  return 0;
}

/**
 * Writes all of the bytes or none, and never over the input.
 * @param {Uint8Array} bytes
 * @param {string} path
 * @param {string} input
 */
function save(bytes, path, input) {
  const old = statSync(path, { bigint: true, throwIfNoEntry: false });
  // A device or a pipe cannot be replaced.
  if (old && !old.isFile()) return writeFileSync(path, bytes);
  const source = input === "-" ? fstatSync(0, { bigint: true }) : statSync(input, { bigint: true });
  if (old?.dev === source.dev && old.ino === source.ino) {
    throw new Error(`${path} is the input, which is never changed; choose another name`);
  }
  const target = old ? realpathSync(path) : path;
  if (!existsSync(dirname(target))) throw new Error(`cannot write ${path}: its folder does not exist`);
  const folder = mkdtempSync(join(dirname(target), ".fitconform-"));
  try {
    writeFileSync(join(folder, "draft"), bytes, { mode: old && Number(old.mode) });
    renameSync(join(folder, "draft"), target);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
