interface Branch<T> {
  next: Map<string, Branch<T>>;
  value?: T;
}

/** Records that use their data as keys would otherwise fill the memory. */
const MOST_KEYS = 20_000;

/** Keeps what was worked out from a record's keys, since a file's records have few different lists of them. */
export class ShapeCache<T> {
  private root: Branch<T> = { next: new Map() };
  private size = 0;

  constructor(private readonly compute: (keys: string[]) => T) {}

  get(keys: string[]): T {
    if (this.size > MOST_KEYS) [this.root, this.size] = [{ next: new Map() }, 0];
    let branch = this.root;
    for (const key of keys) {
      let next = branch.next.get(key);
      if (!next) {
        next = { next: new Map() };
        // A copy, since a slice keeps alive all of the text that it was cut from.
        branch.next.set(structuredClone(key), next);
        this.size++;
      }
      branch = next;
    }
    branch.value ??= this.compute(keys);
    return branch.value;
  }
}
