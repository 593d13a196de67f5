// node bindings_page.js SITE OUT CHROMIUM [FILE...]: uses the page in headless Chromium, from a plain
// static host. It leaves screenshots in OUT, of each FILE too.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, extname, join } from "node:path";
import { chromium } from "playwright-core";
import { seriesOf } from "../bindings/web/page/contents.js";

const [site, out, executablePath, ...extraFiles] = process.argv.slice(2);
const binary = process.env.FITCONFORM ?? "fitconform";
/** @type {Record<string, string>} A plain host does not know WebAssembly's type. */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const MARKUP = "<img src=x id=injected>";

/** @type {(words: string, input?: string) => Buffer} */
const native = (words, input) => execFileSync(binary, words.split(" "), { input, maxBuffer: 2 ** 26 });

let requests = 0;
const server = createServer((request, response) => {
  requests++;
  const path = join(site, basename(request.url ?? "") || "index.html");
  response.writeHead(existsSync(path) ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "application/octet-stream" });
  response.end(existsSync(path) ? readFileSync(path) : "");
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
const address = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`;

const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
page.setDefaultTimeout(120_000);
/** @type {string[]} */
const problems = [];
page.on("pageerror", (error) => problems.push(error.message));
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
page.on("request", (it) => it.url().startsWith(address) || it.url().startsWith("blob:") || problems.push(it.url()));

const text = (/** @type {string} */ selector) => page.locator(selector).first().innerText();
const shoot = (/** @type {string} */ name) => page.screenshot({ path: join(out, `${name}.png`), fullPage: true });

/**
 * Waits until the page has dealt with a file.
 * @param {string} name
 */
async function settled(name) {
  await page.locator("#verdict .dim", { hasText: name }).waitFor();
  await page.locator("#progress").waitFor({ state: "hidden" });
}

/**
 * @param {string} name
 * @param {Buffer} buffer
 */
async function give(name, buffer) {
  await page.setInputFiles("#files", { name, mimeType: "application/octet-stream", buffer });
  await settled(name);
}

/** @param {string} name A button's. */
async function download(name) {
  const [saved] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return readFileSync(await saved.path());
}

async function theSampleByKeyboard() {
  await page.locator("#choose").focus();
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await settled("sample.fit");
  assert.match(await text(":focus"), /^Broken/);
  assert.match(await text("#verdict"), /It is cut short/);
  assert.match(await text("#findings"), /fit\.file\.complete/);
  assert.doesNotMatch(await text("#findings"), /decode|fitconform repair/);
  assert.ok((await page.locator("#plots canvas").count()) >= 3);
  assert.equal(await page.locator("#plots svg polyline").count(), 1);
  const input = await download("Download repaired");
  assert.equal(spawnSync(binary, ["check", "-"], { input }).status, 0);
  await shoot("sample");
}

async function downloadsAreTheCommands() {
  writeFileSync(join(out, "ride.fit"), native("generate fit-activity --seed 7"));
  await give("ride.fit", readFileSync(join(out, "ride.fit")));
  assert.equal(await text("#verdict h2"), "Valid");
  const written = (/** @type {string[]} */ ...words) => spawnSync(binary, [...words, "ride.fit", "-o", "-"], { cwd: out }).stdout;
  assert.deepEqual(await download("without private data"), written("redact"));
  assert.deepEqual(await download("as CSV"), written("convert", "--to", "csv"));
}

async function aMistakeIsMendedOnRequest() {
  const clause = "fit.position.zero";
  const hasIt = (/** @type {Buffer} */ input) => spawnSync(binary, ["check", "-"], { input }).stdout.includes(clause);
  const ride = native(`generate fit-activity --seed 7 --break ${clause}`);
  assert.ok(hasIt(ride));
  await give("zero.fit", ride);
  await page.getByRole("checkbox", { name: "Mend this too" }).check();
  assert.ok(!hasIt(await download("Download repaired")));
}

async function aFindingLeadsToItsMessage() {
  await give("lap.fit", native("generate fit-activity --seed 7 --break fit.activity.timer-within-elapsed"));
  await page.getByRole("button", { name: "show the message", exact: true }).first().click();
  assert.match(await text("tr.marked"), /lap.*total_timer_time/s);
}

async function aPlatformChangesTheVerdict() {
  await give("workout.fit", native("generate fit-workout"));
  assert.match(await text("#verdict h2"), /^Valid/);
  await page.selectOption("#platform", "strava");
  await page.locator("#verdict h2", { hasText: "Broken" }).waitFor();
  await page.selectOption("#platform", "");
  await page.locator("#verdict h2", { hasText: "Valid" }).waitFor();
}

async function theOtherFormats() {
  await give("workout.json", native("generate json-workout --seed 3"));
  assert.match(await text("#plots"), /Heart rate/);
  await give("trace.jsonl", native("generate dot-stream --seed 3 --break dot.payload.size"));
  assert.match(await text("#messages"), /notify/);
  await shoot("trace");
  await give("track.gpx", Buffer.from("<gpx></gpx>"));
  assert.match(await text("#verdict"), /Could not be checked.*GPX/s);
  assert.doesNotMatch(await text("#verdict"), /--as/);
}

async function textStaysText() {
  const profile = { version: "https://fitnessjson.org/version/1.0.0-alpha.4#profile", ftp: MARKUP };
  await give(`${MARKUP}.json`, Buffer.from(JSON.stringify(profile)));
  assert.ok((await page.locator("#findings").textContent())?.includes(MARKUP));
  assert.equal(await page.locator("#injected").count(), 0);
}

async function aFolderWithAnArchive() {
  mkdirSync(join(out, "rides"));
  writeFileSync(join(out, "bad.fit"), native("generate fit-activity --seed 8 --break fit.crc.file"));
  writeFileSync(join(out, "rides/notes.txt"), "A fine day.");
  execFileSync("tar", ["-czf", "rides/all.tgz", "ride.fit", "bad.fit"], { cwd: out });
  await page.setInputFiles("#folder", join(out, "rides"));
  await settled("all.tgz!/bad.fit");
  assert.match(await text("#overview"), /1 of 2 files.*Skipped 1 file/s);
  await page.getByRole("button", { name: "all.tgz!/ride.fit" }).click();
  await settled("all.tgz!/ride.fit");
  assert.match(await text("#plots"), /Heart rate/);
  await shoot("folder");
}

async function aDroppedFileOfManyRecords() {
  const lines = [JSON.stringify({ name: "file_id", fields: { type: "activity" } })];
  for (let second = 0; second < 100_000; second++) {
    const fields = { timestamp: new Date(17e11 + second * 1000).toISOString().replace(".000", ""), heart_rate: 100 + (second % 50) };
    lines.push(JSON.stringify({ name: "record", fields }));
  }
  await page.evaluate((base64) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (it) => it.charCodeAt(0))], "long.fit"));
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, native("encode --as fit - -o -", lines.join("\n")).toString("base64"));
  await settled("long.fit");
  await page.getByRole("slider").press("End");
  await page.getByText("100,001 to 100,001 of 100,001").waitFor();
  assert.equal(await page.locator("#messages tbody tr").count(), 1);
}

async function aPhoneInTheDark() {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  await page.click("#sample");
  await settled("sample.fit");
  await page.getByText("What the file has there").first().click();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await shoot("phone");
}

function aPlotBreaksAtAPause() {
  const rows = [0, 1, 2, 3, 600, 601].map((time) => ({ kind: "record", place: 0, fields: {}, time, sample: { Power: 200 } }));
  assert.deepEqual(seriesOf(rows)[0].values, [200, 200, 200, 200, null, 200, 200]);
}

function everyLinkOfTheSiteLeadsSomewhere() {
  const names = readdirSync(site);
  assert.ok(names.includes("scoreboard.html"));
  for (const name of names.filter((it) => it.endsWith(".html"))) {
    for (const [, path] of readFileSync(join(site, name), "utf8").matchAll(/<a href="(?!https?:)([^"#]+)/g)) {
      assert.ok(names.includes(path), `${name} links to ${path}`);
    }
  }
  assert.match(readFileSync(join(site, "clauses-fit.html"), "utf8"), /id="fitcrcfile"/);
}

try {
  await page.goto(address);
  await page.locator("#sample:enabled").waitFor();
  const requestsToLoad = requests;
  await shoot("empty");
  await theSampleByKeyboard();
  await downloadsAreTheCommands();
  await aMistakeIsMendedOnRequest();
  await aFindingLeadsToItsMessage();
  await aPlatformChangesTheVerdict();
  await theOtherFormats();
  await textStaysText();
  await aFolderWithAnArchive();
  await aDroppedFileOfManyRecords();
  for (const path of extraFiles) {
    await give(basename(path), readFileSync(path));
    await shoot(basename(path));
  }
  await aPhoneInTheDark();
  assert.equal(requests, requestsToLoad, "the page made a request after it had loaded");
  aPlotBreaksAtAPause();
  everyLinkOfTheSiteLeadsSomewhere();
  await page.goto(`${address}scoreboard.html`);
  await page.screenshot({ path: join(out, "scoreboard.png") });
  assert.deepEqual(problems, []);
} catch (error) {
  console.error(problems);
  await shoot("failure");
  throw error;
} finally {
  await browser.close();
  server.close();
}
