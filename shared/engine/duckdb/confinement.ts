import { realpathSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { text } from '../../base/quote.ts';

/** All that a DuckDB may open, beside the folder that it spills to. */
export interface Allowed {
  files?: readonly string[];
  folders?: readonly string[];
}

/** DuckDB's own restrictions on files. They hold for all connections, and cannot be changed once they are set. */
export class Confinement {
  private readonly files: Set<string>;
  private readonly folders: readonly string[];
  private readonly realFolders: string[];

  constructor({ files = [], folders = [] }: Allowed) {
    this.files = new Set(files);
    this.folders = folders;
    this.realFolders = folders.map((folder) => join(realPath(folder), sep));
  }

  /** Whether it allows single files only, and no folder. */
  get listsFiles(): boolean {
    return this.folders.length === 0;
  }

  /** DuckDB follows symbolic links before it checks a path. */
  allows(file: string): boolean {
    if (this.files.has(file)) return true;
    const real = realPath(file);
    return this.realFolders.some((folder) => real.startsWith(folder));
  }

  /** The settings that stay open are those that each new connection makes for itself. */
  get sql(): string {
    return `SET allowed_paths = ${spellings([...this.files])};
      SET allowed_directories = ${spellings(this.folders)};
      SET allowed_configs = ['TimeZone', 'Calendar', 'errors_as_json'];
      SET enable_external_access = false;
      SET lock_configuration = true;`;
  }
}

/** DuckDB checks a path both as it is given, with its wildcards escaped, and as it is found. */
function spellings(paths: readonly string[]): string {
  return `[${[...new Set(paths.flatMap((path) => [path, escapeWildcards(path)]))].map(text)}]`;
}

export function escapeWildcards(path: string): string {
  return path.replace(/[[*?]/g, '[$&]');
}

/** The end of the path need not exist yet. */
function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}
