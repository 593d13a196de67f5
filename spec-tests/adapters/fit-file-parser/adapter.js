#!/usr/bin/env node
// Lets fitconform score fit-file-parser, as a decoder and an encoder.
import { Buffer } from "node:buffer";
import { createInterface } from "node:readline";
import { readFileSync } from "node:fs";
import process from "node:process";
import FitParser, { FitBaseType, FitEncoder } from "fit-file-parser";

/** @typedef {{num: number, type: string, stored: any}} Field */
/** @typedef {{messages: {num: number, fields: Field[]}[]}} Order */

/** The encoder wants each field's size, and arrays as bytes. @type {Record<string, any>} */
const ARRAYS = {
  sint8: Int8Array,
  sint16: Int16Array,
  sint32: Int32Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  sint64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** @param {string} hex */
async function decode(hex) {
  const parser = new FitParser({ force: false, strict: true });
  const files = await parser.parseFilesAsync(Buffer.from(hex, "hex"));
  /** @type {[string, object[]][]} */
  const kinds = files.flatMap((file) => Object.entries(file.messages ?? {}));
  return kinds.flatMap(([name, list]) => list.map((fields) => ({ name, fields })));
}

/** @param {Order} order */
function encode(order) {
  const encoder = new FitEncoder();
  for (const { num, fields } of order.messages) encoder.writeMessage(num, fields.map(field));
  return Buffer.from(encoder.close()).toString("hex");
}

/** @param {Field} field */
function field({ num, type, stored }) {
  const name = /** @type {keyof typeof FitBaseType} */ (type[0].toUpperCase() + type.slice(1));
  const Elements = ARRAYS[type.replace(/z$/, "")] ?? Uint8Array;
  let value = stored;
  if (type === "string") value = FitEncoder.string(stored);
  else if (/int64/.test(type)) value = BigInt(stored);
  else if (Array.isArray(stored)) value = new Uint8Array(Elements.from(stored).buffer);
  const size = value.length ?? Elements.BYTES_PER_ELEMENT;
  return { number: num, baseType: FitBaseType[name], size, value };
}

/** @param {object} line */
function send(line) {
  process.stdout.write(`${JSON.stringify(line)}\n`);
}

const manifest = `${import.meta.dirname}/node_modules/fit-file-parser/package.json`;
const { name, version } = JSON.parse(readFileSync(manifest, "utf8"));
send({ protocol: 1, name, version, supports: ["fit.decode", "fit.decode.developer", "fit.encode"] });
for await (const line of createInterface({ input: process.stdin })) {
  const { id, op, input } = JSON.parse(line);
  try {
    send({ id, status: "ok", output: op === "fit.decode" ? await decode(input) : encode(input) });
  } catch (error) {
    // The parser refuses with a plain Error, and the encoder with a RangeError.
    const refusal = op === "fit.decode" ? "Error" : "RangeError";
    const status = error instanceof Error && error.name === refusal ? "rejected" : "error";
    send({ id, status, message: String(error) });
  }
}
