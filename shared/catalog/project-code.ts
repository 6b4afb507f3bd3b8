import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, type Place } from '../base/errors.ts';
import { fingerprint } from '../base/fingerprint.ts';
import { Problems, reject } from './problems.ts';
import type { ProjectFiles } from './project-files.ts';

/** In the schema of what a project's TypeScript exports: a function, and a schema of its own. */
export const exportedFunction = z.custom((value) => typeof value === 'function', 'expected a function');
export const exportedSchema = z.instanceof(z.ZodObject, { error: 'expected z.object({ … })' });

/** The TypeScript modules below one of a project's folders. */
export function modulesIn(files: ProjectFiles, folder: string): string[] {
  return files.below(folder).filter((file) => /(?<!\.d|\.test|\.spec)\.ts$/.test(file));
}

/** A module may call anything in its folder, so this changes with any file there. */
export function codeRevision(files: ProjectFiles, folder: string): string {
  return fingerprint(
    files
      .below(folder)
      .map((file) => [file, readFileSync(join(files.dir, file), 'latin1').replaceAll('\r', '')]),
  );
}

/** Runs a folder's modules, and hands `take` each default export, or each item of one that is a list. */
export async function loadExports(
  files: ProjectFiles,
  folder: string,
  provided: Record<string, unknown>,
  take: (exported: unknown, place: Place) => void,
): Promise<void> {
  const { createJiti } = await import('jiti');
  const jiti = createJiti(import.meta.url, {
    // A long-lived host must see an edit, and a function app's folder is read-only.
    moduleCache: false,
    fsCache: false,
    interopDefault: false,
    // These need no installing in the project, and must be the very classes that Millrace uses.
    virtualModules: { zod: await import('zod'), ...provided },
  });
  const problems = new Problems();
  for (const file of modulesIn(files, folder)) {
    await problems.attempt(async () => {
      const exports = await jiti
        .import<{ default?: unknown }>(join(files.dir, file))
        .catch((error: unknown) => reject(placeOf(error, file), messageOf(error).split('\n')[0] ?? ''));
      const [before = ''] = files.text(file).split(/^export default/m);
      for (const exported of [exports.default ?? []].flat())
        take(exported, { file, line: before.split('\n').length });
    });
  }
  problems.throwIfAny();
}

function placeOf(error: unknown, file: string): Place {
  const trace = (error instanceof Error ? `${error.message}\n${error.stack}` : '').replaceAll('\\', '/');
  return { file, line: Number.parseInt(trace.split(`${file}:`)[1] ?? '', 10) || 1 };
}
