// Requests to `turnmill edit`.

export class NoServer extends Error {}

/** A refusal is thrown, but for a changed file, which the caller asks its user about. */
export async function request(path: string, options: RequestInit = {}): Promise<Response> {
  const response = await fetch(path + location.search, options).catch(() => Promise.reject(new NoServer()));
  if (!response.ok && response.status !== 412) throw new Error(await response.text());
  return response;
}
