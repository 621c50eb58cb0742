// The program's lines. Its text only ever goes in as text nodes.
import { type Frame, countUpTo } from "./data";
import { element, make } from "./dom";
import { shown } from "./panels";
import { moves, page } from "./shown";

const ROW = 24;
/** Pixels beside a line's text, for its number. */
const GUTTER = 66;

/** The first call with arguments that each line of the main file makes. */
function callsByLine(frame: Frame, found = new Map<number, Frame>()): Map<number, Frame> {
  for (const call of frame.calls) {
    if (call.file === page.name && Object.keys(call.arguments).length > 0 && !found.has(call.line)) found.set(call.line, call);
    callsByLine(call, found);
  }
  return found;
}

/** Only the rows in sight exist, so a long program costs nothing. */
export class Listing {
  private readonly box = element("#program");
  private readonly rows = make("div", "");
  private readonly tip = element("#tip");
  private readonly moving = new Set([...moves.src, ...moves.line]);
  private readonly flagged = new Set(page.report.findings.map((finding) => finding.src));
  private readonly calls = callsByLine(page.calls);
  private readonly texts = page.lines.map((text) => text.replaceAll("\t", "  "));
  /** The row at which each line starts, when rows hold so many characters. */
  private readonly firstRow = new Uint32Array(page.lines.length + 1);
  private columns = 0;
  private now = [0, 0];

  constructor(private readonly onPick: (line: number) => void) {
    this.box.append(this.rows);
    this.box.addEventListener("scroll", () => this.draw());
    this.box.addEventListener("mouseleave", () => (this.tip.hidden = true));
    new ResizeObserver(() => this.wrap()).observe(this.box);
    this.wrap();
  }

  /** Marks a line, and the line of the main program that has called it. */
  show(line: number, caller: number): void {
    if (line === this.now[0] && caller === this.now[1]) return;
    this.now = [line, caller];
    const top = this.firstRow[line - 1] * ROW - this.box.scrollTop;
    if (line > 0 && (top < 0 || top > this.box.clientHeight - ROW)) this.box.scrollTop += top - this.box.clientHeight / 2;
    this.draw();
  }

  private wrap(): void {
    const pen = document.createElement("canvas").getContext("2d");
    if (!pen || this.box.clientWidth === 0) return;
    pen.font = getComputedStyle(this.box).font;
    this.columns = Math.max(8, Math.floor((this.box.clientWidth - GUTTER) / pen.measureText("0").width));
    this.texts.forEach((text, index) => (this.firstRow[index + 1] = this.firstRow[index] + this.pieces(text).length));
    this.rows.style.height = `${this.firstRow[this.texts.length] * ROW}px`;
    this.draw();
  }

  /** A line's rows, which end after a space or a comma where there is one. */
  private pieces(text: string): string[] {
    const pieces = [];
    while (text.length > this.columns) {
      const end = Math.max(...[" ", ","].map((mark) => text.lastIndexOf(mark, this.columns - 1))) + 1 || this.columns;
      pieces.push(text.slice(0, end));
      text = text.slice(end);
    }
    return [...pieces, text];
  }

  private draw(): void {
    const [first, last] = [0, this.box.clientHeight].map((y) => countUpTo(this.firstRow, (this.box.scrollTop + y) / ROW));
    if (this.columns > 0) this.rows.replaceChildren(...this.texts.slice(first - 1, last).map((text, index) => this.row(first + index, text)));
  }

  private row(line: number, text: string): HTMLElement {
    const row = make("div", "line", make("b", "", String(line)), make("span", "", ...this.pieces(text).map((piece) => make("div", "", piece))));
    const states = { idle: !this.moving.has(line), flagged: this.flagged.has(line), now: line === this.now[0], caller: line === this.now[1] && line !== this.now[0] };
    for (const [name, on] of Object.entries(states)) row.classList.toggle(name, on);
    row.style.top = `${this.firstRow[line - 1] * ROW}px`;
    row.addEventListener("click", () => this.onPick(line));
    row.addEventListener("mouseenter", () => this.explain(line, row));
    return row;
  }

  private explain(line: number, row: HTMLElement): void {
    const call = this.calls.get(line);
    this.tip.hidden = !call;
    if (!call) return;
    const cells = Object.entries(call.arguments).map(([name, value]) => [name, shown(value), page.meanings[call.name]?.[name] ?? ""]);
    this.tip.replaceChildren(make("b", "", call.name), make("table", "", ...cells.map((texts) => make("tr", "", ...texts.map((text) => make("td", "", text))))));
    const { top, left } = row.getBoundingClientRect();
    this.tip.style.top = `${Math.max(0, Math.min(top, innerHeight - this.tip.offsetHeight))}px`;
    this.tip.style.left = `${Math.max(0, left - this.tip.offsetWidth)}px`;
  }
}
