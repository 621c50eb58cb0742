// What the page is told when it is made: by `turnmill edit`, or by the build of the offline file.
import { element } from "../dom";
import type { MachineKind } from "./protocol";

/** `copy` is the text of a machine file that lies outside the folder. */
export type NamedMachine = { kind: MachineKind } | { name: string; copy: string | null };

interface Served { folder: string; file: string | null; machine: NamedMachine | null }

/** `engine` is the WebAssembly module, gzipped and in base64. */
const data: Served | { engine: string } = JSON.parse(element("#data").textContent ?? "");

export const served: Served | null = "folder" in data ? data : null;
export const engineModule: string | null = "engine" in data ? data.engine : null;
