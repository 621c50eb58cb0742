// A program and its machine file as they are being edited, with undo. Each change is kept in the browser at once.
import { batch, computed, signal } from "@preact/signals";
import { served } from "./boot";
import { Shelf } from "./storage";

/** A file as it was last read or written. One that is not there yet has no version. */
export interface Original { name: string; bytes: string; version: string | null; text: string }

export interface State { text: string; machine: string; machineName: string }

/** All that is needed to go on after a reload. A program without changes keeps only its machine's name. */
export interface Draft { machineName: string; unsaved: { state: State; program: Original; machine: Original } | null }

export const drafts = new Shelf<Draft>(`draft\n${served?.folder ?? ""}\n`);

const MOST_UNDOS = 200;

export class Work {
  readonly state;
  readonly program;
  private readonly machines;
  private readonly past = signal<State[]>([]);
  private readonly future = signal<State[]>([]);
  readonly canUndo = computed(() => this.past.value.length > 0);
  readonly canRedo = computed(() => this.future.value.length > 0);
  readonly machine = computed(() => this.machines.value[this.state.value.machineName]);
  readonly machineHasChanged = computed(() => this.state.value.machine !== this.machine.value.text);
  readonly hasChanged = computed(() => this.state.value.text !== this.program.value.text || this.machineHasChanged.value);

  constructor(program: Original, machine: Original, state: State = { text: program.text, machine: machine.text, machineName: machine.name }) {
    this.program = signal(program);
    this.machines = signal({ [machine.name]: machine });
    this.state = signal(state);
  }

  /** A step that Undo takes back. */
  change(state: State): void {
    if (isSame(state, this.state.value)) return;
    batch(() => {
      this.past.value = [...this.past.value.slice(-MOST_UNDOS), this.state.value];
      this.future.value = [];
      this.state.value = state;
    });
  }

  /** Puts this in place of the step that has led from `base`, so that an entry of many keys is one step. */
  amend(base: State, state: State): void {
    batch(() => {
      if (this.past.value.at(-1) === base) [this.past.value, this.state.value] = [this.past.value.slice(0, -1), base];
      this.change(state);
    });
  }

  undo(): void {
    this.shift(this.past, this.future);
  }

  redo(): void {
    this.shift(this.future, this.past);
  }

  private shift(from: typeof this.past, to: typeof this.past): void {
    const state = from.value.at(-1);
    if (state) batch(() => ([from.value, to.value, this.state.value] = [from.value.slice(0, -1), [...to.value, this.state.value], state]));
  }

  knowMachine(machine: Original): void {
    this.machines.value = { ...this.machines.value, [machine.name]: machine };
  }

  get draft(): Draft {
    const [state, program, machine] = [this.state.value, this.program.value, this.machine.value];
    return { machineName: state.machineName, unsaved: this.hasChanged.value ? { state, program, machine } : null };
  }
}

const isSame = (one: State, other: State): boolean => one.text === other.text && one.machine === other.machine && one.machineName === other.machineName;
