// A run with its arrays unpacked, and what holds at each of its moments.
import { type RunData, type Triple, countUpTo, floats, integers } from "./data";

interface Dated { after: number; outlines: Float32Array[] }

function unpackMoves({ moves }: RunData) {
  const pointCount = integers(moves.pointCount);
  const firstPoint = new Uint32Array(pointCount.length + 1);
  pointCount.forEach((count, move) => (firstPoint[move + 1] = firstPoint[move] + count));
  return {
    count: pointCount.length,
    firstPoint,
    points: floats(moves.points),
    kind: integers(moves.kind),
    /** The line of the main program, and the line in a subprogram of the same file. */
    src: integers(moves.src),
    line: integers(moves.line),
    block: integers(moves.block),
    tool: integers(moves.tool),
    /** The seconds at each move's end. */
    clock: floats(moves.clock),
    rates: floats(moves.rates),
    position: floats(moves.position),
    shank: floats(moves.shank),
  };
}

const unpackDated = (all: RunData["sections"]): Dated[] => all.map(({ after, outlines }) => ({ after, outlines: outlines.map(floats) }));

const latest = (all: Dated[], done: number): Float32Array[] => all[countUpTo(all.map(({ after }) => after), done) - 1]?.outlines ?? [];

export class Run {
  readonly moves: ReturnType<typeof unpackMoves>;
  readonly speeds: Record<"seconds" | "feed" | "rpm", Float32Array>;
  readonly sections: Dated[];
  readonly chuck: { body: Float32Array[]; jaws: Float32Array[]; count: number } | null;
  readonly isLathe: boolean;
  private readonly tailstocks: Dated[];
  private readonly modeTimes: number[];

  constructor(readonly data: RunData) {
    const { speeds, lathe } = data;
    this.moves = unpackMoves(data);
    this.speeds = { seconds: floats(speeds.seconds), feed: floats(speeds.feed), rpm: floats(speeds.rpm) };
    this.sections = unpackDated(data.sections);
    this.chuck = lathe.chuck && { body: lathe.chuck.body.map(floats), jaws: lathe.chuck.jaws.map(floats), count: lathe.chuck.count };
    this.isLathe = data.report.machine === "lathe";
    this.tailstocks = unpackDated(lathe.tailstock);
    this.modeTimes = data.modes.map(([first]) => first);
  }

  /** The outlines of the turned section once `done` moves have run. */
  sectionAfter(done: number): Float32Array[] {
    return latest(this.sections, done);
  }

  tailstockAt(move: number): Float32Array[] {
    return latest(this.tailstocks, Math.max(move, 0));
  }

  modesAt(move: number): string {
    return this.data.modes[countUpTo(this.modeTimes, move) - 1]?.[1] ?? "";
  }

  /** The move in hand once `done` have run and a `share` of the next, and where its tool's tip is. None at either end. */
  toolAt(done: number, share: number): { move: number; tip: Triple } | null {
    const { moves } = this;
    const move = share > 0 ? done : done - 1;
    if (move < 0 || done >= moves.count) return null;
    const [first, last] = [moves.firstPoint[move], moves.firstPoint[move + 1] - 1];
    const along = share > 0 ? first + share * (last - first) : last;
    const between = (axis: number): number => {
      const [from, to] = [Math.floor(along), Math.ceil(along)].map((point) => moves.points[3 * point + axis]);
      return from + (to - from) * (along % 1);
    };
    return { move, tip: [between(0), between(1), between(2)] };
  }

  isOnLine(move: number, line: number): boolean {
    return this.moves.src[move] === line || this.moves.line[move] === line;
  }
}
