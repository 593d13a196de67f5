// Streams from the first sensor that it hears, by a real sensor's handles. The argument names the
// fork of noble.
"use strict";

const noble = require(process.argv[2]);

const [DEVICE_NAME, CONTROL, SHORT_CONFIGURATION] = [3, 32, 44];

/** @type {(owner: any, method: string, ...values: unknown[]) => Promise<any>} */
const call = (owner, method, ...values) =>
  new Promise((resolve, reject) => {
    /** @type {(error: unknown, value: unknown) => void} */
    const settle = (error, value) => (error ? reject(error) : resolve(value));
    owner[method](...values, settle);
  });

/** @param {any} sensor */
async function stream(sensor) {
  noble.stopScanning();
  await call(sensor, "connect");
  const [battery] = await call(sensor, "discoverServices", ["15173000494711e98646d663bd873d93"]);
  const [level] = await call(battery, "discoverCharacteristics", []);
  const [, description] = await call(level, "discoverDescriptors");
  const label = await call(description, "readValue");
  console.log(`${label} of ${await call(sensor, "readHandle", DEVICE_NAME)}`);

  const angles = [];
  sensor.on("handleNotify", (/** @type {number} */ _, /** @type {Buffer} */ data) => {
    angles.push(data.readFloatLE(12));
  });
  await call(sensor, "writeHandle", SHORT_CONFIGURATION, Buffer.from([1, 0]), false);
  await call(sensor, "writeHandle", CONTROL, Buffer.from([1, 1, 4]), false);
  await new Promise((resolve) => setTimeout(resolve, 500));
  await call(sensor, "writeHandle", CONTROL, Buffer.from([1, 0, 4]), false);
  await call(sensor, "disconnect");
  console.log(`${angles.length} samples`);
}

process.on("uncaughtException", (error) => console.error(error.message));
noble.on("stateChange", (/** @type {string} */ state) => {
  if (state === "poweredOn") noble.startScanning();
});
noble.once("discover", stream);
