// The list of operations, the menu of new ones, and the form of the one in hand.
import { useSignal } from "@preact/signals";
import { Fragment, type JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import Sortable from "sortablejs";
import { FormView } from "./form";
import type { Form, Outline, Row } from "./protocol";
import { severity } from "./remarks";
import type { Session } from "./session";
import { say } from "./words";

interface Props { session: Session; outline: Outline }

/** Sortable moves the element; it is put back, since the list is drawn from the program. */
function makeSortable(list: HTMLElement, onMove: (line: number, before: number) => void): () => void {
  let home: Node | null = null;
  const lineOf = (item: Element | null): number => (item instanceof HTMLElement ? Number(item.dataset.line ?? lineOf(item.nextElementSibling)) : 1e9);
  const sortable = Sortable.create(list, {
    handle: ".grip",
    draggable: ".movable",
    forceFallback: true,
    onStart: ({ item }) => (home = item.nextSibling === Sortable.ghost ? null : item.nextSibling),
    onEnd: ({ item }) => {
      const [line, before] = [lineOf(item), lineOf(item.nextElementSibling)];
      list.insertBefore(item, home);
      onMove(line, before);
    },
  });
  return () => sortable.destroy();
}

function List({ session, outline, chosen, onAdd, onChoose }: Props & { chosen?: Row; onAdd: () => void; onChoose: (row: Row) => void }): JSX.Element {
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => (list.current ? makeSortable(list.current, (line, before) => void session.edit({ is: "move", line, before })) : undefined), [session]);
  useEffect(() => list.current?.querySelector(".chosen")?.scrollIntoView({ block: "nearest" }), [chosen?.line]);
  const remarks = session.analysis.remarks.value;
  const addsAt = outline.rows.findIndex((row) => row.line >= outline.adds_before);
  const add = <li class="adding"><button id="add" onClick={onAdd}>+ {say("add")}</button></li>;
  return (
    <ol class="rows" ref={list}>
      {outline.rows.map((row, at) => (
        <Fragment key={at}>
          {at === addsAt && add}
          <li data-line={row.line} class={[`is-${row.role}`, row.can_move && "movable", row === chosen && "chosen", severity(remarks.filter(({ line }) => line >= row.line && line <= row.last_line))].filter(Boolean).join(" ")}>
            <button onClick={() => onChoose(row)}>
              {row.role === "comment" ? row.details : <><b>{row.title}</b>{row.details && `, ${row.details}`}</>}
            </button>
            {row.can_move && <span class="grip" title={say("drag")}>⠿</span>}
          </li>
        </Fragment>
      ))}
      {addsAt < 0 && add}
    </ol>
  );
}

function Menu({ outline, onPick, onClose }: { outline: Outline; onPick: (entry: string) => void; onClose: () => void }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => box.current?.querySelector("button")?.focus(), []);
  return (
    <>
      <div class="bar"><h2>{say("add")}</h2><button onClick={onClose}>{say("cancel")}</button></div>
      <div class="menu" ref={box}>
        {outline.menu.map(({ title, entries }) => (
          <>
            <h3>{title}</h3>
            {entries.map((entry) => <button data-entry={entry.name} onClick={() => onPick(entry.name)}><b>{entry.title}</b><small>{entry.about}</small></button>)}
          </>
        ))}
      </div>
    </>
  );
}

/** A button with a picture, so that the bar fits a phone in any language. */
function Tool({ name, outline, ...button }: { name: string; outline: string; disabled?: boolean; onClick: () => void }): JSX.Element {
  return <button class="tool" aria-label={say(name)} title={say(name)} {...button}><svg viewBox="0 0 16 16"><path d={outline} /></svg></button>;
}

function Chosen({ session, outline, row, form, toCode }: Props & { row: Row; form: Form; toCode: () => void }): JSX.Element {
  const { line } = row;
  const at = outline.rows.indexOf(row);
  const [above, below] = [outline.rows[at - 1], outline.rows[at + 1]];
  const done = (): void => {
    document.getElementById("add")?.focus();
    void session.settled().then(() => session.rejected.value || session.show(null));
  };
  return (
    <>
      <div class="bar">
        <h2>{form.title}</h2>
        {row.can_move && <>
          <Tool name="up" outline="M8 14V2M3 7l5-5 5 5" disabled={!above?.can_move} onClick={() => session.edit({ is: "move", line, before: above.line })} />
          <Tool name="down" outline="M8 2v12M3 9l5 5 5-5" disabled={!below?.can_move} onClick={() => session.edit({ is: "move", line, before: below.last_line + 1 })} />
          <Tool name="copy" outline="M6 6h8v8H6zM3 10V3h7" onClick={() => session.edit({ is: "copy", line })} />
        </>}
        {row.can_delete && <Tool name="delete" outline="M2 4h12M6 4V2h4v2M4 4l1 10h6l1-10" onClick={() => session.edit({ is: "delete", line })} />}
        <button class="main" onClick={() => session.show(null)}>{say("done")}</button>
      </div>
      <FormView key={`${line} ${outline.rows.length}`} session={session} form={form} onDone={done}>
        {row.role === "code" && <button onClick={toCode}>{say("in_code")}</button>}
        {row.role === "m_codes" && <button onClick={() => session.edit({ is: "keep_m_codes", line })}>{say("keep_m_codes")}</button>}
      </FormView>
    </>
  );
}

export function Operations({ session, outline, toCode }: Props & { toCode: () => void }): JSX.Element {
  const isAdding = useSignal(false);
  const { form } = outline;
  const line = form && "line" in form.target ? form.target.line : 0;
  const row = outline.rows.find((row) => row.line === line);

  /** A phone's keyboard would hide the form, so only a mouse takes its user to the first field. */
  async function begin(opening: Promise<void>): Promise<void> {
    await opening;
    isAdding.value = false;
    await new Promise(requestAnimationFrame);
    const isElsewhere = !document.activeElement?.closest(".fields");
    if (isElsewhere && matchMedia("(pointer: fine)").matches) document.querySelector<HTMLElement>(".fields :is(input, select)")?.focus();
  }

  function choose({ line }: Row): void {
    session.show({ line });
    void begin(session.settled());
  }

  return (
    <div class={`operations ${isAdding.value || row ? "detailed" : ""}`}>
      <List session={session} outline={outline} chosen={row} onAdd={() => (isAdding.value = true)} onChoose={choose} />
      <div class="detail" onKeyDown={(event) => event.key === "Escape" && (isAdding.value ? (isAdding.value = false) : session.show(null))}>
        {isAdding.value ? (
          <Menu outline={outline} onClose={() => (isAdding.value = false)} onPick={(entry) => void begin(session.add(entry, outline.adds_before))} />
        ) : form && row ? (
          <Chosen session={session} outline={outline} row={row} form={form} toCode={toCode} />
        ) : (
          <p class="hint">{say("start_here")}</p>
        )}
      </div>
    </div>
  );
}
