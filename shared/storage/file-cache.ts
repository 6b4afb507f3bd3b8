import { mkdirSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { newTempFolder, removeQuietly } from './temp-folder.ts';

interface Cached {
  file: string;
  size: number;
  borrowers: number;
  filled: Promise<void>;
}

export interface CachedFile {
  file: string;
  /** Settles once the file is whole. */
  filled: Promise<void>;
  /** To be called once, after `filled` has settled. */
  giveBack(): void;
}

/** Local copies of immutable files, in a temporary folder that goes when the process ends. */
export class FileCache {
  /** The least recently used first. */
  private readonly files = new Map<string, Cached>();
  private bytes = 0;
  private slots = 0;
  private folder: string | undefined;

  /** The file keeps its name, which queries can see. `fill` runs only if there is no copy yet. */
  lend(key: string, name: string, fill: (file: string) => Promise<void>): CachedFile {
    const cached = this.files.get(key) ?? this.admit(key, name, fill);
    this.files.delete(key);
    this.files.set(key, cached);
    cached.borrowers++;
    return { file: cached.file, filled: cached.filled, giveBack: () => void cached.borrowers-- };
  }

  /** Borrowed files stay, even where they alone exceed the size. */
  shrinkTo(bytes: number): void {
    for (const [key, cached] of this.files) {
      if (this.bytes <= bytes) return;
      if (cached.borrowers === 0) this.evict(key, cached);
    }
  }

  private admit(key: string, name: string, fill: (file: string) => Promise<void>): Cached {
    this.folder ??= newTempFolder('cache');
    const file = join(this.folder, String(this.slots++), name);
    mkdirSync(dirname(file), { recursive: true });
    const filled = fill(file)
      .then(async () => {
        cached.size = (await stat(file)).size;
        this.bytes += cached.size;
      })
      .catch((error: unknown) => {
        this.evict(key, cached);
        throw error;
      });
    const cached: Cached = { file, size: 0, borrowers: 0, filled };
    return cached;
  }

  private evict(key: string, cached: Cached): void {
    this.files.delete(key);
    this.bytes -= cached.size;
    removeQuietly(dirname(cached.file));
  }
}
