// The part after the operation in hand, drawn by the viewer's own parts, with the findings and the time.
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { clockText } from "../data";
import type { Run } from "../run";
import { Section } from "../section";
import { Solid } from "../solid";
import type { Remark, Row } from "./protocol";
import { RemarkList, severity } from "./remarks";
import type { Session } from "./session";
import { say } from "./words";

/** The count of moves up to the end of a row; in a loop, up to its last turn. */
function doneAfter({ moves }: Run, row: Row | undefined): number {
  if (!row) return moves.count;
  const lastMove = (wanted: (line: number) => boolean): number => {
    let count = moves.count;
    while (count > 0 && !wanted(moves.src[count - 1])) count--;
    return count;
  };
  return lastMove((line) => line >= row.line && line <= row.last_line) || lastMove((line) => line < row.line);
}

interface Shown { run: Run; row: Row | undefined; onPick: (line: number) => void }

function SectionView({ run, row, onPick }: Shown): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const view = useRef<{ section: Section; run: Run } | null>(null);
  useLayoutEffect(() => {
    if (!canvas.current) return;
    const shown = (view.current ??= { run, section: new Section(canvas.current, run, (move) => onPick(shown.run.moves.src[move])) });
    if (shown.run !== run) shown.section.load((shown.run = run));
    shown.section.show(doneAfter(run, row), 0, row?.line ?? 0);
  }, [run, row?.line]);
  return <div class="section"><canvas ref={canvas} aria-label={say("section")} data-volume={run.data.report.volume} /></div>;
}

function SolidView({ run, row, onPick }: Shown): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const view = useRef<{ solid: Solid; run: Run } | null>(null);
  useLayoutEffect(() => {
    try {
      if (holder.current) view.current = { run, solid: new Solid(holder.current, run, (move) => onPick(view.current?.run.moves.src[move] ?? 0)) };
    } catch {
      holder.current?.append(say("no_webgl"));
    }
    return () => view.current?.solid.close();
  }, []);
  useLayoutEffect(() => {
    if (!view.current) return;
    const { solid } = view.current;
    if (view.current.run !== run) solid.load((view.current.run = run));
    solid.machine.showFixtures(false);
    solid.show(doneAfter(run, row), 0);
    solid.paths.drawUpTo(0);
    solid.paths.mark(row?.line ?? 0);
  }, [run, row?.line]);
  return <div class="solid" ref={holder} />;
}

export function Verdict({ session }: { session: Session }): JSX.Element {
  const { remarks, trouble, isCurrent } = session.analysis;
  const errors = remarks.value.filter((remark) => remark.is_error).length + Number(trouble.value !== "");
  const warnings = remarks.value.filter((remark) => !remark.is_error).length;
  const text = errors + warnings > 0 ? say("findings", { errors, warnings }) : say(isCurrent.value ? "no_findings" : "working");
  return <span class={`verdict ${errors ? "error" : severity(remarks.value)}`} aria-busy={!isCurrent.value}>{text}</span>;
}

export function Part({ session, onPick }: { session: Session; onPick: (line: number, remark?: Remark) => void }): JSX.Element {
  const { section, solid, remarks, trouble } = session.analysis;
  const open = session.open.value;
  const row = session.outline.value?.rows.find((row) => open && "line" in open && row.line <= open.line && open.line <= row.last_line);
  const report = section.value?.data.report;
  const seconds = report?.calls.filter((call) => call.line === row?.line).reduce((sum, call) => sum + call.seconds, 0);
  return (
    <section class="part">
      <div class="bar">
        <h2>{row ? `${say("after", { title: row.title })}${seconds ? ` · ${clockText(seconds)}` : ""}` : say("finished")}</h2>
        {report && <span class="time">{say("time", { time: clockText(report.seconds) })}</span>}
        <Verdict session={session} />
      </div>
      {solid.value ? <SolidView key={solid.value.isLathe} run={solid.value} row={row} onPick={onPick} /> : <div class="solid" />}
      {section.value?.isLathe && section.value.sections.length > 0 && <SectionView run={section.value} row={row} onPick={onPick} />}
      {trouble.value && <p class="trouble" role="alert">{trouble.value}</p>}
      <RemarkList remarks={remarks.value} onPick={(remark) => onPick(remark.line, remark)} />
    </section>
  );
}
