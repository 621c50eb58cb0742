// Starts the editor on the program that the address or the command names.
import { type JSX, render } from "preact";
import { element } from "../dom";
import { served } from "./boot";
import { Messages } from "./dialog";
import { open, session } from "./files";
import { speak } from "./language";
import { report, textOf } from "./notices";
import { Start } from "./start";
import { isAtRisk, preferences } from "./storage";
import { language } from "./words";
import { Workspace } from "./workspace";

function App(): JSX.Element {
  return <>{session.value ? <Workspace key={session.value} session={session.value} /> : <Start />}<Messages /></>;
}

async function start(): Promise<void> {
  await speak((await preferences.get("language")) ?? language.value);
  const name = location.href.includes("#") ? decodeURIComponent(location.hash.slice(1)) : served?.file;
  if (name) await open(name).catch(report);
  render(<App />, element("#app"));
}

addEventListener("beforeunload", (event) => session.value?.work.hasChanged.value && (isAtRisk() || session.value.isBusy) && event.preventDefault());
start().catch((error: unknown) => element("#app").append(textOf(error)));
