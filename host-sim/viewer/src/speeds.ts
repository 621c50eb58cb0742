// The planner's feed and the spindle's speed against time. The wheel zooms, and a click goes there.
import { COLOURS, Kind, countUpTo } from "./data";
import { moves, speeds } from "./shown";

const MARGIN = { left: 52, right: 52, top: 18, bottom: 18 };
const RPM_COLOUR = "#7b8794";
const SHORTEST_SECONDS = 0.05;

/** The least of 1, 2 or 5 times a power of ten that is at least `value`. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((times) => times * power >= value) ?? 10);
}

export class SpeedPlot {
  private readonly total = speeds.seconds[speeds.seconds.length - 1];
  private from = 0;
  private span = this.total;
  private now = 0;

  constructor(private readonly canvas: HTMLCanvasElement, onPick: (move: number) => void) {
    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.addEventListener("click", (event) => onPick(Math.min(countUpTo(moves.clock, this.timeAt(event.offsetX)), moves.count - 1)));
    canvas.addEventListener("dblclick", () => this.frame(0, this.total));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pivot = this.timeAt(event.offsetX);
      const span = Math.min(this.total, Math.max(SHORTEST_SECONDS, this.span * (event.deltaY > 0 ? 1.5 : 1 / 1.5)));
      this.frame(pivot - ((pivot - this.from) * span) / this.span, span);
    });
  }

  show(seconds: number): void {
    this.now = seconds;
    const isInSight = seconds >= this.from && seconds <= this.from + this.span;
    this.frame(isInSight ? this.from : seconds - this.span / 2, this.span);
  }

  private frame(from: number, span: number): void {
    this.span = span;
    this.from = Math.max(0, Math.min(from, this.total - span));
    this.draw();
  }

  private get width(): number {
    return this.canvas.clientWidth - MARGIN.left - MARGIN.right;
  }

  private timeAt(x: number): number {
    return this.from + ((x - MARGIN.left) / this.width) * this.span;
  }

  private x(seconds: number): number {
    return MARGIN.left + ((seconds - this.from) / this.span) * this.width;
  }

  private draw(): void {
    const { canvas } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    if (!pen) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    const floor = canvas.clientHeight - MARGIN.bottom;
    const step = roundUp((this.span * 70) / this.width);
    pen.textAlign = "center";
    for (let nth = Math.ceil(this.from / step); nth * step <= this.from + this.span; nth++) {
      pen.fillStyle = "#e6eaee";
      pen.fillRect(this.x(nth * step), MARGIN.top, 1, floor - MARGIN.top);
      pen.fillStyle = "#56626f";
      pen.fillText(`${Number((nth * step).toFixed(3))} s`, this.x(nth * step), floor + 13);
    }
    this.curve(pen, speeds.rpm, RPM_COLOUR, "rpm", "right");
    this.curve(pen, speeds.feed, COLOURS[Kind.Feed], "mm/min", "left");
    pen.fillStyle = "#c62f2f";
    pen.fillRect(this.x(Math.min(this.now, this.total)), MARGIN.top, 1, floor - MARGIN.top);
  }

  /** Scaled to the part of it that is in sight, with its axis on one `side`. */
  private curve(pen: CanvasRenderingContext2D, values: Float32Array, colour: string, unit: string, side: "left" | "right"): void {
    const first = Math.max(0, countUpTo(speeds.seconds, this.from) - 1);
    const seen = values.subarray(first, countUpTo(speeds.seconds, this.from + this.span) + 1);
    const top = roundUp(seen.reduce((most, value) => Math.max(most, value), 10) * 0.999);
    const floor = this.canvas.clientHeight - MARGIN.bottom;
    pen.fillStyle = pen.strokeStyle = colour;
    pen.textAlign = side === "left" ? "right" : "left";
    const edge = side === "left" ? MARGIN.left - 4 : MARGIN.left + this.width + 4;
    for (const [text, y] of [[unit, MARGIN.top - 6], [String(top), MARGIN.top + 8], ["0", floor]] as const) pen.fillText(text, edge, y);
    pen.save();
    pen.beginPath();
    pen.rect(MARGIN.left, 0, this.width, floor + 1);
    pen.clip();
    pen.beginPath();
    seen.forEach((value, nth) => pen.lineTo(this.x(speeds.seconds[first + nth]), floor - (value / top) * (floor - MARGIN.top)));
    pen.stroke();
    pen.restore();
  }
}
