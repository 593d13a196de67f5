// Prints Stryker's mutants of one file as JSON. Usage: stryker.mjs TOOLS FILE
import { readFileSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";

const [tools, name] = process.argv.slice(2);
// Stryker is installed only on demand, beside the results.
const entry = `${tools}/node_modules/@stryker-mutator/instrumenter/dist/src/index.js`;
const { Instrumenter } = await import(pathToFileURL(entry).href);

const silent = { debug() {}, info() {}, warn() {}, isDebugEnabled: () => false };
const file = { name, content: readFileSync(name, "utf8"), mutate: true };
const options = { plugins: null, excludedMutations: [], ignorers: [] };
const { mutants } = await new Instrumenter(silent).instrument([file], options);
process.stdout.write(JSON.stringify(mutants));
