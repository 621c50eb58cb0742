// Ties the views to one moment of the run.
import { type Kind, clockText, countUpTo } from "./data";
import { element, make } from "./dom";
import { Listing } from "./listing";
import { callTree, findings } from "./panels";
import { Ruler } from "./ruler";
import { Section } from "./section";
import { fillSheet } from "./sheet";
import { moves, page, run, speeds } from "./shown";
import { Solid } from "./solid";
import { SpeedPlot } from "./speeds";

const { report } = page;
const scrub = element<HTMLInputElement>("#scrub");
const playButton = element("#play");
let done = moves.count;
let markedLine = 0;
let playing = false;

function readout(move: number): string[] {
  if (move < 0) return ["before the first move"];
  const [x, y, z, b, c] = moves.position.subarray(5 * move);
  const axes: [string, number][] = [report.machine === "lathe" ? ["X Ø", 2 * x] : ["X ", x], ["Y ", y], ["Z ", z], [`${page.moves.rotary ?? "B"} `, b], ["C ", c]];
  return [
    ...axes.filter(([, value], index) => index < 3 || value !== 0).map(([name, value]) => name + value.toFixed(3)),
    moves.kind[move] === 0 ? "rapid" : `F ${moves.rates[2 * move].toFixed(0)} mm/min`,
    `S ${moves.rates[2 * move + 1].toFixed(0)} rpm`,
    run.modesAt(move),
    page.tools[moves.tool[move]].name,
    `line ${moves.line[move]}`,
    `${clockText(moves.clock[move])} of ${clockText(report.seconds)}`,
  ];
}

function goTo(count: number, share = 0): void {
  done = Math.max(0, Math.min(moves.count, count));
  const move = share > 0 ? done : done - 1;
  scrub.value = String(done);
  solid?.show(done, share);
  section.show(done, share, markedLine);
  const start = moves.clock[done - 1] ?? 0;
  speedPlot?.show(share > 0 ? start + share * (moves.clock[done] - start) : start);
  listing.show(moves.line[move] ?? 0, moves.src[move] ?? 0);
  element("#readout").replaceChildren(...readout(move).map((text) => make("span", "", text)));
}

function setPlaying(on: boolean): void {
  playing = on;
  playButton.textContent = on ? "Pause" : "Play";
}

function seek(count: number, line = 0): void {
  setPlaying(false);
  if (line !== markedLine) solid?.paths.mark(line);
  markedLine = line;
  goTo(count);
}

const pickMove = (move: number): void => seek(move + 1, moves.line[move]);

function pickLine(line: number): void {
  let last = moves.count - 1;
  while (last >= 0 && !run.isOnLine(last, line)) last--;
  seek(last < 0 ? done : last + 1, line);
  listing.show(line, line);
}

function play(): void {
  if (playing) return setPlaying(false);
  seek(done === moves.count ? 0 : done);
  setPlaying(true);
  let [clock, before] = [moves.clock[done - 1] ?? 0, performance.now()];
  requestAnimationFrame(function advance(now: number): void {
    if (!playing) return;
    clock += (Math.min(Math.max(now - before, 0), 200) / 1000) * Number(element<HTMLSelectElement>("#speed").value);
    before = now;
    const count = countUpTo(moves.clock, clock);
    const start = moves.clock[count - 1] ?? 0;
    goTo(count, count < moves.count ? (clock - start) / (moves.clock[count] - start) : 0);
    if (count < moves.count) requestAnimationFrame(advance);
    else setPlaying(false);
  });
}

function openTab(name: string): void {
  for (const part of document.querySelectorAll<HTMLElement>("nav button, .tab")) part.classList.toggle("on", (part.dataset.tab ?? part.id) === name);
}

function createSolid(): Solid | null {
  try {
    return new Solid(element("#solid"), run, pickMove, ruler);
  } catch {
    element("#solid").append(make("p", "", "The 3D view needs WebGL, which this browser has turned off."));
    return null;
  }
}

function openSheet(): void {
  fillSheet(element("#name").textContent ?? "", element("#section").hidden ? solid?.picture() : section.picture());
  element("#sheet").hidden = false;
}

const ruler: Ruler = new Ruler(() => {
  solid?.showRuler();
  section.redraw();
});
const solid = createSolid();
const section = new Section(element("#section canvas"), run, pickMove, ruler);
const speedPlot = speeds.seconds.length > 1 ? new SpeedPlot(element("#speeds canvas"), pickMove) : null;
const listing = new Listing(pickLine);

document.title = `${page.name} – turnmill`;
element("#name").textContent = page.name.split(/[\\/]/).pop() ?? "";
element("#summary").textContent = [report.machine, report.stock && report.stock + (report.stock_inferred ? " (inferred)" : ""), `${report.blocks} blocks`, clockText(report.seconds)].filter(Boolean).join(" · ");
const warnings = [...report.findings, ...report.warnings].filter((remark) => remark.severity === "warning").length;
const counted = (count: number, what: string): string => `${count || "no"} ${what}${count === 1 ? "" : "s"}`;
const verdict = element("#verdict");
verdict.textContent = counted(report.collisions, "collision") + (warnings ? `, ${counted(warnings, "warning")}` : "");
verdict.classList.toggle("bad", report.collisions > 0);
verdict.addEventListener("click", () => openTab("findings"));
element("#section").hidden = report.machine !== "lathe" || run.sections.length === 0;
element("#speeds").hidden = !speedPlot;
element("#calls").append(Object.assign(callTree(page.calls, seek), { open: true }));
element("#findings").append(...findings(pickMove, pickLine));

for (const tab of document.querySelectorAll<HTMLElement>("nav button")) tab.addEventListener("click", () => openTab(tab.dataset.tab ?? ""));
for (const box of document.querySelectorAll<HTMLInputElement>(".switches [data-kind]")) {
  const kind: Kind = Number(box.dataset.kind);
  box.closest("label")?.toggleAttribute("hidden", !solid?.paths.has(kind));
  box.addEventListener("change", () => {
    solid?.paths.show(kind, box.checked);
    section.hidden[box.checked ? "delete" : "add"](kind);
    goTo(done);
  });
}
const fixtures = element<HTMLInputElement>("#fixtures");
fixtures.closest("label")?.toggleAttribute("hidden", !solid?.machine.hasFixtures);
fixtures.addEventListener("change", () => {
  solid?.machine.showFixtures((section.showsFixtures = fixtures.checked));
  goTo(done);
});
element("#open-sheet").addEventListener("click", openSheet);
addEventListener("beforeprint", () => element("#sheet").hidden && openSheet());
element("#print").addEventListener("click", () => print());
element("#close-sheet").addEventListener("click", () => (element("#sheet").hidden = true));
scrub.max = String(moves.count);
scrub.addEventListener("input", () => seek(Number(scrub.value)));
playButton.addEventListener("click", play);
element("#back").addEventListener("click", () => seek(done - 1));
element("#forward").addEventListener("click", () => seek(done + 1));
element("#fit").addEventListener("click", () => solid?.fit());
addEventListener("keydown", (event) => {
  const actions: Record<string, (() => void) | undefined> = { " ": play, ArrowLeft: () => seek(done - 1), ArrowRight: () => seek(done + 1) };
  if (event.target === document.body) actions[event.key]?.();
});
goTo(moves.count);
