// The tool paths as line segments, one object for each kind of move.
import { BufferAttribute, BufferGeometry, Group, LineBasicMaterial, LineSegments, type Raycaster } from "three";
import { COLOURS, Kind, countUpTo } from "./data";
import type { Run } from "./run";

const OPACITY: Record<Kind, number> = [0.3, 0.28, 0.7, 0.9];

interface Segments { lines: LineSegments<BufferGeometry, LineBasicMaterial>; moveOf: number[] }

function segments({ moves }: Run, points: BufferAttribute, wanted: (move: number) => boolean, material: LineBasicMaterial): Segments {
  const [indices, moveOf]: number[][] = [[], []];
  for (let move = 0; move < moves.count; move++) {
    if (!wanted(move)) continue;
    for (let point = moves.firstPoint[move] + 1; point < moves.firstPoint[move + 1]; point++) {
      indices.push(point - 1, point);
      moveOf.push(move);
    }
  }
  const geometry = new BufferGeometry().setAttribute("position", points).setIndex(new BufferAttribute(new Uint32Array(indices), 1));
  return { lines: new LineSegments(geometry, material), moveOf };
}

export class Paths extends Group {
  private readonly points: BufferAttribute;
  private readonly kinds: Segments[];
  private readonly marker = new LineBasicMaterial({ color: "#e01b24", depthTest: false, transparent: true });
  private marked: Segments | null = null;

  constructor(private readonly run: Run) {
    super();
    this.points = new BufferAttribute(run.moves.points, 3);
    this.kinds = [Kind.Rapid, Kind.Feed, Kind.Thread, Kind.Probe].map((kind) =>
      segments(run, this.points, (move) => run.moves.kind[move] === kind, new LineBasicMaterial({ color: COLOURS[kind], transparent: true, opacity: OPACITY[kind], depthWrite: false })),
    );
    this.add(...this.kinds.map((kind) => kind.lines));
  }

  has(kind: Kind): boolean {
    return this.kinds[kind].moveOf.length > 0;
  }

  show(kind: Kind, visible: boolean): void {
    this.kinds[kind].lines.visible = visible;
  }

  drawUpTo(done: number): void {
    for (const { lines, moveOf } of this.kinds) lines.geometry.setDrawRange(0, 2 * countUpTo(moveOf, done - 1));
  }

  /** Picks out the moves of one line; 0 for none. */
  mark(line: number): void {
    this.marked?.lines.removeFromParent().geometry.dispose();
    this.marked = line ? segments(this.run, this.points, (move) => this.run.isOnLine(move, line), this.marker) : null;
    if (this.marked) this.add(this.marked.lines);
  }

  moveUnder(ray: Raycaster): number | undefined {
    const hits = this.kinds.filter(({ lines }) => lines.visible).flatMap(({ lines, moveOf }) =>
      ray.intersectObject(lines).map((hit) => ({ miss: ray.ray.distanceToPoint(hit.point), move: moveOf[(hit.index ?? 0) / 2] })),
    );
    return hits.sort((a, b) => a.miss - b.miss)[0]?.move;
  }
}
