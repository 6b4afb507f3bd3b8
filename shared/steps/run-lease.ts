import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '../base/clock.ts';
import type { Pipeline } from '../catalog/project.ts';
import { isLeaseHeld, takeLease } from '../lake/lease.ts';
import type { Workspace } from '../workspace.ts';

const POLL_MS = 250;

/** Waiting counts against a step's time limit, so a run waits no longer than this share of it in all. */
const SHARE_OF_LIMIT = 0.25;

/**
 * Lets one `millrace run` at a time work on a pipeline. It is taken at the first work, so a run with nothing
 * to do writes nothing. A run that finds it held waits and then plans again, so it needs no wake-up.
 */
export class RunLease {
  private giveBack: (() => Promise<void>) | undefined;
  private trying: Promise<void> | undefined;
  private lastWaitEnded = -Infinity;
  private patienceMs: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly pipeline: Pipeline,
  ) {
    this.patienceMs = pipeline.settings.timeout_minutes * MINUTE_MS * SHARE_OF_LIMIT;
  }

  /**
   * Takes the lease, or waits for its holder. True if the run has waited since a plan was made, by
   * `performance.now()`: the holder may have done that work, so the caller plans again and asks again.
   */
  async hasWaited(plannedAt: number): Promise<boolean> {
    if (!this.giveBack && this.patienceMs > 0 && this.lastWaitEnded <= plannedAt) {
      this.trying ??= this.takeOrWait().finally(() => {
        this.trying = undefined;
      });
      await this.trying;
    }
    return this.lastWaitEnded > plannedAt;
  }

  async release(): Promise<void> {
    await this.giveBack?.();
  }

  private async takeOrWait(): Promise<void> {
    const { lake, progress } = this.workspace;
    const name = `${this.pipeline.name}/run`;
    await lake.recordFormat();
    this.giveBack = await takeLease(lake, name);
    if (this.giveBack) return;
    progress(`waiting for another run of ${this.pipeline.name}`);
    const deadline = performance.now() + this.patienceMs;
    do await sleep(POLL_MS);
    while (performance.now() < deadline && (await isLeaseHeld(lake, name)));
    lake.dropPrefetched();
    this.lastWaitEnded = performance.now();
    this.patienceMs = deadline - this.lastWaitEnded;
  }
}
