// What the program does, worked out behind the typing: first its refusals, then the section, and last the solid.
import { computed, signal } from "@preact/signals";
import { Run } from "../run";
import { lanes } from "./engine";
import { latestOnly } from "./latest";
import { textOf } from "./notices";
import type { Project, Remark } from "./protocol";

/** The solid starts when the keys have rested so many milliseconds, as it would slow the section down. */
const REST = 300;

export class Analysis {
  private readonly refusals = signal<Remark[]>([]);
  private readonly findings = signal<Remark[]>([]);
  readonly section = signal<Run | null>(null);
  readonly solid = signal<Run | null>(null);
  /** What keeps the program from being simulated at all. */
  readonly trouble = signal("");
  readonly isCurrent = signal(false);
  readonly remarks = computed(() => [...this.refusals.value, ...this.findings.value].sort((a, b) => a.line - b.line));
  private readonly quickly = latestOnly();
  private readonly slowly = latestOnly();
  private newest: Project | null = null;

  start(project: Project): void {
    this.newest = project;
    this.isCurrent.value = false;
    this.quickly(this.step(project, async () => {
      const refusals = await lanes.section.about(project, { is: "check" });
      if (project !== this.newest) return;
      this.refusals.value = refusals;
      const { run } = await lanes.section.about(project, { is: "simulate", milling: false });
      this.section.value = new Run(run);
      setTimeout(() => project === this.newest && this.slowly(this.step(project, () => this.finish(project))), REST);
    }));
  }

  private async finish(project: Project): Promise<void> {
    const { run, remarks } = await lanes.solid.about(project, { is: "simulate", milling: true });
    if (project === this.newest) [this.solid.value, this.findings.value, this.trouble.value, this.isCurrent.value] = [new Run(run), remarks, "", true];
  }

  private step(project: Project, work: () => Promise<void>): () => Promise<void> {
    return async () => {
      try {
        if (project === this.newest) await work();
      } catch (error) {
        if (project !== this.newest) return;
        [this.section.value, this.solid.value, this.findings.value, this.trouble.value, this.isCurrent.value] = [null, null, [], textOf(error), true];
      }
    };
  }

  /** Waits until the remarks are those of the newest text. */
  settled(): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.isCurrent.subscribe((isCurrent) => isCurrent && queueMicrotask(() => resolve(stop())));
    });
  }

  stop(): void {
    this.newest = null;
  }
}
