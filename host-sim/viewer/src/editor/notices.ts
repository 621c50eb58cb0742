// What the editor tells its user, and what it asks.
import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { NoServer } from "./server";
import { say } from "./words";

export const notice = signal<{ text: string; isError: boolean } | null>(null);

export function tell(text: string, isError = false): void {
  const told = (notice.value = { text, isError });
  if (!isError) setTimeout(() => notice.value === told && (notice.value = null), 4000);
}

export const textOf = (error: unknown): string => (error instanceof NoServer ? say("no_server") : error instanceof Error ? error.message : String(error));

export const report = (error: unknown): void => tell(textOf(error), true);

/** `choices` are keys of the page's words; Enter in a field chooses the first. */
export interface Question { title: string; body?: ComponentChildren; choices: string[]; answer(choice: string | null): void }

export const question = signal<Question | null>(null);

/** Null if it is closed without a choice. */
export function choose(title: string, choices: string[], body?: ComponentChildren): Promise<string | null> {
  question.value?.answer(null);
  return new Promise((resolve) => {
    const answer = (choice: string | null): void => {
      if (question.value?.answer === answer) question.value = null;
      resolve(choice);
    };
    question.value = { title, body, choices, answer };
  });
}
