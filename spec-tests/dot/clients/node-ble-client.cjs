// Synchronizes a known sensor and streams from it, through node-ble and so through BlueZ.
"use strict";

/** @type {any} */
const { createBluetooth } = require("node-ble");

const ADDRESS = "D4:22:CD:00:5E:03";

/** @param {string} short */
const uuid = (short) => `1517${short}-4947-11e9-8646-d663bd873d93`;
/** @param {number} seconds */
const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/** @param {number[]} data The id and data of a synchronization message. */
function frame(...data) {
  const start = [2, data.length, ...data];
  return Buffer.from([...start, -start.reduce((sum, byte) => sum + byte) & 0xff]);
}

/** @type {(device: any) => Promise<(short: string) => Promise<any>>} */
async function connect(device) {
  await device.connect();
  const gatt = await device.gatt();
  return async (short) =>
    (await gatt.getPrimaryService(uuid(`${short[0]}000`))).getCharacteristic(uuid(short));
}

async function main() {
  const { bluetooth, destroy } = createBluetooth();
  const adapter = await bluetooth.defaultAdapter();
  await adapter.startDiscovery();
  const device = await adapter.waitDevice(ADDRESS, 20000, 100);
  await adapter.stopDiscovery();
  let find = await connect(device);

  const [command, notification] = [await find("7001"), await find("7003")];
  await notification.startNotifications();
  const status = new Promise((resolve) => notification.once("valuechanged", resolve));
  await command.writeValue(frame(0x08));
  await status;
  const root = ADDRESS.split(":").map((pair) => parseInt(pair, 16));
  await command.writeValue(frame(0x01, ...root.reverse()));
  await device.disconnect();
  await sleep(14);
  find = await connect(device);
  console.log(`sync result ${(await (await find("7002")).readValue())[3]}`);

  const [control, payload] = [await find("2001"), await find("2003")];
  let samples = 0;
  payload.on("valuechanged", () => samples++);
  await payload.startNotifications();
  await control.writeValue(Buffer.from([1, 1, 2]));
  await sleep(0.5);
  await control.writeValue(Buffer.from([1, 0, 2]));
  await device.disconnect();
  console.log(`${samples} samples`);
  destroy();
}

main();
