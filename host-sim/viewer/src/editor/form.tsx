// A form: its drawing, its fields, and what is wrong with it.
import { type ComponentChildren, Fragment, type JSX } from "preact";
import { useRef } from "preact/hooks";
import { DrawingView } from "./drawing";
import { FieldView, idOf } from "./field";
import type { Form } from "./protocol";
import { RemarkList } from "./remarks";
import type { Session } from "./session";

interface Props { session: Session; form: Form; onDone?: () => void; children?: ComponentChildren }

export function FormView({ session, form, onDone, children }: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const { target, fields } = form;
  const lines = "line" in target ? [target.line, target.line + form.code.split("\n").length - 1] : [0, 0];
  const remarks = session.analysis.remarks.value.filter(({ line }) => line >= lines[0] && line <= lines[1]);
  const general = remarks.filter((remark) => fields.every((field) => field.name !== remark.field));

  /** A choice may bring other fields, so the next is looked for once it has been taken. */
  async function moveOn(from: string, by: number, waits: boolean): Promise<void> {
    if (waits) await session.settled().then(() => new Promise(requestAnimationFrame));
    const controls = [...(box.current?.querySelectorAll<HTMLElement>("input, select") ?? [])];
    const next = controls.findIndex((control) => control.id === idOf(from)) + by;
    if (next === controls.length) onDone?.();
    else controls[next]?.focus();
  }

  return (
    <div class="form" ref={box}>
      {form.drawing && <DrawingView drawing={form.drawing} field={fields.find((field) => field.name === session.focused.value)} onPick={(name) => document.getElementById(idOf(name))?.focus()} />}
      {general.length > 0 && <RemarkList remarks={general} />}
      <div class="fields">
        <p class="about">{form.about}</p>
        {fields.map((field) => (
          <Fragment key={field.name}>
            {field.head && <h3>{field.head}</h3>}
            <FieldView session={session} target={target} field={field} remarks={remarks.filter((remark) => remark.field === field.name)} moveOn={(by) => void moveOn(field.name, by, field.input.is === "choice" && session.isBusy)} />
          </Fragment>
        ))}
        {form.code && <pre>{form.code}</pre>}
        {children}
      </div>
    </div>
  );
}
