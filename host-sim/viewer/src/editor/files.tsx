// Opening and saving.
import { batch, signal } from "@preact/signals";
import { type NamedMachine, served } from "./boot";
import { toBase64 } from "./bytes";
import { lanes } from "./engine";
import { type Content, folder, isMachineFile, keep, kept } from "./folder";
import { choose, tell } from "./notices";
import type { MachineKind } from "./protocol";
import { Session } from "./session";
import { say } from "./words";
import { type Original, Work, drafts } from "./work";

const LARGEST_MIB = 16;

export const session = signal<Session | null>(null);

/** The address names the open program, so that a reload comes back to it. */
async function begin(work: Work | null): Promise<void> {
  const files = await folder.programs();
  session.value?.close();
  session.value = work && new Session(work, files);
  history.replaceState(null, "", `#${encodeURIComponent(work?.program.value.name ?? "")}`);
}

export async function close(): Promise<void> {
  await session.value?.settled();
  await begin(null);
}

async function decoded(name: string, { bytes, version }: Content): Promise<Original & { kind: MachineKind }> {
  return { name, bytes, version, ...(await lanes.editing.ask({ for: "decode", bytes })) };
}

const absent = (name: string, text = ""): Original => ({ name, bytes: "", version: null, text });

export const ownMachine = (kind: MachineKind): string => `turnmill-${kind}.toml`;

/** The editor's own file for a kind of machine starts as the built-in machine. */
async function readMachine(name: string): Promise<Original | undefined> {
  const content = await folder.read(name);
  const kind = (["lathe", "mill"] as const).find((kind) => ownMachine(kind) === name);
  return content ? decoded(name, content) : kind && absent(name, `version = 1\nkind = "${kind}"\n`);
}

/** The one named on the command line, the one that the program last had, or the editor's own. */
async function machineFor(kind: MachineKind, named: NamedMachine | null | undefined, last?: string): Promise<Original> {
  if (named && "copy" in named && named.copy !== null) return absent(named.name, named.copy);
  const name = named ? ("kind" in named ? ownMachine(named.kind) : named.name) : last;
  return (name ? await readMachine(name) : undefined) ?? ((await readMachine(ownMachine(kind))) as Original);
}

/** False if there is neither such a file nor unsaved work on one. */
export async function open(name: string): Promise<boolean> {
  const draft = await drafts.get(name);
  if (draft?.unsaved) {
    const { program, machine, state } = draft.unsaved;
    await begin(new Work(program, machine, state));
    tell(say("restored"));
    return true;
  }
  const content = await folder.read(name);
  const program = content && (await decoded(name, content));
  if (program) await begin(new Work(program, await machineFor(program.kind, served?.machine, draft?.machineName)));
  return program !== undefined;
}

async function freeName(wanted: string): Promise<string> {
  const names = await drafts.names();
  const unsaved = await Promise.all(names.map(async (name) => ((await drafts.get(name))?.unsaved ? [name] : [])));
  const taken = [...(await folder.names()), ...unsaved.flat()].map((name) => name.toLowerCase());
  for (let count = 1; ; count++) {
    const name = count === 1 ? wanted : wanted.replace(/(\.[^.]*)?$/, `-${count}$1`);
    if (!taken.includes(name.toLowerCase())) return name;
  }
}

async function beginNew(name: string, text: string, machine: Original): Promise<void> {
  await begin(new Work(absent(await freeName(name)), machine, { text, machine: machine.text, machineName: machine.name }));
}

export async function create(kind: MachineKind): Promise<void> {
  const { text } = await lanes.editing.ask({ for: "template", kind });
  const named = await machineFor(kind, served?.machine);
  const { kind: its } = await lanes.editing.about({ name: "", text, machine: named.text, files: {} }, { is: "outline", open: null, focused: null });
  await beginNew(served?.file ?? "part.mpf", text, its === kind ? named : await machineFor(kind, null));
}

