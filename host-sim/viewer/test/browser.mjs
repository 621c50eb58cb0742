// Headless Chromium and a scratch folder. TURNMILL is the command and CHROMIUM the browser.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";

export const command = process.env.TURNMILL ?? "../../target/debug/turnmill";
const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
export const browser = await chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader", "--use-angle=swiftshader"] });
export const folder = mkdtempSync(join(tmpdir(), "turnmill-"));

export async function finish() {
  await browser.close();
  rmSync(folder, { recursive: true });
}

export const example = (name) => readFileSync(join("../../macros", name), "utf8");
