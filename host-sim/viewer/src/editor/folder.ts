// The files beside a program: those of its folder, or offline those that the browser keeps.
import { served } from "./boot";
import { download, fromBase64, toBase64 } from "./bytes";
import { request } from "./server";
import { Shelf } from "./storage";

export interface Content { bytes: string; version: string }

interface Folder {
  names(): Promise<string[]>;
  read(name: string): Promise<Content | undefined>;
  /** Writes nothing and gives null if the file is not of the `expected` version. */
  write(name: string, bytes: string, expected: string | null): Promise<Content | null>;
  /** The programs that the engine cannot read for itself. */
  programs(): Promise<Record<string, string>>;
}

export const isMachineFile = (name: string): boolean => /\.toml$/i.test(name);

const path = (name: string): string => `/files/${encodeURIComponent(name)}`;

const onDisk: Folder = {
  names: async () => (await request("/files")).json(),
  async read(name) {
    const response = await request(path(name));
    const version = response.headers.get("ETag");
    return version ? { bytes: toBase64(new Uint8Array(await response.arrayBuffer())), version } : undefined;
  },
  async write(name, bytes, expected) {
    const response = await request(path(name), { method: "PUT", body: fromBase64(bytes), headers: expected ? { "If-Match": expected } : {} });
    const version = response.headers.get("ETag");
    return version ? { bytes, version } : null;
  },
  programs: async () => ({}),
};

export const kept = new Shelf<Content>("file\n");

export async function keep(name: string, bytes: string): Promise<Content> {
  const content = { bytes, version: `${Date.now()}-${Math.random()}` };
  await kept.put(name, content);
  return content;
}

const inBrowser: Folder = {
  names: () => kept.names(),
  read: (name) => kept.get(name),
  async write(name, bytes, expected) {
    const old = await kept.get(name);
    if (old && old.bytes !== bytes && old.version !== expected) return null;
    // A browser may forget what it keeps, so the device gets the file too.
    download(name, fromBase64(bytes));
    return old?.bytes === bytes ? old : keep(name, bytes);
  },
  async programs() {
    const names = (await kept.names()).filter((name) => !isMachineFile(name));
    return Object.fromEntries(await Promise.all(names.map(async (name) => [name, (await kept.get(name))?.bytes ?? ""])));
  },
};

export const folder: Folder = served ? onDisk : inBrowser;
