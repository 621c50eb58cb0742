// The program as text, with its errors marked and the meaning of the line under the cursor.
import { defaultKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { Annotation, type Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { effect, useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { lanes } from "./engine";
import { DIALECTS, switchDialect } from "./exports";
import { latestOnly } from "./latest";
import { report } from "./notices";
import type { Named, Outline, Remark } from "./protocol";
import { RemarkList, inFull } from "./remarks";
import type { Session } from "./session";
import { language, say } from "./words";

/** Marks a change that comes from the program, and not from the keys. */
const fromProgram = Annotation.define<true>();

const COLOURS = HighlightStyle.define([
  { tag: tags.comment, color: "#66727f" },
  { tag: tags.keyword, color: "#1668c4", fontWeight: "600" },
  { tag: tags.string, color: "#178a4c" },
]);

/** Colours only: what a line means is the engine's to say. */
function colouring(dialect: () => string | undefined): StreamLanguage<unknown> {
  const comments: Record<string, RegExp> = { fanuc: /^\([^)]*\)?/, siemens: /^;.*/, axioma: /^(\/\/.*|\/\*.*?(\*\/|$))/ };
  return StreamLanguage.define({
    token(stream) {
      if (stream.match(comments[dialect() ?? "fanuc"])) return "comment";
      if (stream.match(/^"[^"]*"?/)) return "string";
      if (stream.match(/^([GM]\d+(\.\d)?|[A-Z_]{2}\w*)/i)) return "keyword";
      stream.next();
      return null;
    },
  });
}

function marks(remarks: Remark[], text: Text): Diagnostic[] {
  return remarks.filter(({ line }) => line <= text.lines).map((remark) => {
    const line = text.line(remark.line);
    const column = Math.min(remark.column, line.length);
    const length = (column > 0 && /^.[^\s,()[\];]*/.exec(line.text.slice(column))?.[0].length) || line.length - column;
    return { from: line.from + column, to: line.from + column + length, severity: remark.is_error ? "error" : "warning", message: inFull(remark) };
  });
}

/** Only what differs is replaced, so that the cursor and the scroll stay. */
function follow(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  if (old === text) return;
  let [from, tail] = [0, 0];
  const shorter = Math.min(old.length, text.length);
  while (from < shorter && old[from] === text[from]) from++;
  while (tail < shorter - from && old[old.length - 1 - tail] === text[text.length - 1 - tail]) tail++;
  view.dispatch({ changes: { from, to: old.length - tail, insert: text.slice(from, text.length - tail) }, annotations: fromProgram.of(true) });
}

export function Code({ session, outline }: { session: Session; outline: Outline }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const help = useSignal<Named[]>([]);
  const open = session.open.value;
  const line = open && "line" in open ? open.line : 0;

  useLayoutEffect(() => {
    const view = new EditorView({
      doc: session.work.state.peek().text,
      parent: holder.current ?? undefined,
      extensions: [
        lineNumbers(), lintGutter(), highlightActiveLine(), highlightSpecialChars(), EditorView.lineWrapping, keymap.of(defaultKeymap),
        colouring(() => session.outline.peek()?.dialect), syntaxHighlighting(COLOURS),
        EditorView.contentAttributes.of({ "aria-label": say("code") }),
        EditorView.updateListener.of(({ docChanged, selectionSet, state, transactions }) => {
          if (docChanged && !transactions.some((change) => change.annotation(fromProgram))) session.type(state.doc.toString());
          if (selectionSet) session.show({ line: state.doc.lineAt(state.selection.main.head).number });
        }),
      ],
    });
    const explaining = latestOnly();
    const later = (work: () => void): void => queueMicrotask(() => view.dom.isConnected && work());
    const stops = [
      effect(() => {
        void session.work.state.value;
        later(() => follow(view, session.work.state.peek().text));
      }),
      effect(() => {
        const remarks = session.analysis.remarks.value;
        later(() => view.dispatch(setDiagnostics(view.state, marks(remarks, view.state.doc))));
      }),
      effect(() => {
        const [target, state] = [session.open.value, session.work.state.value, language.value];
        if (!target || !("line" in target)) return;
        later(() => {
          const { doc, selection } = view.state;
          if (doc.lineAt(selection.main.head).number !== target.line && target.line <= doc.lines) view.dispatch({ selection: { anchor: doc.line(target.line).from }, scrollIntoView: true });
        });
        explaining(async () => void (help.value = await lanes.editing.about(session.project(state, false), { is: "explain", line: target.line }).catch(() => [])));
      }),
    ];
    return () => [...stops, () => view.destroy()].forEach((stop) => stop());
  }, [session]);

  return (
    <div class="code">
      <nav class="bar">
        {DIALECTS.map(({ name, title }) => <button aria-pressed={name === outline.dialect} onClick={() => switchDialect(session, name).catch(report)}>{title}</button>)}
      </nav>
      <div class="text" ref={holder} />
      <div class="help">
        <RemarkList remarks={session.analysis.remarks.value.filter((remark) => remark.line === line)} />
        {line && help.value.length ? help.value.map(({ value, label }) => <p><b>{value}</b> {label}</p>) : <p class="about">{say("help_here")}</p>}
      </div>
    </div>
  );
}
