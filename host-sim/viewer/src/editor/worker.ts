// The engine in a thread of its own. The first message is its compiled module, and the others are requests.

interface Exports { memory: WebAssembly.Memory; room(length: number): number; answer(): number; length(): number }

let engine: Promise<Exports>;

onmessage = async ({ data }: MessageEvent<WebAssembly.Module | string>): Promise<void> => {
  if (typeof data !== "string") {
    engine = WebAssembly.instantiate(data).then((instance) => instance.exports as unknown as Exports);
    return;
  }
  try {
    const { memory, room, answer, length } = await engine;
    const bytes = new TextEncoder().encode(data);
    // A call may move the memory, so it is looked at only afterwards.
    const request = room(bytes.length) >>> 0;
    new Uint8Array(memory.buffer, request).set(bytes);
    const reply = answer() >>> 0;
    postMessage(new TextDecoder().decode(new Uint8Array(memory.buffer, reply, length())));
  } catch (error) {
    reportError(error);
  }
};
