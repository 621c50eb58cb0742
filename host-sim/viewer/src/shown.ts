// The one run that the viewer's page holds.
import type { RunData } from "./data";
import { element } from "./dom";
import { Run } from "./run";

export const page: RunData = JSON.parse(element("#data").textContent ?? "");
export const run = new Run(page);
export const { moves, speeds } = run;
