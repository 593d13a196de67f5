// The client of `dot run --web` in CI: opens the page in Chromium, clicks its button and prints
// its output. On the way it tries the run's server without the token.
import assert from "node:assert/strict";
import { chromium } from "playwright-core";

const address = process.env.FITCONFORM_DOT_PAGE ?? "";
const { origin } = new URL(address);

const args = ["--disable-background-networking", "--disable-component-update"];
const browser = await chromium.launch({ executablePath: process.argv[2], args });
const page = await browser.newPage();
for (const path of ["/", "/client.js", "/bluetooth.js", "/0123/socket"]) {
  assert.equal((await page.request.get(origin + path)).status(), 403, path);
}
await page.goto(address);
assert.equal(await page.evaluate(() => document.compatMode), "CSS1Compat");
assert.equal(await page.evaluate(async () => (await fetch("/..%2Foutside.txt")).status), 404);
await page.getByRole("button").click();
console.log(await page.locator("output:not(:empty)").innerText());
await browser.close();
