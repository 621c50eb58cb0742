// The editor in headless Chromium, served and offline.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { command, example, finish } from "./browser.mjs";
import { PHONE, openEditor } from "./editor.mjs";

after(finish);

const turnmill = (...words) => execFileSync(command, words, { stdio: "pipe" }).toString();
const SHAFT = `WORKPIECE("bar:30,60,0")
WORKSET(0, 3000, 40, 6, 5, 5, 1, 150, 0, 120)
TOOLSET(1, 1, 1, 0, 0.8, 0, 0.2, 0, 180, 0, 0, 1, 1, 1)
STOCKREMOVAL(0, 0, 0, 0, 2, 0, 0, 30, 0, 3, -20, 3, -20, 0, 0, 0, 0, 0, 0)
M30`;

for (const form of ["served", "offline"]) {
  test(`${form}: a shaft is built from nothing, and its three exports give the same blocks`, async () => {
    const { page, home, press, add, type, row, save, downloaded, verdict, close } = await openEditor(form);
    await press("New turned part");
    await row("Blank").click();
    await type(/^Diameter/, "30");
    await page.keyboard.press("Enter");
    await page.keyboard.type("70");
    await add("face");
    await add("turn");
    await type("Diameter after it", "24");
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Tab");
    await page.keyboard.type("-25");
    await type("Its size", "1,5");
    await add("GROOVING");
    await type("First edge at Z", "-21");
    await type("Floor's diameter", "21,6");
    await row("Groove, outside, roughing, Ø21.6").waitFor();
    await add("THREADING");
    await type("Thread by name", "m24x1,");
    await page.click(".offers li:has-text('M24×1.5')");
    await type("Length from the start", "-25");
    await add("PARTOFF");
    await type("Part's back face", "-40");
    await row("Part off, at Z−40").waitFor();
    assert.equal(await verdict(), "No faults and no collisions");

    await save("part.mpf");
    const report = JSON.parse(turnmill("check", join(home, "part.mpf"), "--json"));
    // The collar, the groove, and the thread at its mean diameter.
    const volume = Math.PI * (15 ** 2 * 15 + 10.8 ** 2 * 4 + 11.6 ** 2 * 21);
    assert.ok(Math.abs(report.volume / volume - 1) < 0.01, `${report.volume}, not ${volume}`);
    const exported = async (nth) => downloaded(() => press("Export").then(() => page.locator("dialog fieldset button").nth(nth).click()));
    const programs = [await exported(0), await exported(1), await exported(2)];
    [/^G65 P6044 /m, /^THREADING\(.*\)$/m, /^THREADING\(.*\);$/m].forEach((call, at) => assert.match(readFileSync(programs[at], "utf8"), call));
    const plain = readFileSync(await exported(3), "utf8");
    assert.match(plain, /G33 .*K1\.5/);
    for (const program of programs) assert.equal(turnmill("run", program), plain);
    await close();
  });

  test(`${form}: saving changes no byte, unsaved work survives a reload, and text stays text`, async () => {
    const bytes = Buffer.concat([Buffer.from("; <img src=x onerror=alert(1)></script> "), Buffer.from([0xe2, 0xe0, 0xeb]), Buffer.from(`\r\n${SHAFT.replaceAll("\n", "\r\n")}`)]);
    const { page, press, type, row, save, close } = await openEditor(form, { "вал #1.mpf": bytes });
    await row("<img src=x onerror=alert(1)></script> вал").waitFor();
    await press("Code");
    await press("Fanuc");
    await page.waitForSelector(".cm-line:has-text('G65 P6041')");
    await press("Siemens");
    await page.waitForSelector(".cm-line:has-text('STOCKREMOVAL')");
    assert.deepEqual(await save("вал #1.mpf"), bytes);
    await press("Operations");
    await row("Turn").click();
    await type("Depth of cut", "1,25");
    await page.waitForSelector("pre:has-text('1.25')");
    await page.reload();
    await page.waitForSelector("header .name span");
    assert.equal((await save("вал #1.mpf")).toString("latin1"), bytes.toString("latin1").replace("0, 2, 0, 0, 30", "0, 1.25, 0, 0, 30"));
    await close();
  });
}

