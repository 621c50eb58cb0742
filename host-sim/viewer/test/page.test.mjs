// The viewer in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { browser, command, example, finish, folder } from "./browser.mjs";

after(finish);

async function open(program, viewport = { width: 1280, height: 800 }, options = []) {
  writeFileSync(join(folder, "part.nc"), program);
  execFileSync(command, ["view", join(folder, "part.nc"), "-o", join(folder, "part.html"), ...options], { stdio: "pipe" });
  const page = await browser.newPage({ viewport, offline: true });
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => trouble.push(dialog.message()));
  page.on("request", (request) => /^(file|data):/.test(request.url()) || trouble.push(request.url()));
  page.setDefaultTimeout(60_000);
  await page.goto(pathToFileURL(join(folder, "part.html")).href);
  await page.waitForSelector("#solid[data-vertices]");
  return { page, close: () => page.close().then(() => assert.deepEqual(trouble, [])) };
}

test("lines and moves are linked both ways, and the stock follows", async () => {
  const { page, close } = await open(example("shaft.nc"));
  const finished = await page.getAttribute("#solid", "data-vertices");
  await page.evaluate(() => document.querySelector("#program").scrollTo(0, 0));
  await page.click(".line:has-text('G94 X-1.6')");
  assert.match(await page.textContent("#readout"), /X Ø44\.000.*Z 2\.000.*line 10/);
  await page.waitForSelector(`#solid:not([data-vertices="${finished}"])`);
  await page.click("#back");
  assert.match(await page.textContent("#readout"), /X Ø-1\.600.*F 450 mm\/min.*S 3000 rpm/);
  await page.fill("#scrub", await page.getAttribute("#scrub", "max"));
  assert.match(await page.textContent(".line.now"), /G0 X120\. Z80\. M9/);
  const { width, height } = await page.locator("#section canvas").boundingBox();
  await page.click("#section canvas", { position: { x: width * 0.55, y: height * 0.18 } });
  assert.doesNotMatch(await page.textContent(".line.now"), /M9/);
  await close();
});

test("it plays, and shows the call tree", async () => {
  const { page, close } = await open(example("three-levels.nc"));
  await page.click("[data-tab=calls]");
  await page.click("summary:has-text('O9051')");
  await page.waitForSelector("#calls p:has-text('arguments: #1=2, #2=3')");
  await page.selectOption("#speed", "500");
  await page.click("#play");
  await page.waitForFunction(() => document.querySelector("#play").textContent === "Play" && scrub.value === scrub.max);
  assert.equal(await page.isVisible("#section"), false);
  assert.equal(await page.isVisible("#speeds"), false);
  await close();
});

test("a machine with drives gets a plot of its speeds, which leads to the moves", async () => {
  const program = "(WORKPIECE bar:9,9,0)\nG98 G1 Z140. F60\nZ130.\nZ120.\nM30";
  const { page, close } = await open(program, undefined, ["--machine", "../../macros/retrofit.toml"]);
  const { width } = await page.locator("#speeds canvas").boundingBox();
  await page.click("#speeds canvas", { position: { x: width / 2, y: 60 } });
  assert.match(await page.textContent("#readout"), /Z 130\.000.*0:20 of 0:30/);
  await close();
});

test("a finding leads to its move, and a program's text stays text", async () => {
  const attack = "</script><img src=x onerror=alert`1`><!-- /*SCRIPT*/ $&";
  const { page, close } = await open(`(WORKPIECE block:40,40,9,0)\nS900 M3 (${attack})\nG0 X0 Y0 Z-2.\nZ9.\n#3006=1(${attack})\nM30`, { width: 768, height: 1024 });
  assert.ok((await page.textContent("#program")).includes(attack));
  await page.click("#verdict.bad");
  assert.ok((await page.textContent("#findings")).includes(attack));
  await page.click("#findings .error");
  assert.match(await page.textContent("#readout"), /Z -2\.000.*line 3/);
  assert.equal(await page.locator("img").count(), 0);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth && document.documentElement.scrollHeight <= innerHeight));
  await close();
});

test("a long call is wrapped whole, and names its arguments on hover", async () => {
  const call = "CIRCULARPOCKET(0, 0, 1, 3, 2, 0, 0, 0, -4, 32) ; a pocket for the bearing, with a comment that is far too long for one row";
  const { page, close } = await open(`WORKSET(0,6000,0,0,0,10,1,0,0,50)\nTOOLSET(0,1,1,8,90,1,600,1,3000,0,1,1,1,1)\n${call}\nM30`);
  const line = page.locator(".line:has-text('CIRCULARPOCKET')");
  assert.equal(await line.locator("span").textContent(), call);
  assert.ok((await line.locator("span div").count()) > 1);
  assert.ok(await page.$eval("#program", (box) => box.scrollWidth <= box.clientWidth));
  await line.hover();
  assert.equal(await page.locator("#tip tr").count(), 10);
  assert.match(await page.textContent("#tip tr:last-child"), /^diameter32/);
  await close();
});

test("it measures between corners, shows the modes, and makes a set-up sheet", async () => {
  const { page, close } = await open("(WORKPIECE bar:40,50,0)\nT0101\nG97 S500 M3\nG0 X30. Z2.\nG1 Z-20. F0.2\nX42.\nG0 Z9.\nM30", undefined, ["--machine", "lathe"]);
  await page.click(".line:has-text('X42.')");
  assert.match(await page.textContent("#readout"), /G1 .*G18.*M3/);
  await page.fill("#scrub", await page.getAttribute("#scrub", "max"));
  await page.click("#measure");
  const { width, height } = await page.locator("#section canvas").boundingBox();
  for (const x of [0.4, 0.6]) await page.click("#section canvas", { position: { x: width * x, y: height * 0.5 } });
  assert.match(await page.textContent("#measured"), /ΔØ [\d.]+.*ΔZ [1-9]/);
  await page.click("#open-sheet");
  assert.match(await page.textContent("#sheet"), /bar:40,50,0.*T1.*insert/);
  assert.ok(await page.$eval("#sheet img", (image) => image.decode().then(() => image.naturalWidth > 500)));
  await close();
});

test("200,000 lines keep only a screenful of rows", async () => {
  const lines = Array.from({ length: 200_000 }, (_, n) => `X${(20 * Math.cos(n / 90)).toFixed(3)} Y${(20 * Math.sin(n / 91)).toFixed(3)}`);
  const { page, close } = await open(`(WORKPIECE block:9,9,9,0)\nG1 Z1. F900\n${lines.join("\n")}\nM30`);
  await page.fill("#scrub", "100001");
  assert.match(await page.textContent(".line.now"), /^100002X/);
  assert.ok((await page.locator(".line").count()) < 60);
  await close();
});
