import { z } from 'zod';
import { reject } from '../catalog/problems.ts';
import { codeRevision, exportedFunction, exportedSchema, loadExports } from '../catalog/project-code.ts';
import type { ProjectFiles } from '../catalog/project-files.ts';
import { parseDefinition } from '../catalog/yaml-file.ts';
import type { Lake } from '../lake/lake.ts';
import { adapt } from './adapt-custom.ts';
import * as api from './custom.ts';
import type { Transformer } from './transformer.ts';

const exportSchema = z
  .strictObject({
    name: z.string().min(1),
    description: z.string().optional(),
    params: exportedSchema.optional(),
    sql: exportedFunction.optional(),
    adds: z.unknown().optional(),
    batch: exportedFunction.optional(),
  })
  .refine(
    ({ sql, adds, batch }) => (sql ? !adds && !batch : adds && batch),
    'needs either sql, or adds and batch',
  );

/** Runs the TypeScript in a project's transformers/ folder. Each default export is a transformer, or a list of them. */
export async function loadCustom(
  files: ProjectFiles,
  { taken, lake }: { taken: string[]; lake: Lake },
): Promise<Transformer[]> {
  const revision = codeRevision(files, 'transformers');
  const provided = { 'millrace/transformers': api, 'apache-arrow': await import('apache-arrow') };
  const loaded: Transformer[] = [];
  await loadExports(files, 'transformers', provided, (data, place) => {
    const { name } = parseDefinition(exportSchema, { data, locate: () => place });
    if (taken.includes(name) || loaded.some((other) => other.name === name))
      reject(place, `there is already a transformer named ${name}`);
    loaded.push(adapt(data as api.CustomTransformer, { file: place.file, revision, lake }));
  });
  return loaded;
}
