// One field of a form: a number, a choice, or a text with a list to pick from.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { folder, isMachineFile } from "./folder";
import type { Field, Named, Offers, Remark, Target } from "./protocol";
import { severity } from "./remarks";
import type { Session } from "./session";
import { say, vocabulary } from "./words";

const MOST_OFFERS = 30;

export const idOf = (field: string): string => `field-${field}`;

const plain = (text: string): string => text.toLowerCase().replace(/[×х]/g, "x").replace(/м(?=\d)/g, "m").replace(/,/g, ".");

function matching(offers: Named[], typed: string): Named[] {
  const words = plain(typed).split(/\s+/);
  return offers.filter(({ value, label }) => words.every((word) => plain(`${value} ${label}`).includes(word))).slice(0, MOST_OFFERS);
}

async function offered(list: Offers): Promise<Named[]> {
  return list === "files" ? (await folder.names()).filter((name) => !isMachineFile(name)).map((value) => ({ value, label: "" })) : vocabulary.value[list];
}

interface Props { session: Session; target: Target; field: Field; remarks: Remark[]; moveOn: (by: number) => void }

export function FieldView({ session, target, field, remarks, moveOn }: Props): JSX.Element {
  const { input, name } = field;
  /** What is being typed, which the program may not hold yet. */
  const draft = useSignal<string | null>(null);
  const offers = useSignal<Named[]>([]);
  const marked = useSignal(-1);
  const control = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const seen = session.undos.peek();
    return session.undos.subscribe((undos) => undos !== seen && (draft.value = null));
  }, []);
  const value = draft.value ?? field.value;
  const rejected = session.rejected.value?.field === name ? session.rejected.value : null;
  const listed = matching(offers.value, draft.value ?? "");

  /** The field shows the program's value again once the typing in it is over and taken. */
  const settle = (text: string | null): Promise<void> => session.settled().then(() => void (draft.value === text && (draft.value = null)));

  function enter(text: string): void {
    [draft.value, marked.value] = [text, -1];
    void session.set(target, name, text);
  }

  function pick(text: string): void {
    enter(text);
    offers.value = [];
    void settle(text);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const by = ({ Enter: 1, ArrowDown: 1, ArrowUp: -1 } as Record<string, number | undefined>)[event.key];
    const sideways = ({ ArrowRight: 1, ArrowLeft: -1 } as Record<string, number | undefined>)[event.key];
    if (event.altKey || event.isComposing) return;
    if (input.is === "choice" && sideways) {
      const at = input.options.findIndex((option) => option.value === value);
      pick(input.options[(at + sideways + input.options.length) % input.options.length].value);
    } else if (!by) {
      return;
    } else if (event.key !== "Enter" && draft.value !== null && listed.length > 0) {
      marked.value = Math.max(0, Math.min(listed.length - 1, marked.value + by));
    } else {
      if (listed[marked.value]) pick(listed[marked.value].value);
      moveOn(by);
    }
    event.preventDefault();
  }

  function onFocus(): void {
    session.focus(name);
    control.current?.select();
    if (input.is === "text" && input.offers) void offered(input.offers).then((list) => document.activeElement === control.current && (offers.value = list), () => undefined);
  }

  function onBlur(): void {
    [offers.value, marked.value] = [[], -1];
    void settle(draft.value);
  }

  const shared = { id: idOf(name), onFocus, onBlur, onKeyDown, "aria-invalid": rejected !== null || severity(remarks) === "error" };
  const keepFocus = (event: Event): void => event.preventDefault();
  return (
    <div class={`field ${input.is} ${rejected ? "error" : severity(remarks)}`}>
      <label for={idOf(name)}>{field.label}{field.range && session.focused.value === name && <small>{field.range}</small>}</label>
      {input.is === "choice" ? (
        <select {...shared} value={value} onChange={(event) => pick(event.currentTarget.value)}>
          {input.options.map((option) => <option value={option.value}>{option.label}</option>)}
        </select>
      ) : (
        <span class="entry">
          {/* A phone's number pad has no minus. */}
          {input.is === "number" && input.signed && (
            <button type="button" class="sign" tabIndex={-1} aria-label={say("sign")} onMouseDown={keepFocus} onClick={() => (control.current?.focus(), enter(value.startsWith("-") ? value.slice(1) : `-${value}`))}>±</button>
          )}
          <input {...shared} ref={control} value={value} inputMode={input.is === "text" ? "text" : input.whole ? "numeric" : "decimal"} enterkeyhint="next" autocomplete="off" autocapitalize="off" spellcheck={false} onInput={(event) => enter(event.currentTarget.value)} />
          {input.is === "number" && <span class="unit">{field.unit}</span>}
        </span>
      )}
      {listed.length > 0 && (
        <ul class="offers" role="listbox" tabIndex={-1} onMouseDown={keepFocus}>
          {listed.map((offer, at) => <li role="option" aria-selected={at === marked.value} ref={(item) => void (at === marked.value && item?.scrollIntoView({ block: "nearest" }))} onClick={() => pick(offer.value)}><b>{offer.value}</b> {offer.label}</li>)}
        </ul>
      )}
      {rejected && listed.length === 0 && <p class="refusal" role="alert">{draft.value === null && rejected.text ? `“${rejected.text}”: ` : ""}{rejected.reason}</p>}
      {!rejected && remarks.slice(0, 1).map((remark) => <p class="refusal" role="alert">{remark.message}</p>)}
    </div>
  );
}
