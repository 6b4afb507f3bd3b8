import { enforce, enforceExpansion, type Limits } from './limits.ts';

/** Counts what one dropped file unpacks to, through every layer: a zip of gzip files must not grow 200 times twice. */
export class Expansion {
  private unpacked = 0;
  private streamed = 0;

  constructor(
    private readonly limits: Limits,
    private readonly packed: number,
  ) {}

  /** Counts bytes that are written to scratch. */
  add(bytes: number): void {
    this.unpacked += bytes;
    enforceExpansion(this.limits, this.packed, this.unpacked);
  }

  /** Counts bytes that only stream through the engine, so that the file size limit does not apply. */
  addStreamed(bytes: number): void {
    this.streamed += bytes;
    if (this.streamed > this.limits.freeExpansionBytes)
      enforce(this.limits, 'expansion', this.streamed / this.packed);
  }
}
