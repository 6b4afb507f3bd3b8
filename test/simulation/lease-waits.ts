import type { Turns } from './turns.ts';

/** A lease expires after ten seconds. A wait for a dead holder may take those, and the rest of one step of the clock. */
const STEP_SECONDS = 6;
const MOST_SECONDS = 12;

/**
 * Holds back the runs that poll the command line's lease, until it is given back or nobody else can move.
 * Only then does time pass, so the seconds that a run waits are those that a dead holder has cost it.
 */
export class LeaseWaits {
  private readonly moving = new Set<object>();
  private readonly parked = new Map<object, () => void>();
  private seconds = 0;

  constructor(
    private readonly turns: Turns,
    private readonly pass: (seconds: number) => void,
  ) {}

  join(instance: object) {
    this.moving.add(instance);
    this.turns.join(instance);
  }

  leave(instance: object) {
    this.moving.delete(instance);
    this.turns.leave(instance);
    if (this.moving.size > 0 || this.parked.size === 0) return;
    this.seconds += STEP_SECONDS;
    this.pass(STEP_SECONDS);
    this.wake();
  }

  /** False if the same holder has been waited for too long. */
  async poll(instance: object) {
    await new Promise<void>((go) => {
      this.parked.set(instance, go);
      this.leave(instance);
    });
    return this.seconds <= MOST_SECONDS;
  }

  /** The lease was taken, or given back. */
  changed() {
    this.seconds = 0;
    this.wake();
  }

  private wake() {
    for (const [instance, go] of this.parked) {
      this.join(instance);
      go();
    }
    this.parked.clear();
  }
}
