import { setImmediate } from "node:timers/promises";

const SLICE_MS = 4;

/** Lets long work give way to keystrokes: `if (pace.due) await pace.rest()`. */
export class Pace {
  private since = performance.now();

  get due(): boolean {
    return performance.now() - this.since > SLICE_MS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.since = performance.now();
  }
}
