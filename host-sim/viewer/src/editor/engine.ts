// The way to the engine: the server's, or the same one in WebAssembly.
import { engineModule } from "./boot";
import { fromBase64 } from "./bytes";
import type { Ask, Edited, Named, Opened, Outline, Project, Question, Remark, Request, Simulated, Vocabulary, Written } from "./protocol";
import { request } from "./server";
import { language } from "./words";

declare const WORKER: string;

interface Answers { vocabulary: Vocabulary; template: Opened; decode: Opened; encode: string; about: unknown }
interface Findings { outline: Outline; edit: Edited; check: Remark[]; simulate: Simulated; translate: Written; post: Written; explain: Named[]; second_set_up: string }

/** The engine has understood the request, and refuses it. */
export class Refusal extends Error {}

async function compile(packed: string): Promise<WebAssembly.Module> {
  const unpacked = new Blob([fromBase64(packed)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

const compiled = engineModule === null ? null : compile(engineModule);

/** Answers one request after another. Slow work has lanes of its own, so that typing never waits for it. */
class Lane {
  private worker: Worker | null = null;
  private last: Promise<unknown> = Promise.resolve();

  async ask<A extends Ask>(ask: A): Promise<Answers[A["for"]]> {
    const body = JSON.stringify({ language: language.peek(), ask } satisfies Request);
    const sent = this.last.then(() => this.send(body));
    this.last = sent.catch(() => undefined);
    const reply: { answer: Answers[A["for"]] } | { error: string } = JSON.parse(await sent);
    if ("error" in reply) throw new Refusal(reply.error);
    return reply.answer;
  }

  about<Q extends Question>(project: Project, question: Q): Promise<Findings[Q["is"]]> {
    return this.ask({ for: "about", project, question }) as Promise<Findings[Q["is"]]>;
  }

  private async send(body: string): Promise<string> {
    if (!compiled) return (await request("/engine", { method: "POST", body })).text();
    const worker = (this.worker ??= await startWorker(compiled));
    return new Promise((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<string>) => resolve(data);
      worker.onerror = (error) => {
        error.preventDefault();
        worker.terminate();
        this.worker = null;
        reject(new Error(error.message));
      };
      worker.postMessage(body);
    });
  }
}

async function startWorker(module: Promise<WebAssembly.Module>): Promise<Worker> {
  const worker = new Worker(URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" })));
  worker.postMessage(await module);
  return worker;
}

export const lanes = { editing: new Lane(), section: new Lane(), solid: new Lane() };
