// The page's own words, which the engine supplies in the chosen language.
import { signal } from "@preact/signals";
import type { Vocabulary } from "./protocol";

export const language = signal(navigator.language.split("-")[0]);

export const vocabulary = signal<Vocabulary>({ languages: [], page: {}, pages: [], tools: [], threads: [] });

export function say(key: string, values: Record<string, string | number> = {}): string {
  return (vocabulary.value.page[key] ?? key).replace(/\{(\w+)\}/g, (_, name: string) => String(values[name]));
}
