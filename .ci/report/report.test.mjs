// Opens reports in headless Chromium, offline, and uses them as a person would.
// Needs a release build, and `chromium` on the PATH or in CHROMIUM. Screenshots go to target/report/.
import assert from "node:assert/strict";
import { execSync, spawnSync } from "node:child_process";
import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";

const target = process.env.CARGO_TARGET_DIR ?? fileURLToPath(new URL("../../target", import.meta.url));
const folder = join(target, "report");
mkdirSync(folder, { recursive: true });
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim(),
  args: ["--enable-unsafe-swiftshader"],
});
after(() => browser.close());

function resurf(code, ...words) {
  const done = spawnSync(join(target, "release/resurf"), words, { cwd: folder, encoding: "utf8" });
  assert.equal(done.status, code, done.stderr);
}

function writeScan(name, count, at) {
  const row = (_, k) => at((k * 0.7548776662) % 1, (k * 0.569840291) % 1, k).map((x) => x.toFixed(4)).join(" ");
  writeFileSync(join(folder, name), Array.from({ length: count }, row).join("\n"));
}

const wave = (u, v) => [100 * u, 60 * v, 8 * Math.sin(4 * u) * Math.cos(3 * v)];

async function open(name) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, offline: true });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || faults.push(request.url()));
  await page.goto(pathToFileURL(join(folder, name)).href);
  /** The pixels of the view, clear of its controls. */
  const look = async (picture) => {
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    const { data, width } = PNG.sync.read(await page.screenshot({ path: picture && join(folder, `${picture}.png`) }));
    assert.deepEqual(faults, []);
    const pixels = [];
    for (let y = 60; y < 680; y++) {
      for (let x = 5; x < 870; x++) pixels.push({ x, y, r: data[4 * (y * width + x)], g: data[4 * (y * width + x) + 1], b: data[4 * (y * width + x) + 2] });
    }
    return pixels;
  };
  return { page, look };
}

const isModel = ({ r, g, b }) => Math.min(r, g, b) < 200;
const isRed = ({ r, g, b }) => r > 120 && g < 60 && b < 70;
const isCone = ({ r, g, b }) => r > 2.5 * b && g > 0.9 * r;
const isTorus = ({ r, g, b }) => r > 100 && b < 10 && g < 0.8 * r;
const middle = (pixels) => ["x", "y"].map((axis) => pixels.reduce((sum, pixel) => sum + pixel[axis], 0) / pixels.length);
const changed = (before, now) => before.filter((pixel, k) => Math.abs(pixel.r - now[k].r) + Math.abs(pixel.b - now[k].b) > 20).length;

test("every control changes the demo's view", async () => {
  resurf(0, "demo", "-o", ".");
  const { page, look } = await open("shoe-last.html");
  assert.match(await page.textContent("#verdict"), /^Within tolerance/);
  assert.match(await page.textContent(".legend:visible"), /0\.1000 mm/);
  let before = await look("deviation");
  assert.ok(before.filter(isModel).length > 50_000);
  for (const control of ["Zebra", "Mean curvature", "Faces", "Borders", "Isolines", "Scan points"]) {
    await page.getByLabel(control, { exact: true }).click();
    const now = await look(control.toLowerCase().replace(" ", "-"));
    assert.ok(changed(before, now) > 500, control);
    before = now;
  }
});

test("the view orbits, zooms, pans and resets", async () => {
  const { page, look } = await open("shoe-last.html");
  const drag = async (button) => {
    await page.mouse.move(400, 380);
    await page.mouse.down({ button });
    await page.mouse.move(440, 430);
    await page.mouse.up({ button });
  };
  const first = await look();
  await drag("right");
  const [from, to] = [first, await look()].map((pixels) => middle(pixels.filter(isModel)));
  assert.ok(Math.hypot(to[0] - from[0] - 40, to[1] - from[1] - 50) < 2, `${from} to ${to}`);
  await page.click("#reset");
  await page.mouse.move(440, 380);
  await page.mouse.wheel(0, 500 * Math.LN2);
  await page.waitForTimeout(200);
  assert.ok(Math.abs((await look()).filter(isModel).length / first.filter(isModel).length - 0.25) < 0.02);
  await page.click("#reset");
  assert.equal(changed(first, await look()), 0);
  await drag("left");
  assert.ok(changed(first, await look()) > 10_000);
});

test("a part is coloured by type, and a click shows a face's figures", async () => {
  const { page, look } = await open("bracket.html");
  assert.match(await page.textContent(".legend:visible"), /plane +cylinder +cone +torus/);
  const first = await look("part");
  const width = first.findIndex(({ y }) => y > first[0].y);
  for (const [isOfType, name, figures] of [[isCone, /hollow cone/, /half angle45°/], [isTorus, /hollow torus/, /radius3 mmring radius16 mm.*tangent/]]) {
    const inside = first.find((_, k) => [0, 2, -2, 2 * width, -2 * width].every((step) => first[k + step] && isOfType(first[k + step])));
    await page.mouse.click(inside.x, inside.y);
    assert.match(await page.textContent("#face option:checked"), name);
    assert.match(await page.textContent("table.face:visible"), figures);
    assert.ok(changed(first, await look("part-face")) > 50);
  }
  await page.mouse.click(10, 380);
  assert.equal(await page.locator("table.face:visible").count(), 0);
  await page.selectOption("#face", { index: 1 });
  assert.match(await page.textContent("table.face:visible"), /deviation/);
  await page.getByLabel("Deviation", { exact: true }).click();
  await look("part-deviation");

  const other = await open("shoe-last.html");
  assert.ok(!(await other.page.getByLabel("Face types").isVisible()));
});

test("a million points are all measured, few are drawn, and a dent is found", async () => {
  const name = `<img src=x onerror=alert(1)>"&lt;.xyz`;
  writeScan(name, 1e6, (u, v) => wave(u, v).map((x, axis) => (axis === 2 && Math.hypot(u - 0.3, v - 0.6) < 0.05 ? x + 0.5 : x)));
  resurf(3, "fit", name, "-o", "dent.step", "--net", "8x8", "--unit", "in", "--report", "dent.html");
  assert.ok(statSync(join(folder, "dent.html")).size < 10e6);
  const { page, look } = await open("dent.html");
  assert.equal(await page.textContent("h1"), name);
  assert.equal(await page.locator("img").count(), 0);
  assert.match(await page.textContent("#verdict"), /^Not within tolerance.* in from the model: \d+ of 1000000/s);
  await page.getByLabel("Scan points").click();
  const red = (await look("dent")).filter(isRed).length;
  await page.locator("#spots button").first().click();
  const close = (await look("dent-spot")).filter(isRed);
  assert.ok(red > 300 && close.length > 5 * red && close.some(({ x, y }) => Math.hypot(x - 440, y - 380) < 10));
});

test("solids, implicit surfaces and regions are drawn", async () => {
  writeScan("ring.xyz", 15_000, (u, v) => {
    const [around, across] = [2 * Math.PI * u, 2 * Math.PI * v];
    return [(30 + 10 * Math.cos(across)) * Math.cos(around), (30 + 10 * Math.cos(across)) * Math.sin(around), 10 * Math.sin(across)];
  });
  for (const [job, output] of [["auto", "ring.step"], ["implicit", "ring.ply"], ["segment", "ring.igs"]]) {
    resurf(0, job, "ring.xyz", "-o", output, "--report", `${job}.html`);
    const { page, look } = await open(`${job}.html`);
    await page.getByLabel("Zebra").click();
    assert.ok((await look(job)).filter(({ r }) => r < 40).length > 20_000, job);
  }
});
