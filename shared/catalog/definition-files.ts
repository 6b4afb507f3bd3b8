import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fingerprint } from '../base/fingerprint.ts';
import type { Environment } from '../base/settings.ts';
import { ProjectFiles } from './project-files.ts';

/** The folders of a project that say what a run does. */
export const definitionFolders = ['pipelines', 'transformers', 'sources', 'macros', 'seeds'];

/** Tests and prose change nothing in a lake. */
const isInert = (file: string): boolean => /^pipelines\/[^/]+\/tests\/|\.md$/i.test(file);

/**
 * A fingerprint of each file of definitions, by its path, and of each setting that overrides a var, by its
 * name. Line endings do not count, since git changes them between machines.
 */
export function definitionFingerprints(dir: string, env: Environment): Record<string, string> {
  const files = new ProjectFiles(dir);
  const texts = definitionFolders
    .flatMap((folder) => files.below(folder))
    .filter((file) => !isInert(file))
    .map((file) => [file, readFileSync(join(dir, file), 'latin1').replaceAll('\r\n', '\n')]);
  const vars = Object.entries(env).filter(([name, value]) => name.startsWith('MILLRACE_VAR_') && value);
  return Object.fromEntries([...texts, ...vars].map(([name, text]) => [name, fingerprint(text)]));
}
