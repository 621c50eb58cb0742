// Work of which only the newest counts.

/** Runs one job at a time. Of those that arrive meanwhile, only the last is run. */
export function latestOnly(): (job: () => Promise<void>) => void {
  let [isBusy, waiting]: [boolean, (() => Promise<void>) | null] = [false, null];
  return async (job) => {
    waiting = job;
    if (isBusy) return;
    isBusy = true;
    while (waiting) {
      const next: () => Promise<void> = waiting;
      waiting = null;
      await next().catch(reportError);
    }
    isBusy = false;
  };
}
