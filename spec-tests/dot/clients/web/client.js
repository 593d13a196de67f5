// Streams from a sensor for half a second, using nothing but Web Bluetooth.

/** @param {string} short */
const uuid = (short) => `1517${short}-4947-11e9-8646-d663bd873d93`;

async function stream() {
  const device = await /** @type {any} */ (navigator).bluetooth.requestDevice({
    filters: [{ manufacturerData: [{ companyIdentifier: 0x0886 }] }],
    optionalServices: [uuid("2000")],
  });
  const server = await device.gatt.connect();
  const service = await server.getPrimaryService(uuid("2000"));
  const control = await service.getCharacteristic(uuid("2001"));
  const payload = await service.getCharacteristic(uuid("2004"));
  /** @type {number[]} */
  const headings = [];
  payload.addEventListener("characteristicvaluechanged", (/** @type {any} */ event) => {
    headings.push(event.target.value.getFloat32(12, true));
  });
  await payload.startNotifications();
  await control.writeValue(Uint8Array.of(1, 1, 4));
  await new Promise((resolve) => setTimeout(resolve, 500));
  await control.writeValue(Uint8Array.of(1, 0, 4));
  server.disconnect();
  return `${headings.length} samples from ${device.name}, heading ${headings.at(-1)?.toFixed(1)}°`;
}

document.querySelector("button")?.addEventListener("click", async () => {
  const text = await stream().catch(String);
  document.querySelector("output")?.append(text);
});
