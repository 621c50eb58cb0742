// A form's drawing. The marks of the field in hand stand out, with its value.
import type { JSX } from "preact";
import type { Pair } from "../data";
import type { Drawing, Field, Figure, Item } from "./protocol";

const [WIDTH, HEIGHT] = [320, 190];

function onArc([x, y, radius]: number[], degrees: number): Pair {
  const angle = (degrees * Math.PI) / 180;
  return [x + radius * Math.cos(angle), y - radius * Math.sin(angle)];
}

const dot = (x: number, y: number, radius: number): string => `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** Its class, its path, and where its value is written. */
function trace(figure: Figure): [string, string, Pair | null] {
  if ("size" in figure) return ["size", `M${figure.size.join(" ")}`, [(figure.size[0] + figure.size[2]) / 2, (figure.size[1] + figure.size[3]) / 2]];
  if ("level" in figure) return ["level", `M${figure.level.join(" ")}`, [figure.level[2], figure.level[3]]];
  if ("point" in figure) return ["point", dot(...figure.point, 4), figure.point];
  if ("dots" in figure) return ["dots", figure.dots.map((x, at) => (at % 2 ? "" : dot(x, figure.dots[at + 1], 6))).join(""), [figure.dots[0], figure.dots[1]]];
  if ("angle" in figure) {
    const [x, y, radius, from, to] = figure.angle;
    return ["angle", `M${x} ${y}L${onArc(figure.angle, from)}A${radius} ${radius} 0 0 0 ${onArc(figure.angle, to)}Z`, onArc(figure.angle, (from + to) / 2)];
  }
  const [[name, path]] = Object.entries(figure);
  return [name, path, null];
}

export function DrawingView({ drawing, field, onPick }: { drawing: Drawing; field: Field | undefined; onPick: (name: string) => void }): JSX.Element {
  const isActive = (item: Item): boolean => field !== undefined && item.fields.includes(field.name);
  const items = [...drawing.items.filter((item) => !isActive(item)), ...drawing.items.filter(isActive)];
  const anchor = items.filter(isActive).map((item) => trace(item.figure)[2]).find(Boolean);
  const [a, b, c, d, e, f] = drawing.matrix;
  const text = field?.input.is === "number" ? `${field.unit.startsWith("Ø") ? "Ø" : ""}${field.value.slice(0, 16)}${field.unit === "°" ? "°" : ""}` : "";
  const margin = 4 + 4.5 * text.length;
  return (
    <svg class="drawing" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden="true">
      <marker id="arrow" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto-start-reverse"><path d="M0 1L10 5L0 9Z" /></marker>
      {items.map((item) => {
        const [name, path] = trace(item.figure);
        const state = isActive(item) ? "active" : item.fields.length ? "idle" : "";
        return <path class={`${name} ${state}`} d={path} transform={item.upright ? undefined : `matrix(${drawing.matrix})`} onClick={() => item.fields.length && onPick(item.fields[0])} />;
      })}
      {anchor && <text x={Math.max(margin, Math.min(WIDTH - margin, a * anchor[0] + c * anchor[1] + e))} y={Math.max(13, b * anchor[0] + d * anchor[1] + f - 8)}>{text}</text>}
    </svg>
  );
}
