// A run, as the simulator writes it. Long arrays are base64 of little-endian numbers.

export type Triple = [number, number, number];
export enum Kind { Rapid, Feed, Thread, Probe }
export const COLOURS: Record<Kind, string> = ["#d9822b", "#1668c4", "#b0309c", "#178a4c"];

export interface Remark { severity: string; code: string; message: string; file: string; line: number; src?: number; move?: number }

export interface Report {
  machine: "lathe" | "mill";
  blocks: number;
  seconds: number;
  stock: string | null;
  stock_inferred: boolean;
  collisions: number;
  findings: Remark[];
  warnings: Remark[];
  touches: Triple[];
  blank_error: number[] | null;
  volume: number | null;
  calls: { line: number; name: string; seconds: number }[];
  tools: { number: number; description: string; assumed: boolean; seconds: number }[];
}

export interface Frame {
  name: string;
  level: number;
  file: string;
  line: number;
  first_block: number;
  blocks: number;
  arguments: Record<string, unknown>;
  locals: Record<string, unknown>;
  writes: Record<string, unknown>;
  calls: Frame[];
}

export type Pair = [number, number];

/** A part of the turret: from its face along Z, and from its axis outwards at an angle to the working tool. */
export interface Limb { station: { is_axial: boolean } | null; along: Pair; out: Pair; radius: number; angle: number }

/** `centre` leads from the tool's tip to the middle of the turret's face, in (Z, X). */
export interface Turret { centre: Pair; limbs: Limb[] }

/** A turning tool has outlines in (Z, X); a round one has a radius, and a chuck at some height with its own. */
export type Tool = { name: string; turret: Turret | null } & (
  | { outline: Pair[]; holder: Pair[]; centred: boolean }
  | { radius: number; point: number; ball: boolean; chuck: Pair | null }
);

interface Dated { after: number; outlines: string[] }

export interface Grid { origin: Triple; pitch: number; nodes: Triple; from: number; runs: string; before: string; after: string }

export interface RunData {
  name: string;
  lines: string[];
  bounds: [Triple, Triple] | null;
  moves: Record<"points" | "pointCount" | "kind" | "src" | "line" | "block" | "tool" | "clock" | "rates" | "position" | "shank", string> & { rotary: "A" | "B" | null };
  /** Empty unless the machine has drives. */
  speeds: Record<"seconds" | "feed" | "rpm", string>;
  tools: Tool[];
  sections: Dated[];
  lathe: { chuck: { body: string[]; jaws: string[]; count: number } | null; tailstock: Dated[] };
  /** The modal codes from so many moves on. */
  modes: [number, string][];
  /** For each cycle that is called, what its arguments mean. */
  meanings: Record<string, Record<string, string> | undefined>;
  grid: Grid | null;
  touches: number[];
  report: Report;
  calls: Frame;
}

function bytes(encoded: string): ArrayBuffer {
  const text = atob(encoded);
  const decoded = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) decoded[index] = text.charCodeAt(index);
  return decoded.buffer;
}

export const floats = (encoded: string): Float32Array => new Float32Array(bytes(encoded));
export const integers = (encoded: string): Uint32Array => new Uint32Array(bytes(encoded));

/** How many of the sorted values are at most `limit`. */
export function countUpTo(sorted: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function clockText(seconds: number): string {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
