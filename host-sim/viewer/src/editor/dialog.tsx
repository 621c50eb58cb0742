// Shows the notices and the questions.
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Question, notice, question } from "./notices";
import { say } from "./words";

function Dialog({ title, body, choices, answer }: Question): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const onKeyDown = (event: KeyboardEvent): void => void (event.key === "Enter" && event.target instanceof HTMLInputElement && (event.preventDefault(), answer(choices[0])));
  return (
    <dialog ref={dialog} onClose={() => answer(null)} onKeyDown={onKeyDown}>
      <h2>{title}</h2>
      {body}
      <div class="choices">
        <button onClick={() => answer(null)}>{say(choices.length ? "cancel" : "close")}</button>
        {choices.map((choice) => <button class="main" onClick={() => answer(choice)}>{say(choice)}</button>)}
      </div>
    </dialog>
  );
}

export function Messages(): JSX.Element {
  return (
    <>
      {question.value && <Dialog key={question.value} {...question.value} />}
      {notice.value && <p class={`notice ${notice.value.isError ? "error" : ""}`} role="status" onClick={() => (notice.value = null)}>{notice.value.text}</p>}
    </>
  );
}
