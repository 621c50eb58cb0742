// One open program: its edits in order, its outline, and the form that is open.
import { effect, signal, untracked } from "@preact/signals";
import { Analysis } from "./analysis";
import { Refusal, lanes } from "./engine";
import { report, textOf } from "./notices";
import type { Edit, Memo, Outline, Project, Target } from "./protocol";
import { Shelf } from "./storage";
import { language } from "./words";
import { type State, type Work, drafts } from "./work";

const memos = new Shelf<Record<string, Memo["values"]>>("remembered\n");

/** Keys in the code that follow within so many milliseconds are one step for Undo. */
const ONE_STEP = 800;

/** What is being typed into one field. Each key is applied to the `base`, so that a half-typed value leaves no trace. */
interface Entry { field: string; text: string; base?: State; result?: State }

export class Session {
  readonly analysis = new Analysis();
  readonly outline = signal<Outline | null>(null);
  readonly open = signal<Target | null>(null);
  readonly focused = signal<string | null>(null);
  /** An entry that could not be taken. Its field keeps the value that it had. */
  readonly rejected = signal<{ field: string; text: string; reason: string } | null>(null);
  /** Counts the steps back and forth, after which a field forgets what was being typed. */
  readonly undos = signal(0);
  /** Counts the changes after which a line's number may mean another row. */
  private layout = 0;
  private outlinedLayout = 0;
  private outlined = "";
  private edits = 0;
  private entry: Entry | null = null;
  private typed: { base: State; result: State; at: number } | null = null;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly effects: (() => void)[];

  constructor(readonly work: Work, private readonly files: Project["files"]) {
    this.effects = [
      effect(() => void drafts.put(work.program.value.name, work.draft)),
      effect(() => {
        const [project] = [this.project(work.state.value), language.value];
        untracked(() => this.analysis.start(project));
      }),
      effect(() => {
        void [work.state.value, this.open.value, this.focused.value, language.value];
        void this.settled();
      }),
    ];
  }

  get isBusy(): boolean {
    return this.edits > 0;
  }

  close(): void {
    this.effects.forEach((stop) => stop());
    this.analysis.stop();
  }

  project({ text, machine }: State = this.work.state.peek(), runs = true): Project {
    return { name: this.work.program.peek().name, text, machine, files: runs ? this.files : {} };
  }

  /** Runs a job after those before it, and brings the outline up to date after it. */
  private inTurn(job: () => Promise<void>): Promise<void> {
    const done = this.queue.then(job).then(() => this.refresh()).catch(report);
    this.queue = done;
    return done;
  }

  /** Waits until all that has been typed is in the program. */
  settled(): Promise<void> {
    return this.inTurn(async () => undefined);
  }

  private async refresh(): Promise<void> {
    const [state, open, focused, layout] = [this.work.state.peek(), this.open.peek(), this.focused.peek(), this.layout];
    const asked = JSON.stringify([state, open, focused, language.peek()]);
    if (asked !== this.outlined) this.outline.value = await lanes.editing.about(this.project(state, false), { is: "outline", open, focused });
    [this.outlined, this.outlinedLayout] = [asked, layout];
  }

  show(target: Target | null): void {
    [this.entry, this.rejected.value, this.focused.value, this.open.value] = [null, null, null, target];
  }

  focus(field: string): void {
    [this.entry, this.focused.value] = [null, field];
  }

  /** What a field holds after a key or a choice. */
  set(target: Target, field: string, text: string): Promise<void> {
    const entry = (this.entry = this.entry?.field === field ? Object.assign(this.entry, { text }) : { field, text });
    return this.onRows(async () => {
      if (entry.text !== text) return;
      const before = this.work.state.peek();
      const base = entry.base && entry.result === before ? entry.base : before;
      const edited = await lanes.editing.about(this.project(base, false), { is: "edit", edit: { is: "set", target, field, entry: text } }).catch((error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
        return textOf(error);
      });
      if (this.work.state.peek() !== before) return;
      this.work.amend(base, typeof edited === "string" ? base : { ...base, text: edited.text, machine: edited.machine });
      Object.assign(entry, { base, result: this.work.state.peek() });
      if (typeof edited === "string") this.rejected.value = { field, text, reason: edited };
      else if (this.rejected.peek()?.field === field) this.rejected.value = null;
      await this.refresh();
      void this.remember(this.outline.peek()?.form?.memo);
    });
  }

  private async remember(memo: Memo | null | undefined): Promise<void> {
    if (memo) await memos.put("values", { ...(await memos.get("values")), [memo.key]: memo.values });
  }

  /** A job that names lines of the outline is dropped if they have since come to mean other rows. */
  private onRows(job: () => Promise<void>): Promise<void> {
    const layout = this.outlinedLayout;
    this.edits++;
    return this.inTurn(async () => (layout === this.layout ? job() : undefined)).finally(() => this.edits--);
  }

  edit(edit: Edit): Promise<void> {
    return this.onRows(async () => {
      const before = this.work.state.peek();
      const { text, machine, line } = await lanes.editing.about(this.project(before), { is: "edit", edit });
      if (this.work.state.peek() !== before) return;
      const wasOpen = this.open.peek() !== null;
      this.replace({ ...before, text, machine });
      this.show(line === null || (edit.is === "move" && !wasOpen) ? null : { line });
    });
  }

  async add(entry: string, before: number): Promise<void> {
    await this.edit({ is: "add", entry, before, remembered: (await memos.get("values")) ?? {} });
  }

  replace(state: State): void {
    this.layout++;
    this.work.change(state);
  }

  /** The whole text, after a key in the code. */
  type(text: string): void {
    const [now, at] = [this.work.state.peek(), performance.now()];
    const base = this.typed?.result === now && at - this.typed.at < ONE_STEP ? this.typed.base : now;
    this.layout++;
    this.work.amend(base, { ...now, text });
    this.typed = { base, result: this.work.state.peek(), at };
  }

  step(way: "undo" | "redo"): Promise<void> {
    return this.inTurn(async () => {
      const lines = (): number => this.work.state.peek().text.split("\n").length;
      const [before, open] = [lines(), this.open.peek()];
      this.layout++;
      this.work[way]();
      this.undos.value++;
      [this.entry, this.rejected.value] = [null, null];
      if (lines() !== before && open && "line" in open) this.show(null);
    });
  }
}
