// The page of an open program: its commands, its three tabs and the part.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { served } from "./boot";
import { Code } from "./code";
import { offerBoard, offerExports } from "./exports";
import { close, save, saveAs } from "./files";
import { LanguageChoice } from "./language";
import { question, report } from "./notices";
import { Operations } from "./operations";
import { Part } from "./part";
import { severity } from "./remarks";
import type { Session } from "./session";
import { Setup } from "./setup";
import { say } from "./words";

const TABS = ["operations", "setup", "code"] as const;

/** By the key's place, so that they work in any layout. */
function shortcut(session: Session, event: KeyboardEvent): void {
  const key = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
  const actions: Record<string, (() => Promise<unknown>) | undefined> = {
    s: () => save(session),
    z: () => session.step(event.shiftKey ? "redo" : "undo"),
    y: () => session.step("redo"),
  };
  const action = (event.ctrlKey || event.metaKey) && !event.altKey && !question.value && actions[key];
  if (!action) return;
  event.preventDefault();
  action().catch(report);
}

export function Workspace({ session }: { session: Session }): JSX.Element {
  const tab = useSignal<(typeof TABS)[number]>("operations");
  /** On a phone the part takes the tab's place. */
  const showsPart = useSignal(false);
  const { work } = session;
  const outline = session.outline.value;
  const { name } = work.program.value;
  useEffect(() => void (document.title = `${name} – turnmill`), [name]);
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => shortcut(session, event);
    addEventListener("keydown", listener);
    return () => removeEventListener("keydown", listener);
  }, [session]);

  function turnTo(next: typeof tab.value): void {
    if ((next === "setup") !== (tab.value === "setup")) session.show(next === "setup" ? { page: "blank" } : null);
    [tab.value, showsPart.value] = [next, false];
  }

  function goTo(line: number): void {
    turnTo(tab.value === "setup" ? "operations" : tab.value);
    session.show({ line });
  }

  return (
    <div class={`workspace ${showsPart.value ? "shows-part" : ""}`}>
      <header>
        <button onClick={() => close().catch(report)}>{say("files")}</button>
        <button class="name" title={say("save_as")} onClick={() => saveAs(session).catch(report)}>{name}{work.hasChanged.value && <span title={say("unsaved")}> •</span>}</button>
        <button aria-label={say("undo")} title={say("undo")} disabled={!work.canUndo.value} onClick={() => session.step("undo")}>↶</button>
        <button aria-label={say("redo")} title={say("redo")} disabled={!work.canRedo.value} onClick={() => session.step("redo")}>↷</button>
        <button class={work.hasChanged.value ? "main" : ""} onClick={() => save(session).catch(report)}>{say("save")}</button>
        <button onClick={() => offerExports(session)}>{say("export")}</button>
        {served && <button class="wide" onClick={() => offerBoard(session).catch(report)}>{say("board")}</button>}
        <span class="wide"><LanguageChoice /></span>
      </header>
      <nav class="tabs">
        {TABS.map((name) => <button aria-pressed={name === tab.value && !showsPart.value} onClick={() => turnTo(name)}>{say(name)}</button>)}
        <button class={`narrow ${severity(session.analysis.remarks.value)}`} aria-pressed={showsPart.value} onClick={() => (showsPart.value = true)}>{say("part")}</button>
      </nav>
      <main>
        {outline && tab.value === "operations" && <Operations session={session} outline={outline} toCode={() => turnTo("code")} />}
        {outline && tab.value === "setup" && <Setup session={session} outline={outline} />}
        {outline && tab.value === "code" && <Code session={session} outline={outline} />}
      </main>
      <Part session={session} onPick={goTo} />
    </div>
  );
}
