// The stock at any moment: a turned section revolved, or the surface of the milled grid.
import { BufferAttribute, BufferGeometry } from "three";
import { type Grid, integers } from "./data";
import type { Run } from "./run";

const SIDES = 128;

export function revolve(outlines: Float32Array[]): BufferGeometry {
  const [positions, normals, indices]: number[][] = [[], [], []];
  for (const outline of outlines) {
    for (let at = 0; at < outline.length; at += 2) {
      const next = (at + 2) % outline.length;
      const [alongZ, alongR] = [outline[next] - outline[at], outline[next + 1] - outline[at + 1]];
      const [length, first] = [Math.hypot(alongZ, alongR) || 1, positions.length / 3];
      for (let side = 0; side < SIDES; side++) {
        const [cos, sin] = [Math.cos((2 * Math.PI * side) / SIDES), Math.sin((2 * Math.PI * side) / SIDES)];
        for (const end of [at, next]) {
          positions.push(outline[end + 1] * cos, outline[end + 1] * sin, outline[end]);
          normals.push((-alongZ / length) * cos, (-alongZ / length) * sin, alongR / length);
        }
        const [a, b] = [first + 2 * side, first + 2 * ((side + 1) % SIDES)];
        indices.push(a, a + 1, b + 1, a, b + 1, b);
      }
    }
  }
  const geometry = new BufferGeometry().setIndex(indices);
  geometry.setAttribute("position", new BufferAttribute(new Float32Array(positions), 3));
  return geometry.setAttribute("normal", new BufferAttribute(new Float32Array(normals), 3));
}

class Milled {
  /** For each node, the count of moves after which it is gone. */
  private readonly cutAt: Uint32Array;
  /** Exact vertices of the first and the last surface, which serve wherever a cell looks as it does in them. */
  private readonly exact: Uint32Array[];
  private readonly vertexOf: Uint32Array;
  private readonly strides: number[];

  constructor(private readonly grid: Grid) {
    const [across, up, deep] = grid.nodes;
    this.strides = [up * deep, deep, 1];
    this.cutAt = new Uint32Array(across * up * deep);
    this.vertexOf = new Uint32Array(this.cutAt.length);
    const runs = integers(grid.runs);
    for (let run = 0, at = 0; run < runs.length; at += runs[run + 1], run += 2) this.cutAt.fill(runs[run], at, at + runs[run + 1]);
    this.exact = [grid.after, grid.before].map((encoded) => {
      const [cells, packed] = [integers(encoded), new Uint32Array(this.cutAt.length)];
      for (let cell = 0; cell < cells.length; cell += 2) packed[cells[cell]] = cells[cell + 1];
      return packed;
    });
  }

  private pushVertex(positions: number[], index: number, corners: number, node: number[]): void {
    const known = (this.exact[0][index] & 255) === corners ? this.exact[0][index] : this.exact[1][index];
    for (let axis = 0; axis < 3; axis++) {
      const share = (known & 255) === corners ? ((known >>> (8 + 8 * axis)) & 255) / 255 : MIDDLES[corners][axis];
      positions.push(this.grid.origin[axis] + (node[axis] + share) * this.grid.pitch);
    }
  }

  surface(done: number): BufferGeometry {
    const { cutAt, vertexOf, strides } = this;
    const [[across, up, deep], [stepX, stepY]] = [this.grid.nodes, strides];
    const [positions, indices]: number[][] = [[], []];
    for (let x = 0; x < across - 1; x++) {
      for (let y = 0; y < up - 1; y++) {
        let corners = 0;
        for (let z = -1, index = x * stepX + y * stepY - 1; z < deep - 1; z++, index++) {
          const above = index + 1;
          corners = ((corners >> 1) & 0x55) | (+(cutAt[above] > done) << 1) | (+(cutAt[above + stepY] > done) << 3);
          corners |= (+(cutAt[above + stepX] > done) << 5) | (+(cutAt[above + stepX + stepY] > done) << 7);
          if (z < 0 || corners === 0 || corners === 255) continue;
          vertexOf[index] = positions.length / 3;
          this.pushVertex(positions, index, corners, [x, y, z]);
          for (let axis = 0; axis < 3; axis++) {
            if ((corners & 1) === ((corners >> (4 >> axis)) & 1)) continue;
            const [u, v] = [strides[(axis + 1) % 3], strides[(axis + 2) % 3]];
            const [a, b, c, d] = [vertexOf[index], vertexOf[index - u], vertexOf[index - u - v], vertexOf[index - v]];
            if (corners & 1) indices.push(a, b, c, a, c, d);
            else indices.push(a, c, b, a, d, c);
          }
        }
      }
    }
    const geometry = new BufferGeometry().setIndex(new BufferAttribute(new Uint32Array(indices), 1));
    return geometry.setAttribute("position", new BufferAttribute(new Float32Array(positions), 3));
  }
}

/** For each pattern of corners, the mean of the middles of the edges that the surface crosses. */
const MIDDLES: number[][] = Array.from({ length: 256 }, (_, corners) => {
  const edges = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((from) => [4, 2, 1].map((bit) => [from, from | bit]));
  const crossed = edges.filter(([from, to]) => ((corners >> from) & 1) !== ((corners >> to) & 1));
  return [4, 2, 1].map((bit) => crossed.flat().filter((corner) => corner & bit).length / (2 * crossed.length));
});

export class Stock {
  private readonly milled: Milled | null;

  constructor(private readonly run: Run) {
    this.milled = run.data.grid && new Milled(run.data.grid);
  }

  /** The geometry has normals only if it is smooth. */
  after(done: number): BufferGeometry {
    const { grid } = this.run.data;
    const isMilled = grid && (done > grid.from || grid.from === 0);
    return this.milled && isMilled ? this.milled.surface(done) : revolve(this.run.sectionAfter(done));
  }
}
