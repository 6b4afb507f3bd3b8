/** Short enough that rows which have been erased do not linger in an instance's memory. */
const LIFETIME_MS = 60_000;

/** Keeps values for a minute, up to a total size. A key must stand for the value's identity, never just its name. */
export class MemoryCache<T> {
  /** The oldest first. */
  private readonly entries = new Map<string, { value: T; size: number; timer: NodeJS.Timeout }>();
  private size = 0;

  constructor(
    private readonly capacity: number,
    private readonly sizeOf: (value: T) => number,
  ) {}

  async get(key: string, compute: () => Promise<T>): Promise<T> {
    const known = this.entries.get(key);
    if (known) return known.value;
    const value = await compute();
    const size = this.sizeOf(value);
    // One large value must not push out all the small ones.
    if (size > this.capacity / 8) return value;
    this.delete(key);
    this.entries.set(key, { value, size, timer: setTimeout(() => this.delete(key), LIFETIME_MS).unref() });
    this.size += size;
    for (const oldest of this.entries.keys()) {
      if (this.size <= this.capacity) break;
      this.delete(oldest);
    }
    return value;
  }

  private delete(key: string): void {
    const entry = this.entries.get(key);
    clearTimeout(entry?.timer);
    this.size -= entry?.size ?? 0;
    this.entries.delete(key);
  }
}
