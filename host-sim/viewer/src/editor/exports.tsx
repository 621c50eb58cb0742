// The program in another dialect, as plain G-code, or on a board.
import { download } from "./bytes";
import { lanes } from "./engine";
import { choose, question, report, tell } from "./notices";
import type { Remark, Written } from "./protocol";
import { RemarkList } from "./remarks";
import { request } from "./server";
import type { Session } from "./session";
import { say } from "./words";

export const DIALECTS = [
  { name: "fanuc", title: "Fanuc", extension: "nc" },
  { name: "siemens", title: "Siemens", extension: "mpf" },
  { name: "axioma", title: "AxiOMA", extension: "axioma" },
];
const POSTS = { linuxcnc: "LinuxCNC", grblhal: "grblHAL", grbl: "grbl", fanuc: "Fanuc" };

async function textOf({ text, remarks }: Written): Promise<string | null> {
  if (text === null) await choose(say("not_translated"), [], <RemarkList remarks={remarks} />);
  return text;
}

/** The texts that the present one has been translated from, so that looking at another dialect changes nothing. */
let translations = new Map<string, string>();

export async function switchDialect(session: Session, dialect: string): Promise<void> {
  await session.settled();
  const [state, from] = [session.work.state.value, session.outline.value?.dialect ?? ""];
  if (translations.get(from) !== state.text) translations = new Map([[from, state.text]]);
  const text = translations.get(dialect) ?? (await textOf(await lanes.section.about(session.project(state), { is: "translate", dialect })));
  if (text === null || session.work.state.value !== state) return;
  translations.set(dialect, text);
  session.replace({ ...state, text });
}

/** A program leaves the editor with a collision only if its user has seen it. */
async function isCleared(session: Session, more: Remark[] = []): Promise<boolean> {
  const { analysis } = session;
  await session.settled();
  await analysis.settled();
  const remarks = [...analysis.remarks.value.filter((remark) => remark.is_error), ...more];
  if (remarks.length === 0 && !analysis.trouble.value) return true;
  return (await choose(say("go_on"), ["yes"], <>{analysis.trouble.value}<RemarkList remarks={remarks} /></>)) !== null;
}

export function offerExports(session: Session): void {
  const stem = session.work.program.value.name.replace(/\.[^.]*$/, "");
  const button = (title: string, name: string, write: () => Promise<Written>) => {
    const run = async (): Promise<void> => {
      question.value?.answer(null);
      await session.settled();
      const written = await write();
      const text = await textOf(written);
      if (text !== null && (await isCleared(session, written.remarks))) download(name, text);
    };
    return <button type="button" onClick={() => run().catch(report)}>{title}</button>;
  };
  void choose(say("export"), [], <>
    <fieldset class="choices">
      <legend>{say("with_cycles")}</legend>
      {DIALECTS.map(({ name, title, extension }) => button(title, `${stem}.${extension}`, () => lanes.section.about(session.project(), { is: "translate", dialect: name })))}
    </fieldset>
    <fieldset class="choices">
      <legend>{say("plain")}</legend>
      {Object.entries(POSTS).map(([format, title]) => button(title, `${stem}-${format}.nc`, () => lanes.section.about(session.project(), { is: "post", format })))}
    </fieldset>
  </>);
}

export async function offerBoard(session: Session): Promise<void> {
  const ports: string[] = await (await request("/ports")).json();
  let [port] = ports;
  if (port === undefined) return tell(say("no_ports"), true);
  const body = <>
    <p>{say("board_note")}</p>
    <select aria-label={say("port")} onChange={(event) => (port = event.currentTarget.value)}>{ports.map((name) => <option>{name}</option>)}</select>
  </>;
  if (!(await choose(say("board"), ["upload"], body)) || !(await isCleared(session))) return;
  const { name, text } = session.project();
  tell(say("working"));
  const response = await request("/board", { method: "POST", body: JSON.stringify({ port, name, text, dialect: session.outline.value?.dialect }) });
  await choose(say("uploaded", { name: await response.json() }), []);
}
