// The lathe section, with its diameters and lengths.
import { COLOURS, type Kind, type Pair } from "./data";
import { shortened } from "./machine";
import type { Ruler } from "./ruler";
import type { Run } from "./run";

/** A face or diameter shorter than this, in mm, gets no figure. */
const SHORTEST = 0.35;
const TEXT = 14;

interface Edge { level: number; from: number; to: number }

/** The edges that run along Z (axis 0) or along X (1), longest first, with those on one level joined. */
function straightEdges(outlines: Float32Array[], axis: number): Edge[] {
  const edges: Edge[] = [];
  for (const outline of outlines) {
    for (let at = 0; at < outline.length; at += 2) {
      const next = (at + 2) % outline.length;
      const [from, to, level] = [outline[at + axis], outline[next + axis], outline[at + 1 - axis]];
      if (Math.abs(outline[next + 1 - axis] - level) < 1e-3 && Math.abs(to - from) > SHORTEST) edges.push({ level, from, to });
    }
  }
  edges.sort((a, b) => Math.abs(b.to - b.from) - Math.abs(a.to - a.from));
  return edges.filter((edge, index) => edges.findIndex((other) => Math.abs(other.level - edge.level) < 1e-3) === index).slice(0, 30);
}

const greatest = (values: number[]): number => values.reduce((most, value) => Math.max(most, value), -Infinity);

const figure = (value: number): string => String(Math.round(value * 100) / 100 + 0).replace("-", "−");

export class Section {
  readonly hidden = new Set<Kind>();
  private readonly pen: CanvasRenderingContext2D;
  private turning: number[] = [];
  private place = (z: number, radius: number): [number, number] => [z, radius];
  private unplace = (x: number, y: number): Pair => [x, y];
  showsFixtures = true;
  private done = 0;
  private share = 0;
  private line = 0;
  private frame = 0;

  constructor(private readonly canvas: HTMLCanvasElement, private run: Run, onPick: (move: number) => void, private readonly ruler?: Ruler) {
    this.pen = canvas.getContext("2d") as CanvasRenderingContext2D;
    this.load(run);
    new ResizeObserver(() => this.redraw()).observe(canvas);
    canvas.addEventListener("click", (event) => {
      if (ruler?.isOn) return this.measureAt(event.offsetX, event.offsetY);
      const move = this.nearest(event.offsetX, event.offsetY);
      if (move !== undefined) onPick(move);
    });
  }

  load(run: Run): void {
    this.run = run;
    this.turning = [...run.moves.tool.keys()].filter((move) => "outline" in run.data.tools[run.moves.tool[move]]);
    this.redraw();
  }

  private pixel(point: number): [number, number] {
    return this.place(this.run.moves.points[3 * point + 2], this.run.moves.points[3 * point]);
  }

