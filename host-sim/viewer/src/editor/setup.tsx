// The set-up: the blank, and the pages of the machine file.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { ownMachine, startSecondSetUp, useMachine } from "./files";
import { folder, isMachineFile } from "./folder";
import { FormView } from "./form";
import { report } from "./notices";
import type { Outline } from "./protocol";
import type { Session } from "./session";
import { say, vocabulary } from "./words";

export function Setup({ session, outline }: { session: Session; outline: Outline }): JSX.Element {
  const files = useSignal<string[]>([]);
  useEffect(() => void folder.names().then((names) => (files.value = names.filter(isMachineFile)), report), []);
  const { form } = outline;
  const page = form && "page" in form.target ? form.target.page : null;
  const { machineName } = session.work.state.value;
  const own = { [ownMachine("lathe")]: say("lathe"), [ownMachine("mill")]: say("mill") };
  const names = new Set([...Object.keys(own), machineName, ...files.value]);
  return (
    <div class="setup">
      <div class="side">
        <nav>
          {vocabulary.value.pages.map(([name, title]) => <button aria-pressed={name === page} onClick={() => session.show({ page: name })}>{title}</button>)}
        </nav>
        <label>
          {say("machine")}
          <select value={machineName} onChange={({ currentTarget }) => useMachine(session, currentTarget.value).catch((error) => ((currentTarget.value = machineName), report(error)))}>
            {[...names].map((name) => <option value={name}>{own[name] ?? name}</option>)}
          </select>
        </label>
      </div>
      <div class="detail">
        {form && page && (
          <FormView key={page} session={session} form={form}>
            {page === "blank" ? (
              <>
                <button onClick={() => startSecondSetUp(session).catch(report)}>{say("second_set_up")}</button>
                <p class="about">{say("second_note")}</p>
              </>
            ) : (
              <p class="about">{say("machine_note", { name: machineName })}</p>
            )}
          </FormView>
        )}
      </div>
    </div>
  );
}
