// What the browser keeps. Each record has a version, and one of a newer release is left as it is.
import { createStore, del, get, keys, set, type UseStore } from "idb-keyval";
import { tell } from "./notices";
import { say } from "./words";

const VERSION = 1;

interface Versioned<T> { version: number; value: T }

const store = createStore("turnmill", "editor");
/** The records of this visit, for a browser that refuses to keep them. */
const unkept = new Map<string, unknown>();
const newer = new Set<string>();
let writing = 0;

const attempt = async <T>(work: (store: UseStore) => Promise<T>): Promise<T> => work(store);

/** Whether closing the page now could lose something. */
export const isAtRisk = (): boolean => unkept.size > 0 || writing > 0;

export class Shelf<T> {
  constructor(private readonly prefix: string) {}

  async names(): Promise<string[]> {
    const all = [...(await attempt(keys).catch(() => [])), ...unkept.keys()].map(String);
    return [...new Set(all)].filter((key) => key.startsWith(this.prefix)).map((key) => key.slice(this.prefix.length));
  }

  async get(name: string): Promise<T | undefined> {
    const key = this.prefix + name;
    if (unkept.has(key)) return unkept.get(key) as T;
    const record = await attempt((store) => get<Versioned<T>>(key, store)).catch(() => undefined);
    if (!record || record.version === VERSION) return record?.value;
    newer.add(key);
    tell(say("newer_store"), true);
  }

  async put(name: string, value: T): Promise<void> {
    const key = this.prefix + name;
    writing++;
    try {
      if (newer.has(key)) throw new Error();
      await set(key, { version: VERSION, value } satisfies Versioned<T>, store);
      unkept.delete(key);
    } catch {
      if (unkept.size === 0) tell(say("not_kept"), true);
      unkept.set(key, value);
    } finally {
      writing--;
    }
  }

  async remove(name: string): Promise<void> {
    unkept.delete(this.prefix + name);
    await attempt((store) => del(this.prefix + name, store)).catch(() => undefined);
  }
}

export const preferences = new Shelf<string>("preference\n");