  private nearest(x: number, y: number): number | undefined {
    let best: { move?: number; miss: number } = { miss: 12 };
    for (const move of this.turning) {
      for (let point = this.run.moves.firstPoint[move] + 1; point < this.run.moves.firstPoint[move + 1]; point++) {
        const [[ax, ay], [bx, by]] = [this.pixel(point - 1), this.pixel(point)];
        const share = Math.min(1, Math.max(0, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1)));
        const miss = Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
        if (miss < best.miss) best = { move, miss };
      }
    }
    return best.move;
  }

  /** A click near a corner means that corner. */
  private measureAt(x: number, y: number): void {
    const corners = this.run.sectionAfter(this.done).flatMap((outline) => Array.from({ length: outline.length / 2 }, (_, at): Pair => [outline[2 * at], outline[2 * at + 1]]));
    const miss = (corner: Pair): number => Math.hypot(this.place(...corner)[0] - x, this.place(...corner)[1] - y);
    const [z, radius] = corners.filter((corner) => miss(corner) < 12).sort((a, b) => miss(a) - miss(b))[0] ?? this.unplace(x, y);
    this.ruler?.add([radius, 0, z]);
  }

  /** The finished part with its figures, as the address of an image. */
  picture(): string {
    const [width, height] = [900, 380];
    const outlines = this.run.sectionAfter(this.run.moves.count);
    const axis = this.frameOn(outlines, width, height, 2);
    this.fill(outlines, "#dfe5eb", "#1d2630");
    this.drawFigures(outlines, axis, width);
    const address = this.canvas.toDataURL();
    this.redraw();
    return address;
  }

  show(done: number, share: number, line: number): void {
    [this.done, this.share, this.line] = [done, share, line];
    this.redraw();
  }

  redraw(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  /** Clears the canvas and scales it to these outlines. Returns the height of the axis. */
  private frameOn(outlines: Float32Array[], width: number, height: number, sharpness: number): number {
    [this.canvas.width, this.canvas.height] = [width * sharpness, height * sharpness];
    this.pen.scale(sharpness, sharpness);
    this.pen.font = "12px system-ui, sans-serif";
    const [lengths, radii] = [0, 1].map((axis) => outlines.flatMap((outline) => [...outline.filter((_, at) => at % 2 === axis)]));
    const [back, face, outer] = [-greatest(lengths.map((z) => -z)), greatest(lengths), greatest(radii)];
    const scale = Math.min((width - 200) / (face - back), (height - 84) / outer);
    const [left, axis] = [(width - 60 - (face - back) * scale) / 2, height - 54];
    this.place = (z, radius) => [left + (z - back) * scale, axis - radius * scale];
    this.unplace = (x, y) => [back + (x - left) / scale, (axis - y) / scale];
    return axis;
  }

  private draw(): void {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const { sections, chuck } = this.run;
    if (sections.length === 0 || width === 0) return;
    const axis = this.frameOn(sections[0].outlines, width, height, devicePixelRatio);
    const outlines = this.run.sectionAfter(this.done);
    const now = this.run.toolAt(this.done, this.share);
    this.fill(sections[0].outlines, "#f3f5f7", "#d5dbe1");
    if (this.showsFixtures) {
      this.fill([...(chuck?.body ?? []), ...this.run.tailstockAt(now?.move ?? this.done)], "#e4edf6", "#9db4cb");
      this.fill(chuck?.jaws ?? [], "#c9d9ea", "#6f8fb0");
    }
    this.drawPaths((move) => move < this.done && !this.hidden.has(this.run.moves.kind[move]), 0.4);
    this.fill(outlines, "#c3cdd7", "#3d4955");
    if (this.line) this.drawPaths((move) => this.run.isOnLine(move, this.line), 1, "#e01b24");
    const tool = now && this.run.data.tools[this.run.moves.tool[now.move]];
    if (now && tool && "outline" in tool) {
      const placed = (outline: Pair[]): Float32Array[] => (outline.length ? [Float32Array.from(shortened(outline, tool).flatMap(([z, x]) => [z + now.tip[2], x + now.tip[0]]))] : []);
      this.fill(placed(tool.holder), "#8794a1", "#4d5864");
      this.fill(placed(tool.outline), "#e3b23c", "#9a7416");
    }
    this.drawFigures(outlines, axis, width);
    const measured = (this.ruler?.points ?? []).map(([x, y, z]) => this.place(z, Math.hypot(x, y)));
    this.stroke(measured, "#e01b24");
    this.pen.fillStyle = "#e01b24";
    for (const [x, y] of measured) this.pen.fillRect(x - 3, y - 3, 6, 6);
  }

  private fill(outlines: Float32Array[], inside: string, edge: string): void {
    const path = new Path2D();
    for (const outline of outlines) {
      path.moveTo(...this.place(outline[0], outline[1]));
      for (let at = 2; at < outline.length; at += 2) path.lineTo(...this.place(outline[at], outline[at + 1]));
      path.closePath();
    }
    Object.assign(this.pen, { fillStyle: inside, strokeStyle: edge }).fill(path, "evenodd");
    this.pen.stroke(path);
  }

  private stroke(points: [number, number][], colour: string, dashes: number[] = []): void {
    this.pen.beginPath();
    points.forEach((point) => this.pen.lineTo(...point));
    this.pen.strokeStyle = colour;
    this.pen.setLineDash(dashes);
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  private drawPaths(wanted: (move: number) => boolean, opacity: number, colour?: string): void {
    const paths = [new Path2D(), new Path2D(), new Path2D(), new Path2D()];
    for (const move of this.turning.filter(wanted)) {
      const path = paths[this.run.moves.kind[move]];
      path.moveTo(...this.pixel(this.run.moves.firstPoint[move]));
      for (let point = this.run.moves.firstPoint[move] + 1; point < this.run.moves.firstPoint[move + 1]; point++) path.lineTo(...this.pixel(point));
    }
    paths.forEach((path, kind: Kind) => Object.assign(this.pen, { globalAlpha: kind === 0 ? opacity / 2 : opacity, strokeStyle: colour ?? COLOURS[kind] }).stroke(path));
    this.pen.globalAlpha = 1;
  }

  /** Figures stand in a column and a row of their own, pushed apart where they would overlap. */
  private drawFigures(outlines: Float32Array[], axis: number, width: number): void {
    const { pen } = this;
    const column = this.place(greatest(outlines.flatMap((outline) => [...outline.filter((_, at) => at % 2 === 0)])), 0)[0] + 46;
    this.stroke([[0, axis], [width, axis]], "#8794a1", [14, 4, 2, 4]);
    Object.assign(pen, { fillStyle: "#1d2630", textAlign: "left", textBaseline: "middle" });
    let y = -Infinity;
    for (const edge of straightEdges(outlines, 0).filter((edge) => edge.level > 1e-3).slice(0, Math.floor(axis / TEXT)).sort((a, b) => b.level - a.level)) {
      const start = this.place((edge.from + edge.to) / 2, edge.level);
      y = Math.max(start[1], y + TEXT);
      this.stroke([start, [column - 22, start[1]], [column - 4, y]], "#66727f", [2, 2]);
      pen.fillText(`Ø${figure(2 * edge.level)}`, column, y);
    }
    let x = Infinity;
    for (const edge of straightEdges(outlines, 1).slice(0, 16).sort((a, b) => b.level - a.level)) {
      const start = this.place(edge.level, Math.min(edge.from, edge.to));
      x = Math.min(start[0], x - TEXT - 3);
      this.stroke([start, [start[0], axis], [x, axis + 9]], "#66727f", [2, 2]);
      pen.save();
      pen.translate(x, axis + 12);
      pen.rotate(-Math.PI / 4);
      pen.textAlign = "right";
      pen.fillText(`Z${figure(edge.level)}`, 0, 0);
      pen.restore();
    }
  }
}
