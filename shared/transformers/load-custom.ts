import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as zod from 'zod';
import { messageOf, type Place } from '../base/errors.ts';
import { fingerprint } from '../base/fingerprint.ts';
import { Problems, reject } from '../catalog/problems.ts';
import type { ProjectFiles } from '../catalog/project-files.ts';
import { parseDefinition } from '../catalog/yaml-file.ts';
import type { Lake } from '../lake/lake.ts';
import { adapt } from './adapt-custom.ts';
import * as api from './custom.ts';
import type { Transformer } from './transformer.ts';

const { z } = zod;
const code = z.custom((value) => typeof value === 'function', 'expected a function');

const exportSchema = z
  .strictObject({
    name: z.string().min(1),
    description: z.string().optional(),
    params: z.instanceof(z.ZodObject, { error: 'expected z.object({ … })' }).optional(),
    sql: code.optional(),
    adds: z.unknown().optional(),
    batch: code.optional(),
  })
  .refine(
    ({ sql, adds, batch }) => (sql ? !adds && !batch : adds && batch),
    'needs either sql, or adds and batch',
  );

/** Runs the TypeScript in a project's transformers/ folder. Each default export is a transformer, or a list of them. */
export async function loadCustom(
  files: ProjectFiles,
  paths: string[],
  { taken, lake }: { taken: string[]; lake: Lake },
): Promise<Transformer[]> {
  const [{ createJiti }, arrow] = await Promise.all([import('jiti'), import('apache-arrow')]);
  const jiti = createJiti(import.meta.url, {
    // A long-lived host must see an edit, and a function app's folder is read-only.
    moduleCache: false,
    fsCache: false,
    interopDefault: false,
    // These need no installing in the project, and must be the very classes that Millrace uses.
    virtualModules: { 'millrace/transformers': api, zod, 'apache-arrow': arrow },
  });
  // A function may call anything in the folder, so a change to any of it makes its tables stale.
  const revision = fingerprint(
    files
      .below('transformers')
      .map((file) => [file, readFileSync(join(files.dir, file), 'latin1').replaceAll('\r', '')]),
  );
  const problems = new Problems();
  const loaded: Transformer[] = [];
  for (const file of paths) {
    await problems.attempt(async () => {
      const exports = await jiti
        .import<{ default?: unknown }>(join(files.dir, file))
        .catch((error: unknown) => reject(placeOf(error, file), messageOf(error).split('\n')[0] ?? ''));
      const place = {
        file,
        line:
          files
            .text(file)
            .split(/^export default/m)[0]
            ?.split('\n').length ?? 1,
      };
      for (const data of [exports.default ?? []].flat()) {
        const { name } = parseDefinition(exportSchema, { data, locate: () => place });
        if (taken.includes(name) || loaded.some((other) => other.name === name))
          reject(place, `there is already a transformer named ${name}`);
        loaded.push(adapt(data as api.CustomTransformer, { file, revision, lake }));
      }
    });
  }
  problems.throwIfAny();
  return loaded;
}

function placeOf(error: unknown, file: string): Place {
  const trace = (error instanceof Error ? `${error.message}\n${error.stack}` : '').replaceAll('\\', '/');
  return { file, line: Number.parseInt(trace.split(`${file}:`)[1] ?? '', 10) || 1 };
}
