// The choice of language, which the browser keeps.
import type { JSX } from "preact";
import { lanes } from "./engine";
import { report } from "./notices";
import { preferences } from "./storage";
import { language, say, vocabulary } from "./words";

export async function speak(code: string): Promise<void> {
  language.value = code;
  vocabulary.value = await lanes.editing.ask({ for: "vocabulary" });
  const { languages } = vocabulary.value;
  if (languages.every(({ value }) => value !== code)) language.value = languages[0].value;
  document.documentElement.lang = language.value;
}

export function LanguageChoice(): JSX.Element {
  const choose = (code: string): void => void Promise.all([speak(code), preferences.put("language", code)]).catch(report);
  return (
    <select aria-label={say("language")} value={language.value} onChange={(event) => choose(event.currentTarget.value)}>
      {vocabulary.value.languages.map(({ value, label }) => <option value={value}>{label}</option>)}
    </select>
  );
}
