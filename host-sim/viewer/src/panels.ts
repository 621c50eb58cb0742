// The call tree and the findings.
import { type Frame, clockText, countUpTo } from "./data";
import { make } from "./dom";
import { moves, page } from "./shown";

const MOST_CALLS = 500;

export const shown = (value: unknown): string => (typeof value === "number" ? String(Math.round(value * 1e4) / 1e4) : JSON.stringify(value));

function values(title: string, named: Record<string, unknown>): HTMLElement[] {
  const list = Object.entries(named).map(([name, value]) => `${name}=${shown(value)}`);
  return list.length ? [make("p", "", `${title}: ${list.join(", ")}`)] : [];
}

/** A frame's calls are built when it is first opened. */
export function callTree(frame: Frame, onPick: (done: number) => void): HTMLElement {
  const summary = make("summary", "", `${frame.name} `, make("span", "", `level ${frame.level}${frame.line ? `, line ${frame.line}` : ""}, ${frame.blocks} blocks`));
  const details = make("details", "", summary);
  summary.addEventListener("click", () => onPick(countUpTo(moves.block, frame.first_block + frame.blocks - 1)));
  details.addEventListener("toggle", () => {
    details.append(...values("arguments", frame.arguments), ...values("locals", frame.locals), ...values("writes", frame.writes));
    details.append(...frame.calls.slice(0, MOST_CALLS).map((call) => callTree(call, onPick)));
    if (frame.calls.length > MOST_CALLS) details.append(make("p", "", `… and ${frame.calls.length - MOST_CALLS} more calls`));
  }, { once: true });
  return details;
}

export function findings(onMove: (move: number) => void, onLine: (line: number) => void): HTMLElement[] {
  const { report } = page;
  const rows = [...report.findings, ...report.warnings].slice(0, 1000).map((remark) => {
    const row = make("p", remark.severity, make("b", "", `Line ${remark.line} ${remark.code} `), remark.message);
    row.addEventListener("click", () => (remark.move === undefined ? onLine(remark.line) : onMove(remark.move)));
    return row;
  });
  const labelled = (numbers: number[]): string => numbers.map((value, index) => "XYZABC"[index] + value.toFixed(4)).join(" ");
  return [
    ...(rows.length ? rows : [make("p", "", "No collisions and no warnings.")]),
    ...(report.blank_error ? [make("p", "", make("b", "", "Blank error "), labelled(report.blank_error))] : []),
    ...report.tools.map((tool) => make("p", "", make("b", "", `T${tool.number} `), `${tool.description}${tool.assumed ? " (assumed)" : ""}, ${clockText(tool.seconds)}`)),
    ...report.touches.slice(0, 1000).map((touch) => make("p", "", `Touch at ${labelled(touch)}`)),
  ];
}