export async function startSecondSetUp(first: Session): Promise<void> {
  if (!(await save(first))) return;
  const text = await lanes.solid.about({ ...first.project(), files: await folder.programs() }, { is: "second_set_up" });
  await beginNew(first.work.program.value.name.replace(/(\.[^.]*)?$/, "-2.mpf"), text, first.work.machine.value);
}

export async function useMachine({ work }: Session, name: string): Promise<void> {
  const machine = await readMachine(name);
  if (!machine) return;
  const state = { ...work.state.value, machine: machine.text, machineName: name };
  await lanes.editing.about({ name: "", text: "", machine: machine.text, files: {} }, { is: "explain", line: 1 });
  work.knowMachine(machine);
  work.change(state);
}

/** Takes files of the device into the browser, and opens the first program among them. */
export async function bringIn(files: File[]): Promise<void> {
  let first: string | undefined;
  for (const file of files) {
    const { name } = file;
    if (file.size > LARGEST_MIB << 20) throw new Error(say("too_large", { name, size: LARGEST_MIB }));
    const [bytes, old, draft] = [toBase64(new Uint8Array(await file.arrayBuffer())), await kept.get(name), await drafts.get(name)];
    if (old?.bytes !== bytes) {
      if ((old || draft?.unsaved) && !(await choose(say("replace_kept", { name }), ["overwrite"]))) continue;
      await Promise.all([keep(name, bytes), drafts.remove(name)]);
    }
    if (!isMachineFile(name)) first ??= name;
  }
  if (first) await open(first);
}

/** What the file holds afterwards, which is another's text if its user has taken that; null if they have given up. */
async function write(original: Original, text: string, mayTakeTheirs: boolean): Promise<Original | null> {
  const { name } = original;
  const isSame = original.version !== null && text === original.text;
  const bytes = isSame ? original.bytes : await lanes.editing.ask({ for: "encode", original: original.bytes, text });
  for (let expected = original.version; ; ) {
    const written = await folder.write(name, bytes, expected);
    if (written) return { name, text, ...written };
    const theirs = await folder.read(name);
    const choice = await choose(say("conflict", { name }), mayTakeTheirs ? ["take_theirs", "overwrite"] : ["overwrite"]);
    if (choice === null) return null;
    if (choice === "take_theirs" && theirs) return decoded(name, theirs);
    expected = theirs?.version ?? null;
  }
}

/** True if what is on the page has been written. */
export async function save(open: Session, name = open.work.program.value.name): Promise<boolean> {
  const { work } = open;
  await open.settled();
  const [state, old] = [work.state.value, work.program.value];
  const program = await write(name === old.name ? old : { ...old, name, version: null }, state.text, name === old.name);
  if (!program) return false;
  batch(() => {
    work.program.value = program;
    if (program.text !== state.text) open.replace({ ...work.state.value, text: program.text });
  });
  history.replaceState(null, "", `#${encodeURIComponent(name)}`);
  if (name !== old.name) await drafts.remove(old.name);
  const machine = work.machineHasChanged.value ? await write(work.machine.value, state.machine, true) : work.machine.value;
  if (!machine) return false;
  work.knowMachine(machine);
  if (machine.text !== state.machine) work.change({ ...work.state.value, machine: machine.text });
  const isWritten = program.text === state.text && machine.text === state.machine;
  if (isWritten) tell(say("saved"));
  return isWritten;
}

export async function saveAs(open: Session): Promise<void> {
  let { name } = open.work.program.value;
  const input = <input aria-label={say("name")} defaultValue={name} autofocus onInput={(event) => (name = event.currentTarget.value.trim())} />;
  if (!(await choose(say("save_as"), ["save"], input)) || !name) return;
  const holdsOtherWork = name !== open.work.program.value.name && (await drafts.get(name))?.unsaved;
  if (!holdsOtherWork || (await choose(say("replace_kept", { name }), ["overwrite"]))) await save(open, name);
}
