// How long after a key the flange's section shows it, in both forms of the editor.
import { example, finish } from "./browser.mjs";
import { openEditor } from "./editor.mjs";

for (const form of ["served", "offline"]) {
  const { page, row, verdict, close } = await openEditor(form, { "flange.mpf": example("flange.mpf") });
  await row("Groove, outside").click();
  // With a pause the solid is finished first; without, it is being cut meanwhile.
  for (const [name, pause] of [["at rest", verdict], ["while the solid is cut", () => page.waitForTimeout(450)]]) {
    const times = [];
    for (let edit = 0; edit < 20; edit++) {
      await pause();
      times.push(await page.evaluate((value) => new Promise((resolve) => {
        const [input, start] = [document.querySelector("#field-bottom"), performance.now()];
        const observer = new MutationObserver(() => requestAnimationFrame(() => resolve(performance.now() - start, observer.disconnect())));
        observer.observe(document.querySelector(".section canvas"), { attributeFilter: ["data-volume"] });
        input.focus();
        Object.assign(input, { value }).dispatchEvent(new Event("input"));
      }), String(21 + edit / 100)));
    }
    times.sort((a, b) => a - b);
    console.log(`${form}, ${name}: median ${times[10].toFixed(0)} ms, worst ${times[19].toFixed(0)} ms`);
  }
  await close();
}
await finish();