test("refusals stand at their fields, and rows are copied, dragged, deleted and brought back", async () => {
  const { page, press, add, type, row, close } = await openEditor("served", { "part.mpf": SHAFT });
  await row("Turn").click();
  await type("Its size", "25");
  assert.match(await page.textContent(".field:has(#field-size1) .refusal"), /does not fit/);
  assert.equal(await page.textContent(".drawing text"), "25");
  await type("Depth of cut", "1x");
  await page.keyboard.press("Tab");
  await page.waitForSelector(".refusal:has-text('“1x”')");
  assert.equal(await page.inputValue("#field-step"), "2");
  await press("Undo");
  await page.waitForSelector(".rows li.error", { state: "detached" });
  await page.selectOption("#field-class", { label: "Finishing" });
  await page.waitForSelector("#field-step", { state: "detached" });
  await press("Copy");
  await row("Turn").nth(1).waitFor();
  await add("comment");
  const titles = async (wanted) => page.waitForFunction((wanted) => [...document.querySelectorAll(".rows li[data-line]")].map((row) => row.textContent.slice(0, 4)).join() === wanted, wanted);
  await titles("Blan,Work,Tool,Turn,Turn,Comm,End");
  await row("Comment").locator(".grip").hover();
  await page.mouse.down();
  const { x, y } = await row("Tool").boundingBox();
  await page.mouse.move(x + 100, y + 4, { steps: 12 });
  await page.waitForSelector(".sortable-ghost + .is-tool");
  await page.mouse.up();
  await titles("Blan,Work,Comm,Tool,Turn,Turn,End");
  await press("Delete");
  await titles("Blan,Work,Tool,Turn,Turn,End");
  await page.keyboard.press("Control+z");
  await titles("Blan,Work,Comm,Tool,Turn,Turn,End");
  await close();
});

test("the code is edited, marked and explained, in Russian too", async () => {
  const { page, press, row, close } = await openEditor("served", { "shaft.nc": example("shaft.nc") });
  await press("Code");
  await page.click(".cm-line:has-text('G94 X-1.6')");
  await page.waitForSelector(".help p:has-text('one facing pass')");
  await page.keyboard.press("End");
  await page.keyboard.type(" G450");
  assert.equal(await page.textContent(".cm-lintRange-error"), "G450");
  await page.selectOption("header select", "ru");
  await page.waitForSelector(".help li:has-text('G-код не поддерживается')");
  await press("Операции");
  await row("Заготовка, пруток").waitFor();
  await close();
});

test("a file that has changed on disk is not overwritten unasked", async () => {
  const { page, home, press, type, row, close } = await openEditor("served", { "part.mpf": SHAFT });
  await row("Turn").click();
  await type("Depth of cut", "1");
  writeFileSync(join(home, "part.mpf"), `; theirs\n${SHAFT}`);
  await press("Save");
  await press("Load that file instead");
  await row("theirs").waitFor();
  writeFileSync(join(home, "part.mpf"), "M30");
  await press("Undo");
  await press("Save");
  await page.waitForSelector("dialog");
  assert.equal(readFileSync(join(home, "part.mpf"), "utf8"), "M30");
  await press("Overwrite it");
  await page.waitForSelector(".notice:has-text('Saved')");
  assert.equal(readFileSync(join(home, "part.mpf"), "utf8"), SHAFT.replace("0, 2, 0, 0, 30", "0, 1, 0, 0, 30"));
  await close();
});

test("on a phone, a tool goes onto a station and the second set-up begins", async () => {
  const { page, home, press, add, type, row, close } = await openEditor("served", { "part.mpf": SHAFT }, { device: PHONE });
  await press("Set-up");
  await press("Tools");
  await page.fill('[id="field-2.code"]', "parting 2.5");
  await page.click(".offers li");
  await press("Blank");
  await press("Start the second set-up");
  await row("Blank, part of an earlier set-up, part.mpf").waitFor();
  assert.match(readFileSync(join(home, "turnmill-lathe.toml"), "utf8"), /2 = \{ code = "BLADE-2.5X15" \}/);
  await add("GROOVING");
  assert.equal(await page.getAttribute("#field-Z0", "inputmode"), "decimal");
  await type("First edge at Z", "7");
  await page.click(".field:has(#field-Z0) .sign");
  await page.waitForSelector("pre:has-text('30, -7, ')");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
  await press("Done");
  await row("Tool, T2, size 2.5").waitFor();
  await close();
});

test("the emulated board stores a program and dry-runs it", async () => {
  const options = ["--port", `exec:${resolve("../../target/debug/emulate")} --serial`];
  const { page, press, row, type, close } = await openEditor("served", { "part.mpf": SHAFT }, { options });
  const upload = () => press("Board").then(() => press("Upload and dry-run"));
  await upload();
  await page.waitForSelector("dialog:has-text('stored part.mpf')");
  await press("Close");
  await row("Turn").click();
  await type("Its size", "25");
  await upload();
  await press("Go on");
  assert.match(await page.textContent(".notice.error"), /E410/);
  await close();
});
