// The first page: a new part, or one of the programs at hand.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { served } from "./boot";
import { bringIn, create, open } from "./files";
import { folder, isMachineFile, kept } from "./folder";
import { LanguageChoice } from "./language";
import { choose, report } from "./notices";
import { say } from "./words";
import { drafts } from "./work";

const NO_PROGRAM = /\.(part|json|html?|svg|stl|png|jpe?g|pdf|zip|md|dxf|ste?p)$/i;

interface Listed { name: string; isUnsaved: boolean }

async function list(): Promise<Listed[]> {
  const unsaved = (await Promise.all((await drafts.names()).map(async (name) => ((await drafts.get(name))?.unsaved ? [name] : [])))).flat();
  const saved = (await folder.names()).filter((name) => !isMachineFile(name) && !NO_PROGRAM.test(name));
  return [...new Set([...unsaved, ...saved])].map((name) => ({ name, isUnsaved: unsaved.includes(name) }));
}

export function Start(): JSX.Element {
  const programs = useSignal<Listed[]>([]);
  const refresh = (): Promise<void> => list().then((found) => void (programs.value = found), report);
  useEffect(() => void refresh(), []);

  async function forget({ name, isUnsaved }: Listed): Promise<void> {
    if (!(await choose(say(isUnsaved ? "discard_question" : "forget_question", { name }), ["yes"]))) return;
    await Promise.all([drafts.remove(name), isUnsaved || kept.remove(name)]);
    await refresh();
  }

  return (
    <main class="start">
      <h1>turnmill <LanguageChoice /></h1>
      <p>{say("welcome")}</p>
      <div class="choices">
        <button class="main" onClick={() => create("lathe").catch(report)}>{say("new_lathe")}</button>
        <button class="main" onClick={() => create("mill").catch(report)}>{say("new_mill")}</button>
        {!served && <label class="button">{say("from_device")}<input type="file" multiple onChange={({ currentTarget }) => bringIn([...(currentTarget.files ?? [])]).then(refresh, report)} /></label>}
      </div>
      {programs.value.length > 0 && <h3>{say(served ? "in_folder" : "in_browser")}</h3>}
      <ol class="rows">
        {programs.value.map((program) => (
          <li>
            <button onClick={() => open(program.name).catch(report)}><b>{program.name}</b>{program.isUnsaved && `, ${say("unsaved")}`}</button>
            {(program.isUnsaved || !served) && <button class="forget" aria-label={say(program.isUnsaved ? "discard" : "forget")} onClick={() => forget(program)}>×</button>}
          </li>
        ))}
      </ol>
    </main>
  );
}
