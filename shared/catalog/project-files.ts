import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../base/decode-text.ts';
import type { SqlText } from './job.ts';
import { reject } from './problems.ts';
import { parseYaml, type YamlFile } from './yaml-file.ts';

export const isYaml = (file: string): boolean => /\.ya?ml$/i.test(file);
export const isSql = (file: string): boolean => /\.sql$/i.test(file);

/** A folder of definitions. Files are named relative to it, with `/`, as messages show them. */
export class ProjectFiles {
  constructor(readonly dir: string) {}

  isFolder(folder: string): boolean {
    return statSync(join(this.dir, folder), { throwIfNoEntry: false })?.isDirectory() ?? false;
  }

  has(file: string): boolean {
    return statSync(join(this.dir, file), { throwIfNoEntry: false })?.isFile() ?? false;
  }

  /** What lies directly in a folder, sorted, less hidden names. */
  children(folder: string): string[] {
    if (!this.isFolder(folder)) return [];
    return readdirSync(join(this.dir, folder))
      .filter((child) => !child.startsWith('.'))
      .sort()
      .map((child) => `${folder}/${child}`);
  }

  /** Every file at any depth. */
  below(folder: string): string[] {
    return this.isFolder(folder) ? this.walk(folder) : [];
  }

  /** The listing tells folders from files, so only a link needs a further look. */
  private walk(folder: string): string[] {
    return readdirSync(join(this.dir, folder), { withFileTypes: true })
      .filter(({ name }) => !name.startsWith('.'))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const child = `${folder}/${entry.name}`;
        return entry.isDirectory() || (!entry.isFile() && this.isFolder(child)) ? this.walk(child) : child;
      });
  }

  text(file: string): string {
    const text = decodeText(readFileSync(join(this.dir, file)));
    // Read on, a `Café` saved in a legacy code page would silently match nothing.
    const line = text.split('\n').findIndex((each) => each.includes('\uFFFD')) + 1;
    return line > 0 ? reject({ file, line }, 'this line is not valid UTF-8. Save the file as UTF-8') : text;
  }

  yaml(file: string): YamlFile {
    return parseYaml(file, this.text(file));
  }

  sql(file: string): SqlText {
    return { file, line: 1, sql: this.text(file) };
  }
}
