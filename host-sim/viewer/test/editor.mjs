// Opens the editor in either form, and works it as a user does. OFFLINE_EDITOR is the offline file.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { browser, command, folder } from "./browser.mjs";

export const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };

/** `form` is "served" or "offline". The first of the `files` is opened. */
export async function openEditor(form, files = {}, { options = [], device = { viewport: { width: 1400, height: 860 } } } = {}) {
  const home = mkdtempSync(join(folder, form));
  const names = Object.keys(files);
  for (const name of names) writeFileSync(join(home, name), files[name]);
  const server = form === "served" ? spawn(command, ["edit", join(home, names[0] ?? ""), "--no-open", ...options], { stdio: ["ignore", "pipe", "ignore"] }) : null;
  process.on("exit", () => server?.kill());
  const address = server ? String(await once(server.stdout, "data")).trim() : pathToFileURL(process.env.OFFLINE_EDITOR ?? "../../target/wasm/wasm-quick-editor.html").href;
  server?.stdout.unref();
  server?.unref();
  const context = await browser.newContext({ ...device, offline: !server });
  const page = await context.newPage();
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => (dialog.type() === "beforeunload" ? dialog.accept() : trouble.push(dialog.message())));
  page.on("request", (request) => /^(file|data|blob):/.test(request.url()) || request.url().startsWith(`${new URL(address).origin}/`) || trouble.push(request.url()));
  page.setDefaultTimeout(60_000);
  await page.goto(address);
  if (!server && names.length) await page.setInputFiles("input[type=file]", names.map((name) => join(home, name)));

  const press = (name) => page.getByRole("button", { name, exact: true }).last().click();

  async function downloaded(action) {
    const [download] = await Promise.all([page.waitForEvent("download"), action()]);
    await download.saveAs(join(home, download.suggestedFilename()));
    return join(home, download.suggestedFilename());
  }

  return {
    page,
    home,
    press,
    downloaded,
    // A pattern, since a plain text would match in any case.
    row: (text) => page.locator(".rows li", { hasText: new RegExp(text.replace(/[.()]/g, "\\$&")) }),
    async add(entry) {
      await page.click("#add");
      await page.click(`[data-entry="${entry}"]`);
      await page.waitForSelector(".form");
    },
    async type(label, text) {
      await page.getByLabel(label).first().click();
      await page.keyboard.type(text);
    },
    /** Gives the saved bytes. */
    async save(name) {
      if (server) await Promise.all([page.waitForResponse((response) => response.request().method() === "PUT"), press("Save")]);
      else await downloaded(() => press("Save"));
      await page.waitForSelector("header .name:not(:has(span))");
      return readFileSync(join(home, name));
    },
    verdict: () => page.textContent('.verdict[aria-busy="false"]'),
    async close() {
      await context.close();
      server?.kill();
      assert.deepEqual(trouble, []);
    },
  };
}
