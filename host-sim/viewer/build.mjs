// Bundles the viewer and the editor into the files that the command embeds, so that installing it needs no Node.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const options = { bundle: true, minify: true, target: "es2020", legalComments: "none", write: false, metafile: true };

/** Each licence once, after the packages that come under it. */
function licences({ inputs }) {
  const packages = new Set(Object.keys(inputs).map((path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1]).filter(Boolean));
  const byText = new Map();
  for (const name of [...packages].sort()) {
    const folder = join("node_modules", name);
    const text = readFileSync(join(folder, readdirSync(folder).find((file) => /^licen[sc]e/i.test(file))), "utf8").trim();
    byText.set(text, [...(byText.get(text) ?? []), name]);
  }
  return [...byText].map(([text, names]) => `${names.join(", ")}:\n\n${text}`).join("\n\n");
}

async function bundle(entry, name, define = {}) {
  const { outputFiles, metafile } = await build({ ...options, entryPoints: [entry], define });
  writeFileSync(join(process.argv[2] ?? ".", name), `/*! Built from src/ by build.mjs. Includes ${licences(metafile)}\n*/\n${outputFiles[0].text}`);
}

const worker = await build({ ...options, entryPoints: ["src/editor/worker.ts"] });
await bundle("src/main.ts", "bundle.min.js");
await bundle("src/editor/main.tsx", "editor.min.js", { WORKER: JSON.stringify(worker.outputFiles[0].text) });
